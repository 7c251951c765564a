// Makes the .vsix in the project's root.
import { statSync } from 'node:fs';
import { ensureNodeModules } from './setup/node-modules.mjs';
import { main } from './setup/run.mjs';
import { makeVsix } from './setup/vsix.mjs';

await main(() => {
  ensureNodeModules();
  const vsix = makeVsix();
  console.log(`${vsix} (${(statSync(vsix).size / 1e6).toFixed(2)} MB)`);
});
