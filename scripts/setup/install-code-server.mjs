import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { findProgram, npm, SetupError } from './run.mjs';
import {
  ensureSystemPackages,
  FOR_INSTALLING_THE_EDITOR,
  FOR_RUNNING_THE_EDITOR,
} from './system-packages.mjs';

/** VS Code 1.100.3. Later ones need Node 22. */
const VERSION = '4.100.3';
const PACKAGE = 'node_modules/code-server';

/** Outside the checkout, so that every clone shares it. */
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'serial-lens');

/** Returns the script that starts code-server, after installing it if need be. */
export function ensureCodeServer() {
  if (process.platform === 'win32') {
    throw new SetupError('code-server does not run on Windows: use WSL, or desktop VS Code.');
  }
  const { platform, arch, versions } = process;
  const folder = join(CACHE, `code-server-${VERSION}-${platform}-${arch}-abi${versions.modules}`);
  if (!fs.existsSync(folder)) installAtomically(folder);
  ensureSystemPackages(FOR_RUNNING_THE_EDITOR);
  return join(folder, PACKAGE, 'out/node/entry.js');
}

/** The folder appears whole or not at all, so an interrupted or a parallel run does no harm. */
function installAtomically(folder) {
  ensureSystemPackages({ ...FOR_INSTALLING_THE_EDITOR, ...FOR_RUNNING_THE_EDITOR });
  console.log(`Installing code-server ${VERSION} into ${folder}. This happens once.`);
  fs.mkdirSync(CACHE, { recursive: true });
  const draft = fs.mkdtempSync(`${folder}.part-`);
  try {
    install(draft);
    fs.renameSync(draft, folder);
  } catch (error) {
    const anotherRunFinishedFirst = fs.existsSync(folder);
    if (!anotherRunFinishedFirst) throw error;
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

/** code-server's own install scripts download binaries, so their work is done here instead. */
function install(folder) {
  const vscode = join(folder, PACKAGE, 'lib/vscode');
  const env = buildEnvironment();
  const npmIn = (cwd, ...args) => npm([...args, '--loglevel=error'], { cwd, env });
  const download = ['install', '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  const compile = ['rebuild', '--ignore-scripts=false'];

  const manifest = { private: true, dependencies: { 'code-server': VERSION } };
  fs.writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  for (const cwd of [folder, vscode, join(vscode, 'extensions')]) npmIn(cwd, ...download);
  fs.symlinkSync('node_modules', join(vscode, 'node_modules.asar'));

  // This script only writes a compile_commands.json, and fails without a global node-gyp.
  npmIn(join(vscode, 'node_modules/node-pty'), 'pkg', 'delete', 'scripts.postinstall');
  npmIn(folder, ...compile, 'argon2');
  npmIn(vscode, ...compile, 'node-pty', '@vscode/spdlog', 'native-watchdog');
  fs.accessSync(join(vscode, 'node_modules/node-pty/build/Release/pty.node'));

  const ripgrep = join(vscode, 'node_modules/@vscode/ripgrep/bin/rg');
  fs.mkdirSync(dirname(ripgrep), { recursive: true });
  fs.symlinkSync(findProgram('rg'), ripgrep);
}

/** Compiles against the headers that came with this Node, where it has them. */
function buildEnvironment() {
  const prefix = dirname(dirname(fs.realpathSync(process.execPath)));
  const hasHeaders = fs.existsSync(join(prefix, 'include/node/node_api.h'));
  return {
    ...process.env,
    JOBS: 'max',
    npm_config_build_from_source: 'true',
    ...(hasHeaders && { npm_config_nodedir: prefix }),
  };
}
