// Like everything in this folder, it imports only Node's own modules: it runs before `npm ci`.
import { spawnSync } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = resolve(fileURLToPath(import.meta.url), '../../..');

/** A failure that the user can mend, and that therefore needs no stack trace. */
export class SetupError extends Error {}

/** Runs a program to its end, in the project's root unless told otherwise. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: 'inherit', ...options });
  if (status === 0) return;
  const cause = error?.message ?? `exit code ${status}`;
  throw new SetupError(`"${[program, ...args].join(' ')}" failed (${cause}).`);
}

export function node(args, options) {
  run(process.execPath, args, options);
}

export function npm(args, options) {
  // On Windows npm is a batch file, which only a shell starts.
  run('npm', args, { shell: process.platform === 'win32', ...options });
}

/** The full path of the first of these programs that is on the PATH. */
export function findProgram(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const endings = process.platform === 'win32' ? ['.exe', '.cmd'] : [''];
  return names
    .flatMap((name) => endings.map((ending) => name + ending))
    .flatMap((file) => folders.map((folder) => join(folder, file)))
    .find(isExecutable);
}

/** Runs a script's work, and ends with one plain line if its set-up fails. */
export async function main(work) {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
