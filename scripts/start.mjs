// Opens the demo workspace with the extension: in desktop VS Code, or else in code-server.
// With --browser it takes code-server even where there is a desktop VS Code.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startCodeServer } from './setup/code-server.mjs';
import { hasDisplay } from './setup/desktop.mjs';
import { ensureNodeModules } from './setup/node-modules.mjs';
import { findProgram, main, node, ROOT, run } from './setup/run.mjs';
import { makeVsix } from './setup/vsix.mjs';

const DEMO = join(ROOT, 'demo');
const SOURCE = join(DEMO, 'thermostat.cpp');

/** Keeps the editor's own greetings and questions from covering the demo. */
const FIRST_SETTINGS = {
  'workbench.startupEditor': 'none',
  'git.openRepositoryInParentFolders': 'never',
  'remote.autoForwardPorts': false,
};

await main(async () => {
  ensureNodeModules();
  const wantsDesktop = hasDisplay() && !process.argv.includes('--browser');
  const desktop = wantsDesktop && findProgram('code', 'code-insiders', 'codium');
  if (desktop) openOnDesktop(desktop);
  else await serve();
});

function openOnDesktop(program) {
  node(['scripts/build.mjs']);
  const args = ['--new-window', `--extensionDevelopmentPath=${ROOT}`, DEMO, SOURCE];
  if (process.platform !== 'win32') return run(program, args);
  // There it is a batch file, which only a shell starts.
  const [quotedProgram, ...quotedArgs] = [program, ...args].map((word) => `"${word}"`);
  run(quotedProgram, quotedArgs, { shell: true });
}

async function serve() {
  const password = randomBytes(12).toString('hex');
  const profile = join(ROOT, '.vscode-test/demo-profile');
  const settings = join(profile, 'data/User/settings.json');
  mkdirSync(dirname(settings), { recursive: true });
  if (!existsSync(settings)) writeFileSync(settings, JSON.stringify(FIRST_SETTINGS, null, 2));
  const server = await startCodeServer({ profile, vsix: makeVsix(), password });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, server.stop);
  console.log(`
Serial Lens is running. Open

  ${server.url}/?folder=${encodeURIComponent(DEMO).replaceAll('%2F', '/')}
  Password: ${password}

then choose Serial Lens in the activity bar, and "Try the demo board". Ctrl+C here ends it.`);
  await server.stopped;
}
