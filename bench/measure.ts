import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

export const SERIAL_LENS = resolve('dist/node/serial-lens.js');

export interface Usage {
  /** Processor time of all threads, which other work on the machine disturbs least. */
  seconds: number;
  /** Peak resident memory. */
  megabytes: number;
}

/** Runs a Node program, and throws unless its output has the SHA-1 digest `wanted`. */
export async function measureProgram(
  args: string[],
  wanted: string,
  { cwd = tmpdir(), bytesPerSecond = Infinity } = {},
): Promise<Usage> {
  const preload = resolve('build/bench/usage.program.js');
  const child = spawn(process.execPath, ['--require', preload, ...args], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
  });
  const [usage, closed] = [text(child.stdio[3] as Readable), once(child, 'close')];
  const hash = createHash('sha1');
  let due = performance.now();
  for await (const chunk of child.stdout!) {
    hash.update(chunk);
    due += (1000 * chunk.length) / bytesPerSecond;
    if (due > performance.now()) await sleep(due - performance.now());
  }
  const [code] = await closed;
  if (code !== 0 || hash.digest('hex') !== wanted) throw new Error(`wrong output of ${args}`);
  return JSON.parse(await usage);
}

/** Runs the tasks in turn, `rounds` times, and gives the fastest run of each. */
export async function bestOf<T extends { seconds: number }>(
  rounds: number,
  ...tasks: (() => Promise<T>)[]
): Promise<T[]> {
  const best: T[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const [index, task] of tasks.entries()) {
      const run = await task();
      if (run.seconds < (best[index]?.seconds ?? Infinity)) best[index] = run;
    }
  }
  return best;
}

export async function timed(task: () => Promise<unknown>): Promise<{ seconds: number }> {
  const began = performance.now();
  await task();
  return { seconds: (performance.now() - began) / 1000 };
}

export async function inScratchFolder<T>(task: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'serial-lens-bench-'));
  return task(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
}

export function atMost(limit: number, ratio: number) {
  return { ratio, target: `at most ${limit}`, holds: ratio <= limit };
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString('en');
}
