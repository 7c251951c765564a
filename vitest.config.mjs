import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Limits against hangs, not measures of speed: many tests compile firmware or drive an editor.
    testTimeout: 120_000,
    hookTimeout: 240_000,
  },
});
