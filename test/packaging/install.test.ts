import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { jsonLines } from '../support/cli';
import { loadRecording, Replay, serveOnPty } from '../support/replay';

const INSTALL_MS = 600_000;
const scratch = mkdtempSync(join(tmpdir(), 'serial-lens-install-'));
const clone = join(scratch, 'clone');

/** Without what `npm test` puts in the environment about this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local_prefix)/.test(name)),
);

async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  const ran = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return ran.stdout;
}

/** A repository of the files as they are now, committed or not. */
beforeAll(async () => {
  const listed = await run('.', 'git', 'ls-files', '-z', '-co', '--exclude-standard');
  for (const file of listed.split('\0').filter(existsSync)) cpSync(file, join(clone, file));
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid'];
  await run(clone, 'git', 'init', '-q');
  await run(clone, 'git', 'add', '-A');
  await run(clone, 'git', ...identity, '-c', 'commit.gpgsign=false', 'commit', '-qm', 'Snapshot');
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function tarball(): Promise<string> {
  const printed = await run('.', 'npm', 'pack', '--pack-destination', scratch);
  return join(scratch, printed.trim().split('\n').at(-1)!);
}

describe.each([
  ['npm pack', tarball],
  ['a git URL', async () => `git+${pathToFileURL(clone)}`],
])('installed from %s', (origin, specifier) => {
  const project = join(scratch, `project of ${origin}`);
  const command = (name: string, ...args: string[]) =>
    run(project, join(project, 'node_modules/.bin', name), ...args);

  beforeAll(async () => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{"private": true}');
    const flags = ['--prefer-offline', '--no-audit', '--no-fund'];
    await run(project, 'npm', 'install', ...flags, await specifier());
  }, INSTALL_MS);

  it('the command reads the demo board and calls it', async () => {
    const log = await command('serial-lens', 'monitor', 'sim:demo', '--count', '1', '--json');
    expect(jsonLines(log).at(-1)).toMatchObject({ text: 'started in Living room' });
    expect(await command('serial-lens', 'call', 'sim:demo', 'adjust', '-1.5')).toBe('19.5\n');
  });

  it('the other two commands run, and the native module opens a port', async () => {
    const served = await serveOnPty(Replay.of(loadRecording('simplerpc', 'v4-avr')));
    onTestFinished(() => served.close());
    expect(await command('simple_rpc', 'call', served.address, 'inc', '1')).toBe('2\n');
    expect(await command('cser-dbg', '--help')).toContain('--serial');
  });

  it('the library can be required', async () => {
    const script = `require('serial-lens').connect('sim:demo').then(async (device) => {
      console.log(await device.get('room'));
      await device.close();
    })`;
    expect(await run(project, process.execPath, '-e', script)).toBe('Living room\n');
  });

  it('a script with generated types compiles strictly, and runs as a module', async () => {
    const types = await command('serial-lens', 'list', 'sim:demo', '--types');
    writeFileSync(join(project, 'demo.d.ts'), types);
    writeFileSync(
      join(project, 'script.mts'),
      `import { CallError, connect } from 'serial-lens';
      import type { Methods, Variables } from './demo.js';
      await using device = await connect<Methods, Variables>('sim:demo');
      await device.set('target', 20);
      const target: number = await device.methods.adjust(2);
      // @ts-expect-error: it takes a number
      const refusal: unknown = await device.methods.adjust('up').catch((error) => error);
      console.log(target, refusal instanceof CallError);`,
    );
    const tsc = resolve('node_modules/typescript/bin/tsc');
    const flags = ['--strict', '--target', 'es2022', '--module', 'nodenext'];
    await run(project, process.execPath, tsc, ...flags, 'script.mts');
    expect(await run(project, process.execPath, 'script.mjs')).toBe('22 true\n');
  });
});
