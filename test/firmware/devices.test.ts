// The same firmware and the same requests, on each kind of processor.
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { signature } from '../../src/rpc/signature';
import { NoisyLine } from '../support/damage';
import { buildMicrobitDevice, buildPcDevice, buildUnoDevice } from '../support/lens-device';
import { program, SANITIZED } from '../support/lens-device';
import { until } from '../support/until';
import { logCases } from './log-cases';
import { newUno, onPipes, onQemu, onUno, Rig } from './rig';

const UNO = {
  name: 'the simulated Uno, with the Arduino core',
  build: buildUnoDevice,
  start: async (elf: string) => onUno(await newUno(elf)),
  small: true,
  noisyCalls: 400,
};
const CORTEX = {
  name: 'a Cortex-M0 under QEMU',
  build: buildMicrobitDevice,
  start: async (elf: string) => onQemu(elf),
  small: false,
  noisyCalls: 400,
};
const PC = {
  name: 'a PC, under ASan and UBSan',
  build: () => buildPcDevice(SANITIZED),
  start: async (elf: string) => onPipes(elf),
  small: false,
  noisyCalls: 10_000,
};

const SHAPE = [
  'xyz',
  [
    [-1, 0.5],
    [2, -8],
  ],
  [9, 245],
];

describe.each([UNO, CORTEX, PC])('on $name', (target) => {
  let elf: string;
  beforeAll(async () => void ({ elf } = await target.build()));

  async function connect(): Promise<Rig> {
    const rig = new Rig(elf, await target.start(elf));
    await rig.remote.discover();
    return rig;
  }

  test('lists each member with its types and its doc string', async () => {
    const { remote } = await connect();
    expect(remote.members.map((it) => it.name + signature(it))).toEqual(
      expect.arrayContaining([
        'inc(a: uint8): uint8',
        'count(arg0: uint32): uint32[2]',
        'colour(arg0: int8): int8',
        'sum(arg0: int8[3], arg1: (int16, float32)): int32',
        'led.set(arg0: bool)',
        'samples(): uint32[]',
        'outline: (string, (int16, float32)[2], uint8[])',
        'c_add(a: int16, b: uint8, arg2: int64): int32',
        'c_refuse()',
        'c_serial: uint64',
        target.small ? 'double(arg0: float32): float32' : 'double(arg0: float64): float64',
      ]),
    );
    expect(remote.method('inc')).toMatchObject({
      doc: 'Add one.',
      parameters: [{ doc: 'A number.' }],
      returns: { doc: 'a + 1.' },
    });
    expect(remote.method('sum').doc).toMatch(/^A doc string that .* in pieces: °\.$/);
    expect(['level', 'runs'].map((it) => remote.variable(it).writable)).toEqual([true, false]);
  });

  test('carries every type both ways, and fails with a message', async () => {
    const { remote } = await connect();
    const values = {
      bool: [true, false],
      char: ['~'],
      i8: [-128, 127],
      u16: [0xf5f6, 0xffff],
      i32: [-(2 ** 31)],
      i64: [-(2n ** 63n), -1],
      u64: [2n ** 64n - 1n],
      float: [-1.5, Infinity, NaN],
      double: [target.small ? 0.25 : 0.1],
      text: ['', 'grüße\n', 'x'.repeat(target.small ? 31 : 255)],
      colour: [-1],
      numbers: [[], [1, -2, 3, -4]],
      shape: [SHAPE],
    };
    for (const [name, cases] of Object.entries(values)) {
      for (const value of cases) expect(await remote.call(name, [value]), name).toEqual(value);
    }
    const terms = [1, 2, -9];
    expect(await remote.call('sum', [terms, [1000, 0]])).toBe(994);
    expect(await remote.call('led.set', [true])).toBe(null);
    expect(await remote.call('led.isOn', [])).toBe(true);
    expect(await remote.call('c_add', [-300, 200, -5])).toBe(-105);
    expect(await remote.call('c_pick', [false, 'a', 'b'])).toBe('b');
    expect(await remote.call('c_scale', [1.5, 'k'])).toBe(1500);

    await expect(remote.call('divide', [1, 0])).rejects.toThrow(/^division by zero$/);
    await expect(remote.call('c_refuse', [])).rejects.toThrow(/^not today$/);
    await expect(remote.call('huge', [])).rejects.toThrow('it ran, but its result is longer');
    await expect(remote.call('text', ['x'.repeat(256)])).rejects.toThrow(/room for \d+ .* not 257/);
    await expect(remote.call('numbers', [[1, 2, 3, 4, 5]])).rejects.toThrow('at most 4 items');
    expect(await remote.call('divide', [-9, 3])).toBe(-3);

    await remote.call('sample', [15]);
    const drained: unknown[] = [];
    for (let piece; (piece = (await remote.call('samples', [])) as number[]).length;) {
      drained.push(...piece);
    }
    expect(drained).toEqual([4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
  });

  test('reads, sets and reports variables', async () => {
    const rig = await connect();
    const { remote } = rig;
    expect(await remote.get('level')).toBe(-3);
    expect(await remote.get('c_serial')).toBe(1234567890123456789n);
    await remote.set('outline', SHAPE);
    await remote.set('c_gain', 2.5);
    expect([await remote.get('outline'), await remote.get('c_gain')]).toEqual([SHAPE, 2.5]);
    expect(await remote.get('outline.unlisted')).toBe(7);

    await remote.subscribe('level', 1);
    await remote.subscribe('c_gain', 5);
    await remote.set('level', 99);
    const reported = (name: string, value: number): boolean =>
      rig.of('value').some((it) => it.name === name && it.value === value);
    await until('reports', () => reported('level', 99) && reported('c_gain', 2.5));
    if (target.small) await expect(remote.subscribe('runs', 5)).rejects.toThrow('no room');

    await remote.subscribe('level', 0);
    rig.events.length = 0;
    await until('later reports', () => rig.of('value').length >= 3);
    expect(new Set(rig.of('value').map(({ name }) => name))).toEqual(new Set(['c_gain']));
    if (target.small) await expect(remote.subscribe('table', 5)).rejects.toThrow('no room');
  });

  test('logs every kind of argument, at the level that the host sets', async () => {
    const rig = await connect();
    const expected = logCases(target.small ? 2 : 4);
    for (const index of expected.keys()) await rig.remote.call('log_case', [index]);
    await until('the messages', () => rig.of('message').length === expected.length);
    expect(rig.of('message').map(({ level, text }) => `${level}: ${text}`)).toEqual(expected);
    const source = readFileSync(program('log_cases.c'), 'utf8').split('\n');
    const line = source.findIndex((it) => it.includes('temp=%d hum=%u adc')) + 1;
    expect(rig.of('message')[0]).toMatchObject({ args: [-12, 55, 1023], line });

    rig.events.length = 0;
    for (const level of ['off', 'info', 'trace']) {
      await rig.remote.run('level', {}, (client, it) => client.setLogLevel!(it, level));
      await rig.remote.call('levels', []);
    }
    await until('the messages', () => rig.of('message').length >= 5);
    expect(rig.texts()).toEqual(['at info', 'at error', 'at trace', 'at info', 'at error']);
    expect([...rig.of('loss'), ...rig.of('notice'), ...rig.of('unknown')]).toEqual([]);
  });

  test(`runs ${target.noisyCalls} calls once each and in order, in a flood on a bad line`, async () => {
    const rig = await connect();
    await rig.remote.set('flood', true);
    const [out, back] = [new NoisyLine(1, 1000), new NoisyLine(2, 1000)];
    [rig.toDevice, rig.toHost] = [out.pass, back.pass];
    const tokens = Array.from({ length: target.noisyCalls }, (_, index) => index * 429_497);
    const results = await Promise.all(tokens.map((it) => rig.remote.call('count', [it])));
    expect(results).toEqual(tokens.map((token, index) => [token, index + 1]));
    expect(await rig.remote.get('runs')).toBe(tokens.length);

    expect(Math.min(out.faults, back.faults)).toBeGreaterThan(tokens.length / 200);
    const flood = rig.of('message').map(({ args }) => args as [number, number]);
    expect(flood.length).toBeGreaterThan(tokens.length / 10);
    expect(
      flood.filter(([number, check]) => ((number * 7919) % 2 ** 32) % 10007 !== check),
    ).toEqual([]);
  });

  if (target === CORTEX) {
    test('logs from an interrupt in the middle of other logs', async () => {
      const rig = await connect();
      await rig.remote.set('ticking', true);
      await rig.remote.set('flood', true);
      const ticks = () => rig.of('message').filter(({ text }) => text.startsWith('tick'));
      await until('ticks', () => ticks().length > 200);
      for (const { args } of ticks()) expect(Number(args[0]) + Number(args[1])).toBe(2 ** 32 - 1);
      expect(rig.of('unknown')).toEqual([]);
    });
  }

  if (target !== UNO) return;

  test("keeps the sketch's own prints readable between frames, and counts what it drops", async () => {
    const rig = await connect();
    await rig.remote.set('flood', true);
    for (let count = 0; count < 20; count++) await rig.remote.call('say', [`plain ${count}`]);
    await rig.remote.set('flood', false);
    await rig.remote.call('delay', [20]);
    await rig.remote.call('delay', [20]);
    const lines = Array.from({ length: 20 }, (_, count) => `plain ${count}`);
    expect(rig.of('text').map(({ text }) => text)).toEqual(['booting', ...lines]);

    // One more message shows how many there were.
    const before = rig.of('message').length;
    await rig.remote.set('flood', true);
    await until('a message', () => rig.of('message').length > before);
    const last = rig.of('message')[before]!;
    const earlier = rig.events.slice(0, rig.events.indexOf(last));
    const losses = earlier.filter((it) => it.kind === 'loss');
    expect(new Set(losses.map(({ reason }) => reason))).toEqual(
      new Set(["the device's log buffer had no room"]),
    );
    const dropped = losses.reduce((sum, { messages = 0 }) => sum + messages, 0);
    expect(before + dropped + 1).toBe(last.args[0]);
  });

  test.each([
    ['announced', (bytes: Uint8Array) => bytes, 'The device started again'],
    [
      'unannounced',
      (bytes: Uint8Array) => bytes.filter((it) => it !== 0x80),
      'The device was reset',
    ],
  ])('does not repeat a call that caused an %s reset, and goes on', async (_, filter, notice) => {
    const rig = await connect();
    rig.remote.watches.start('level', 5);
    await until('a report', () => rig.of('value').length > 0);
    rig.toHost = filter;
    await expect(rig.remote.call('reboot', [])).rejects.toThrow(
      'reboot: the device was reset before it answered',
    );
    rig.toHost = (bytes) => bytes;
    expect(rig.of('notice').map(({ text }) => text)).toEqual([notice]);
    expect(rig.remote.discovery.kind).toBe('running');
    expect(await rig.remote.call('reboots', [])).toBe(1);
    rig.events.length = 0;
    await until('reports to resume', () => rig.of('value').length > 0);
  });
});
