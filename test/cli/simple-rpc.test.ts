import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { dumpValue } from '../../src/cli/python-values';
import { jsonLines, runCli } from '../support/cli';
import { loadRecording, Replay, serveOnPty, serveOnTcp, type Served } from '../support/replay';
import { scratchFolder } from '../support/scratch';

const OUTPUT = resolve('test/recordings/simplerpc/client-output');
const original = (name: string): string => readFileSync(join(OUTPUT, name), 'utf8');
const simpleRpc = (...args: string[]) => runCli(args, { program: 'simple_rpc' });

async function serve(replay: Replay, on: (peer: Replay) => Promise<Served> = serveOnTcp) {
  const served = await on(replay);
  onTestFinished(() => served.close());
  return served.address.replace('tcp:', 'socket:');
}
const recorded = (name: string) => Replay.of(loadRecording('simplerpc', name));

/** Lists as the recorded Uno does, and gives one answer to one request. */
function answering(host: string, device: string): Replay {
  return new Replay([...loadRecording('simplerpc', 'v4-avr').discovery, { host, device }]);
}

describe('simple_rpc', () => {
  it.each(['v3-avr', 'v4-32bit', 'v4-avr'])('lists %s as the original does', async (name) => {
    const outcome = await simpleRpc('list', await serve(recorded(name), serveOnPty));
    expect(outcome).toEqual({ code: 0, stdout: original(`${name}.list.txt`), stderr: '' });
  });

  /** By the words of the call: the request, and the Uno's answer. */
  const WIRE: Record<string, [host: string, device: string]> = {
    'inc 1': ['010100', '0200'],
    'inc -5': ['01fbff', 'fcff'],
    'inc 1.9': ['010100', '0200'],
    'set_led 7': ['0207', '00'],
    'invert true': ['0501', '00'],
    'invert False': ['0501', '00'],
    'half 0.1': ['0ecdcccc3d', 'cdcc4c3d'],
    'half 4': ['0e00008040', '00000040'],
    'half NaN': ['0e0000c07f', '0000c07f'],
    'echo_u64 18446744073709551615': ['0dffffffffffffffff', 'ffffffffffffffff'],
    'greet Åsa': ['10c385736100', '48656a2c20c38573612100'],
    'greet "12"': ['10313200', '48656a2c2031322100'],
    'next_char a': ['0661', '62'],
    'bump ["a", [10, "b"]]': ['14610a0062', '620b0063'],
    'scale [1, 2, 3] 0.5': ['1503000100020003000000003f', '03000000003f0000803f0000c03f'],
    'points 2': ['1802', '0200000000003f01000080bf'],
  };
  const calls = jsonLines<{ argv: string[]; stdout: string; exit: number }>(
    original('v4-avr.call.jsonl'),
  );

  it.each(calls)('gives the output and exit code of call $argv', async ({ argv, stdout, exit }) => {
    const [host, device] = WIRE[argv.join(' ')] ?? ['', ''];
    const replay = answering(host, device);
    const outcome = await simpleRpc('call', '-w', '0', await serve(replay), ...argv);
    expect(outcome).toMatchObject({ code: exit, stdout });
    expect(replay.heard.replace(/^(ff)+/, '')).toBe(host);
    if (exit !== 0) expect(outcome.stderr).toMatch(/^simple_rpc: error: /);
    if (['1.9', 'False'].includes(argv[1]!))
      expect(outcome.stderr).toMatch(/warning: .* is sent as/);
  });

  it('saves an interface, and with it skips discovery', async () => {
    const [saved, output] = ['interface.yml', 'out'].map((name) => join(scratchFolder(), name));
    const listed = await simpleRpc('list', '-s', saved!, await serve(recorded('v4-avr')));
    expect(listed).toEqual({ code: 0, stdout: '', stderr: '' });
    const replay = answering('010100', '0200');
    const called = await simpleRpc(
      'call',
      await serve(replay),
      '-l',
      saved!,
      '-o',
      output!,
      'inc',
      '1',
    );
    expect(called).toEqual({ code: 0, stdout: '', stderr: '' });
    expect([replay.heard, readFileSync(output!, 'utf8')]).toEqual(['010100', '2\n']);
  });

  it('runs nothing when it could not write the result', async () => {
    const replay = answering('010100', '0200');
    const outcome = await simpleRpc('call', '-o', '/no/folder', await serve(replay), 'inc', '1');
    expect([outcome.code, replay.heard]).toEqual([2, '']);
  });

  it('ends with 2 without a device or a command', async () => {
    expect((await simpleRpc('list', '/dev/no-such-port')).code).toBe(2);
    expect((await simpleRpc()).code).toBe(2);
  });

  it("spells floats and text as Python's json does", () => {
    const floats = [1e16, 1e15, 1.5e-5, 0.0001, -0, -Infinity, 1e100];
    expect(dumpValue(floats, { kind: 'list', item: { kind: 'float', bytes: 8 } })).toBe(
      '[1e+16, 1000000000000000.0, 1.5e-05, 0.0001, -0.0, -Infinity, 1e+100]',
    );
    expect(dumpValue('\x7f\n😀', { kind: 'string' })).toBe('"\\u007f\\n\\ud83d\\ude00"');
  });
});
