import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export interface RunOptions {
  /** Default: `serial-lens`. */
  program?: 'serial-lens' | 'cser-dbg' | 'simple_rpc';
  /** Default: a folder without firmware, since the programs read the source where they run. */
  cwd?: string;
  /** For Node itself, such as a memory cap. */
  nodeFlags?: string[];
}

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcessWithoutNullStreams;
  /** What it has printed so far. */
  output: Pick<Outcome, 'stdout' | 'stderr'>;
  ended: Promise<Outcome>;
}

/** Starts a built program, which is killed when the test ends. Give it absolute paths. */
export function startCli(args: string[], options: RunOptions = {}): Running {
  const { program = 'serial-lens', cwd = 'dist', nodeFlags = [] } = options;
  const script = resolve(`dist/node/${program}.js`);
  const child = spawn(process.execPath, [...nodeFlags, script, ...args], { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  // A program may end without reading all of its input.
  child.stdin.on('error', () => {});
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

/** Runs a built program to its end. */
export function runCli(
  args: string[],
  options: RunOptions & { input?: string | Uint8Array } = {},
): Promise<Outcome> {
  const { child, ended } = startCli(args, options);
  child.stdin.end(options.input);
  return ended;
}

export function jsonLines<T = Record<string, unknown>>(text: string): T[] {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line) as T);
}
