import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const NEED_THE_PACKAGE = ['test/{browser,packaging}/**/*.test.ts'];

export default defineConfig({
  test: {
    // Limits against hangs, not measures of speed: many tests compile firmware or drive an editor.
    testTimeout: 120_000,
    hookTimeout: 240_000,
    expect: { poll: { timeout: 60_000 } },
    // Vitest would leave one of two cores idle, and many tests wait for a device.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: NEED_THE_PACKAGE },
      },
      {
        extends: true,
        test: {
          name: 'packaged',
          include: NEED_THE_PACKAGE,
          globalSetup: 'test/support/package-once.ts',
          // After the others and one at a time: an editor and a browser fill two cores.
          sequence: { groupOrder: 1 },
          poolOptions: { forks: { singleFork: true } },
        },
      },
    ],
  },
});
