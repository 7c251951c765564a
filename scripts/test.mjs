// Installs whatever the tests need, then runs them. Arguments go to vitest.
import { ensureCodeServer } from './setup/install-code-server.mjs';
import { ensureNodeModules } from './setup/node-modules.mjs';
import { main, node } from './setup/run.mjs';
import { ensureSystemPackages, FOR_TESTS } from './setup/system-packages.mjs';

await main(() => {
  ensureSystemPackages(FOR_TESTS);
  ensureNodeModules();
  ensureCodeServer();
  node(['scripts/build.mjs']);
  node(['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)]);
});
