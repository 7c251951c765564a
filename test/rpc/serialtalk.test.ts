import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Value } from '../../src/rpc/model';
import type { HostHandler } from '../../src/rpc/protocol';
import { serialTalk as protocol } from '../../src/rpc/serialtalk';
import { decodePayload, encodeArguments } from '../../src/rpc/serialtalk/payload';
import { readLiteral, writeTuple } from '../../src/rpc/serialtalk/repr';
import { toJson } from '../../src/rpc/value-json';
import {
  loadRecording,
  recordingNames,
  Replay,
  type RecordedCall,
  type Recording,
  type WireExchange,
} from '../support/replay';
import { describeLineFaults } from './line-faults';
import {
  CHUNKINGS,
  eventually,
  expectFailure,
  hex,
  hostBytes,
  openFake,
  warnings,
} from './replayed-device';

const recording = (name: string) =>
  loadRecording<Recording<RecordedCall & { format?: string }>>('serialtalk', name);

const frame = (name: string, payload = '\x01z') =>
  Buffer.from(
    `<${String.fromCharCode(1 + name.length + payload.length, name.length)}${name}${payload}>`,
    'latin1',
  ).toString('hex');
const repr = (name: string, text: string) => frame(name, `\x04repr${text}`);
const COUNT = { host: frame('get_num_commands'), device: repr('get_num_commandsack', '(0,)') };

async function scripted(script: WireExchange[], options = {}) {
  const replay = new Replay([COUNT, ...script]);
  const opened = await openFake(replay, { protocol, ...options });
  await opened.remote.discover();
  replay.takeHeard();
  return { ...opened, replay };
}

describe.each(CHUNKINGS)('recordings, %s', (_, chunkBytes) => {
  test.each(recordingNames('serialtalk'))('%s', async (name) => {
    const { methods, calls, discovery } = recording(name);
    const listing = discovery.map(({ host }) => host).join('');
    // Loading the module is followed by a new listing, which the original client does not make.
    const relisted = {
      host: frame('get_nth_command', '\x01B\x1a'),
      device: repr('get_nth_commandack', "('double',)"),
    };
    const script = calls.flatMap(({ method, error, wire }) =>
      method === 'module' && !error
        ? [
            ...wire,
            { ...COUNT, device: repr('get_num_commandsack', '(27,)') },
            ...discovery.slice(1),
            relisted,
          ]
        : wire,
    );
    const replay = new Replay([...discovery, ...script]);
    const handlers = new Map<string, HostHandler>([
      ['host_time', () => 1700000000],
      ['button', () => {}],
    ]);
    const variant = name === 'uartremote-cpp' ? 'cpp' : undefined;
    const { remote } = await openFake(replay, { protocol, chunkBytes, handlers, variant });
    expect((await remote.discover()).map((it) => it.name)).toEqual(methods);
    expect(replay.takeHeard()).toBe(listing);
    for (const call of calls) {
      const { method, args, format: encoding, error } = call;
      const outcome = await remote.call(method, args, { encoding }).then(toJson, (it) => it);
      if (error) expect(outcome).toMatchObject({ kind: 'device', message: error });
      else expect(outcome, method).toEqual(call.result);
      if (method === 'module' && !error) {
        await eventually(() => remote.members.at(-1)?.name).toBe('double');
        expect(replay.takeHeard()).toBe(hostBytes(call) + listing + relisted.host);
      } else expect(replay.takeHeard(), method).toBe(hostBytes(call));
    }
    expect(replay.unexpected).toBe('');
  });
});

describeLineFaults(recording('cpython'), { protocol });

describe('repr', () => {
  test.each<[string, Value]>([
    ['(1e-07, inf, -inf, nan, -0.0, 1e+22)', [1e-7, Infinity, -Infinity, NaN, -0, 1e22]],
    [
      '((1, (2,)), (), 123456789012345678901234567890)',
      [[1, [2]], [], 123456789012345678901234567890n],
    ],
    [
      String.raw`("it's", '\xfc\u20ac\U0001f600\\n', b'\xfc\'')`,
      ["it's", 'ü€😀\\n', Uint8Array.of(0xfc, 0x27)],
    ],
    ["{1: None, '__proto__': {}}", JSON.parse('{"1": null, "__proto__": {}}')],
  ])('reads %s', (text, value) => expect(readLiteral(text)).toEqual(value));

  test.each([
    "bytearray(b'a')",
    '{1, 2}',
    "__import__('os').system('true')",
    '<Pin 5>',
    "{1: 'a', '1': 'b'}",
    "'\\Uffffffff'",
    '['.repeat(40) + ']'.repeat(40),
  ])('shows %s as text', (text) => {
    expect(decodePayload(Buffer.from(`\x04repr(${text},)`))).toEqual([text]);
  });

  test('writes no text that could leave its quotes', () => {
    expect(writeTuple(["');reset()#\\\n\0\x7f", Uint8Array.of(0x27, 0x5c, 0xff)])).toBe(
      String.raw`('\');reset()#\\\n\x00\x7f', b'\'\\\xff')`,
    );
  });

  test('reads back whatever it writes', () => {
    const values = [
      fc.string({ unit: 'binary' }),
      fc.uint8Array(),
      fc.integer(),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.boolean(),
      fc.constant(null),
    ];
    const property = fc.property(fc.array(fc.anything({ values })), (items) => {
      expect(readLiteral(writeTuple(items as Value[]))).toEqual(items);
    });
    fc.assert(property, { seed: 6, numRuns: 300 });
  });
});

describe('payloads', () => {
  test.each<[string, Value[]]>([
    ['\x02Bl\x07\0\0\0\0\0\0\0\x02\0\0\0\0\0\0\0', [7, 2]],
    ['\x02<e\0\x3e', [1.5]],
    ['\x02<h\x01', [Uint8Array.of(2, 0x3c, 0x68, 1)]],
    ['hi', [Uint8Array.of(0x68, 0x69)]],
  ])('decodes %j', (payload, values) => {
    expect(decodePayload(Buffer.from(payload, 'latin1'))).toEqual(values);
  });

  test('of random bytes always decode to a few values', () => {
    const text = fc.string({ unit: fc.constantFrom(...'()[]{},:\'"\\bx1e-. 9sB') });
    const tagged = fc.tuple(fc.constantFrom('\x04repr', '\x03', '\x06'), text);
    const payload = fc.oneof(
      fc.uint8Array(),
      tagged.map((it) => it.join('')),
    );
    fc.assert(
      fc.property(payload, (it) => decodePayload(Buffer.from(it)).length < 256),
      { seed: 6, numRuns: 3000 },
    );
  });

  test.each<[Value[], string | undefined, string]>([
    [[null], undefined, '\x04repr((None,),)'],
    [[Uint8Array.of(0x41)], 'raw', '\x021sA'],
  ])('keep the device from unwrapping %j', (args, encoding, payload) => {
    expect(encodeArguments(args, 'python', encoding).toString()).toBe(payload);
  });

  test.each<[string, unknown[], string | undefined, RegExp]>([
    ['f', [[NaN]], undefined, /repr cannot carry NaN/],
    ['f', ['x'.repeat(244)], undefined, /255 bytes, but a frame holds 254/],
    ['f', [256], 'B', /out of range/],
    ['f', [1], '2B', /packs 2 values, not 1/],
    ['f', ['hi'], 'hello', /not repr, raw or a struct format/],
    ['f', [1, 2], 'raw', /one value/],
    ['', [], undefined, /no method/],
    ['grüß', [], undefined, /no method/],
    ['module', ['os;reset()'], undefined, /not the name of a module/],
  ])('%j with %j as %s is refused before any byte', async (name, args, encoding, message) => {
    const { remote, replay } = await scripted([]);
    await expectFailure(remote.call(name, args, { encoding }), 'refused', message);
    expect(replay.heard).toBe('');
  });

  test('of a watch have the chosen encoding', async () => {
    const host = frame('f', '\x01B\x07');
    const { remote, replay } = await scripted([{ host, device: frame('fack', '') }]);
    remote.watches.start('f', 60_000, [7], 'B');
    await eventually(() => replay.heard).toBe(host);
    expect(remote.watches.list()).toMatchObject([{ encoding: 'B' }]);
  });

  test("a module's name goes as bytes", async () => {
    const { remote } = await scripted([
      { host: frame('module', '\x023sabc'), device: frame('moduleack', '') },
    ]);
    expect(await remote.call('module', ['abc'])).toBeNull();
  });
});

describe('replies', () => {
  test('are found among text, and the text reaches the log', async () => {
    const text = Buffer.from('File "<stdin>" <\0> a<b\n<zAn unfinished false frame').toString(
      'hex',
    );
    const { remote, device, events } = await scripted([
      { host: frame('f'), device: text + repr('fack', '(1,)') },
    ]);
    expect(await remote.call('f', [])).toBe(1);
    await device.close();
    expect(JSON.stringify(events)).toMatch(/<stdin>.*unfinished false frame/);
  });

  test('that come late are not taken for the next call', async () => {
    const { remote } = await scripted([
      { host: repr('f', '(1,)'), device: '' },
      { ...COUNT, device: repr('fack', '(1,)') + COUNT.device },
      { host: repr('f', '(2,)'), device: repr('fack', '(2,)') },
    ]);
    await expectFailure(remote.call('f', [1], { timeoutMs: 30 }), 'timeout', /f: timed out/);
    expect(await remote.call('f', [2])).toBe(2);
  });

  test('to a call sent without waiting are not either, and a failure is a warning', async () => {
    const opened = await scripted([
      { host: repr('f', '(1,)'), device: '' },
      { ...COUNT, device: repr('ferr', "('Command failed: no',)") + COUNT.device },
      { host: repr('f', '(2,)'), device: repr('fack', '(2,)') },
    ]);
    await opened.remote.notify('f', [1]);
    expect(await opened.remote.call('f', [2])).toBe(2);
    expect(warnings(opened)).toEqual(['f: Command failed: no']);
  });

  test('come again after a cut-off frame has swallowed a request', async () => {
    const { remote, device, replay } = await scripted([
      { host: frame('f'), device: repr('fack', '(1,)') },
    ]);
    await device.send(Buffer.from('<\xff'));
    replay.faults.push(() => Buffer.of());
    expect(await remote.call('f', [])).toBe(1);
  });

  test('cannot announce endless commands', async () => {
    const replay = new Replay([{ ...COUNT, device: repr('get_num_commandsack', '(1000000,)') }]);
    const { remote } = await openFake(replay, { protocol });
    await expectFailure(remote.discover(), 'garbled', /0 to 4096/);
  });
});

describe('calls from the device', () => {
  const handlers = new Map<string, HostHandler>([
    ['sum', async (a, b) => Number(a) + Number(b)],
    ['fail', () => Promise.reject(new Error('no disk'))],
    ['long', () => 'x'.repeat(300)],
    ['track', () => true],
  ]);

  test.each([
    [repr('sum', '(1, 2)'), repr('sumack', '(3,)')],
    [frame('fail'), repr('failerr', "('Command failed: no disk',)")],
    [frame('nope'), repr('nopeerr', "('Command not found: nope',)")],
    [frame('track'), repr('trackack', '(True,)')],
    [frame('long'), Buffer.from("longerr\x04repr('Response packing failed").toString('hex')],
  ])('are answered (%#)', async (call, answer) => {
    const { line, replay } = await scripted([], { handlers });
    line.say(hex(call));
    await eventually(() => replay.heard).toContain(answer);
  });

  test('are events, and frames that are replies get no answer', async () => {
    const { line, replay, events } = await scripted([]);
    line.say(hex(frame('errerr') + frame('buttonack') + repr('tick', '(5,)')));
    await eventually(() => replay.heard).toBe(repr('tickerr', "('Command not found: tick',)"));
    expect(events).toContainEqual({ kind: 'value', name: 'tick', value: 5 });
  });

  test('hold back a request, which the waiting device would take for its answer', async () => {
    let answer: ((value: Value) => void) | undefined;
    const slow = new Map<string, HostHandler>([
      ['ask', () => new Promise((resolve) => (answer = resolve))],
    ]);
    const { line, remote, replay } = await scripted(
      [{ host: frame('f'), device: frame('fack', '') }],
      { handlers: slow },
    );
    line.say(hex(frame('ask')));
    await eventually(() => answer).toBeDefined();
    const call = remote.call('f', []);
    setTimeout(() => answer?.(1), 20);
    await call;
    expect(replay.heard).toBe(repr('askack', '(1,)') + frame('f'));
  });
});

describe("UartRemote's C++ library", () => {
  test('is assumed where nothing is listed, and gets struct payloads unasked', async () => {
    const opened = await openFake(Replay.of(recording('uartremote-cpp')), { protocol });
    expect(await opened.remote.discover({ timeoutMs: 50 })).toEqual([]);
    expect(warnings(opened)).toEqual([expect.stringContaining('C++')]);
    expect(await opened.remote.call('add', [2, 40])).toBe(42);
  });

  test('has the commands of its source, never pads, and may reply under any name', async () => {
    const { remote } = await scripted(
      [{ host: frame('spin', '\x02Bi\x01\x02\0\0\0'), device: frame('done', '\x01B\x07') }],
      {
        variant: 'cpp',
        declared: [{ name: 'spin', doc: 'Spins.' }],
      },
    );
    expect(remote.members).toMatchObject([{ name: 'spin', doc: 'Spins.' }]);
    expect(await remote.call('spin', [1, 2], { encoding: 'Bi' })).toBe(7);
  });
});
