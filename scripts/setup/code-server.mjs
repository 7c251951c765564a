import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ensureCodeServer } from './install-code-server.mjs';
import { SetupError } from './run.mjs';

/**
 * Serves VS Code on a free loopback port, and resolves once it listens.
 *
 * @param {object} options
 * @param {string} options.profile The folder for its settings, state and extensions.
 * @param {string} [options.vsix] An extension to install first.
 * @param {string | false} options.password Only tests may go without one.
 * @param {boolean} [options.askForTrust] Default: every folder is trusted.
 * @returns {Promise<{ url: string, stopped: Promise<unknown>, stop(): Promise<void> }>}
 */
export async function startCodeServer({ profile, vsix, password, askForTrust = false }) {
  const config = join(profile, 'config.yaml');
  const access = password === false ? { auth: 'none' } : { auth: 'password', password };
  mkdirSync(profile, { recursive: true });
  writeFileSync(config, JSON.stringify({ 'bind-addr': '127.0.0.1:0', ...access }), { mode: 0o600 });

  const command = [
    ensureCodeServer(),
    ...['--config', config],
    ...['--user-data-dir', join(profile, 'data')],
    ...['--extensions-dir', join(profile, 'extensions')],
    ...['--disable-telemetry', '--disable-update-check'],
    ...(askForTrust ? [] : ['--disable-workspace-trust']),
    ...['--disable-proxy', '--disable-getting-started-override'],
  ];
  const env = environment();
  if (vsix) {
    const install = [...command, '--install-extension', vsix, '--force'];
    await promisify(execFile)(process.execPath, install, { env });
  }

  // In a group of its own, so that its extension hosts and terminals can be ended with it.
  const server = spawn(process.execPath, command, { env, detached: true, stdio: 'pipe' });
  const stopped = once(server, 'exit');
  const endGroup = () => endProcessGroup(server.pid);
  process.once('exit', endGroup);
  const url = await announcedUrl(server);
  const stop = async () => {
    process.off('exit', endGroup);
    endGroup();
    await stopped;
  };
  return { url, stopped, stop };
}

/** Without the variables that would override the address or the password, or reach an open editor. */
function environment() {
  const overriding = /^(PORT|(HASHED_)?PASSWORD|CODE_SERVER_\w+|VSCODE_\w+)$/;
  const kept = Object.entries(process.env).filter(([name]) => !overriding.test(name));
  return { ...Object.fromEntries(kept), EXTENSIONS_GALLERY: '{}' };
}

function announcedUrl(server) {
  return new Promise((resolve, reject) => {
    let output = '';
    const read = (chunk) => {
      output = (output + chunk).slice(-10_000);
      const url = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(output)?.[1];
      if (url) resolve(url);
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    server.once('exit', () => reject(new SetupError(`code-server did not start:\n${output}`)));
  });
}

function endProcessGroup(leader) {
  try {
    process.kill(-leader, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
