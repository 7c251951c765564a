import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { signature } from '../../src/rpc/signature';
import { simpleRpc as protocol } from '../../src/rpc/simplerpc';
import { decodeTextFile } from '../../src/source/text-file';
import { loadRecording, recordingNames, Replay, type Peer } from '../support/replay';
import { CHUNKINGS, expectFailure, hex, hostBytes, openFake, perform } from './replayed-device';

const recording = (name: string) => loadRecording('simplerpc', name);
const savedByOriginal = (name: string) =>
  readFileSync(`test/recordings/simplerpc/client-output/${name}.interface.yml`, 'utf8');

function listing(lines: string[], header = '\x04\0\0<H') {
  const text = `simpleRPC\0${header}\0${lines.map((line) => `${line}\0`).join('')}\0`;
  return { host: 'ff', device: Buffer.from(text, 'latin1').toString('hex') };
}

async function discovered(replay: Peer, options = {}) {
  const opened = await openFake(replay, { protocol, ...options });
  await opened.remote.discover();
  return opened;
}

describe.each(CHUNKINGS)('recordings, %s', (_, chunkBytes) => {
  test.each(recordingNames('simplerpc'))('%s', async (name) => {
    const { methods, calls } = recording(name);
    const replay = Replay.of(recording(name));
    const opened = await discovered(replay, { chunkBytes });
    expect(opened.remote.members.map((member) => member.name)).toEqual(methods);
    expect(replay.takeHeard()).toBe('ff');
    for (const call of calls) {
      expect(await perform(opened, call), call.method).toEqual(call.result);
      expect(replay.takeHeard(), call.method).toBe(hostBytes(call));
    }
  });
});

describe('listing', () => {
  test.each([
    [': [[\x03\0h]];', '(arg0: int16[3][])'],
    [': [\x02\0[\x03\0h]];', '(arg0: int16[3][2])'],
    [': [\x5b\0h] [:\0(c[f])];', '(arg0: int16[91], arg1: (char, float32[])[58])'],
    ['[\x10\x27B]:;', '(): uint8[10000]'],
    ['h: h h;add: Sum. @return: It. @a: A. @b: B. @c: C.', '(a: int16, b: int16): int16'],
  ])('reads %j', async (line, expected) => {
    const { remote } = await discovered(new Replay([listing([line])]), { chunkBytes: 1 });
    expect(remote.members.map(signature)).toEqual([expected]);
  });

  test('serves a big-endian device', async () => {
    const { remote } = await discovered(
      new Replay([
        listing(['[h]: [\0\x02H];f:'], '\x04\0\0>H'),
        { host: '0000010102', device: '0001fffe' },
      ]),
    );
    expect(await remote.call('f', [[1, 258]])).toEqual([-2]);
  });

  test('takes long and size_t as 8 bytes where size_t is announced as L', async () => {
    const { discovery, probes = [] } = recording('v4-64bit');
    const { remote } = await discovered(new Replay([...discovery, ...probes]));
    expect(await remote.call('echo_long', [-2])).toBe(-2);
    expect(await remote.call('ramp', [3])).toEqual([0, 7, 14]);
    expect(await remote.call('total', [[5, 6]])).toBe(11);
  });

  test('keeps every method of a repeated name within reach', async () => {
    const lines = ['B:;f: First.', 'B:;f_0: Taken.', 'B:;f: Last.'];
    const { remote } = await discovered(new Replay([listing(lines)]));
    expect(remote.members.map(({ name }) => name)).toEqual(['f_0_0', 'f_0', 'f']);
  });

  test.each([
    [listing([], '\x05\0\0<H'), /version mismatch.*5\.0\.0/],
    [listing([], '\x04\0\0<s'), /size_t/],
    [listing(['z:;']), /signature of method 0 makes no sense/],
    [listing([`${'('.repeat(40)}h${')'.repeat(40)}:;`]), /nests more than 32/],
    [listing([`:;${'x'.repeat(20_000)}`]), /more than 16384 bytes/],
    [listing(Array(256).fill(':;')), /more than 255 methods/],
    [{ host: 'ff', device: Buffer.from('<h: <h;inc: Add.\0').toString('hex') }, /1 or 2/],
  ])('names what is wrong with a list (%#)', async (exchange, message) => {
    await expectFailure(discovered(new Replay([exchange])), 'garbled', message);
  });

  test('hands a boot message to the log', async () => {
    const replay = new Replay([listing([':;f:'])], Buffer.from('simple start\n').toString('hex'));
    const { events } = await discovered(replay, { chunkBytes: 1 });
    expect(events).toMatchObject([{ kind: 'text', text: 'simple start' }]);
  });
});

describe('a board that is starting', () => {
  test('is not waited for once it answers', async () => {
    const replay = Replay.of(recording('v4-avr'));
    replay.faults.push(() => hex(''));
    const { remote } = await discovered(replay, { bootMs: 600_000 });
    expect(await remote.call('inc', [1])).toBe(2);
    expect(replay.heard).toBe('ffff010100');
  });

  test('may answer a repeated request as late as ahead of the first reply', async () => {
    const replay = Replay.of(recording('v4-avr'));
    let list: Buffer = hex('');
    replay.faults.push(
      () => hex(''),
      (answer) => (list = answer),
      (answer) => Buffer.concat([list, answer]),
    );
    const { remote } = await discovered(replay, { chunkBytes: 7 });
    expect(await remote.call('inc', [1])).toBe(2);
  });
});

describe('calls', () => {
  test.each([
    ['inc', [], /inc takes 1 argument \(a\), not 0/],
    ['inc', [1.9], /^a: expected an integer/],
    ['ping', [256], /^data: 256 is out of range \(0 to 255\)/],
    ['invert', ['False'], /^flag: expected true or false/],
    ['greet', ['a\0b'], /zero byte/],
    ['next_char', ['é'], /one byte/],
    ['bump', [['a', [1e6, 'b']]], /^o\[1\]\[0\]: /],
    ['dot', [[1, 2, 3]], /groups of 2/],
    ['total', [Array(65536).fill(0)], /at most 65535 items/],
    ['nope', [], /no method "nope"/],
  ])('refuse %s (%#) before a byte is sent', async (name, args, message) => {
    const replay = Replay.of(recording('v3-avr'));
    const { remote } = await discovered(replay);
    await expectFailure(remote.call(name, args), 'refused', message);
    expect(replay.heard).toBe('ff');
  });

  test('are queued, and a waiting one can be cancelled', async () => {
    const replay = Replay.of(recording('v4-avr'));
    const { remote } = await discovered(replay, { chunkBytes: 1 });
    const abort = new AbortController();
    const first = remote.call('inc', [1]);
    const cancelled = remote.call('ping', [0], { signal: abort.signal });
    const last = remote.call('inc', [-300]);
    abort.abort();
    await expectFailure(cancelled, 'cancelled', /ping: cancelled/);
    expect(await Promise.all([first, last])).toEqual([2, -299]);
    expect(replay.heard).toBe('ff01010001d4fe');
  });

  test('never take the late answer of a call that timed out', async () => {
    const replay = Replay.of(recording('v4-avr'));
    const { remote } = await discovered(replay);
    replay.faults.push(
      () => hex(''),
      (list) => Buffer.concat([hex('0200'), list]),
    );
    await expectFailure(remote.call('inc', [1], { timeoutMs: 30 }), 'timeout', /inc: timed out/);
    expect(await remote.call('inc', [-300])).toBe(-299);
  });

  test('go by the new list after an unplug in mid-reply and a new firmware', async () => {
    const before = new Replay([listing(['h:;f:']), { host: '00', device: '01' }]);
    const after = new Replay([listing([':;g:', 'h:;f:']), { host: '01', device: '0700' }]);
    const firmwares = [before, after];
    const { device, remote, line } = await discovered({
      connect: (send) => (firmwares.shift() as Replay).connect(send),
    });
    const cut = remote.call('f', []);
    await expect.poll(() => before.heard).toBe('ff00');
    line.unplug();
    await expectFailure(cut, 'disconnected', /unplugged/);
    await device.open();
    expect(await remote.call('f', [])).toBe(7);
  });

  test.each(['[f]', '[s]', '[()]', '[[h]]'])('refuse an absurd count of %s', async (type) => {
    const list = listing([`${type}:;f:`], '\x03\0\0<I');
    const { remote } = await discovered(new Replay([list, { host: '00', device: 'ffffffff' }]));
    await expectFailure(remote.call('f', []), 'garbled', /count of 4294967295/);
  });
});

describe('interface.yml', () => {
  const plain = (text: string) =>
    parse(text.replaceAll('!!python/tuple', '&tuple'), { schema: 'failsafe' }) as unknown;
  const load = (text: string, peer = new Replay([])) =>
    discovered(peer, { interfaceFile: { path: 'interface.yml', text } });

  test.each(['v3-avr', 'v4-avr', 'v4-32bit'])('is saved as the original saves %s', async (name) => {
    const { remote } = await discovered(Replay.of(recording(name)));
    const [ours, theirs] = [await remote.saveInterface(), savedByOriginal(name)];
    expect(plain(ours)).toEqual(plain(theirs));
    expect(ours.match(/\S.*!!.*/g)).toEqual(theirs.match(/\S.*!!.*/g));
    expect(ours).toMatch(/^[\n -~]*$/);
  });

  test.each(recordingNames('simplerpc'))('replaces the discovery of %s', async (name) => {
    const { methods, calls } = recording(name);
    const text = await (await discovered(Replay.of(recording(name)))).remote.saveInterface();
    const replay = Replay.of(recording(name));
    const opened = await load(text, replay);
    expect(opened.remote.members.map((member) => member.name)).toEqual(methods);
    for (const call of calls) expect(await perform(opened, call)).toEqual(call.result);
    expect(replay.heard).toBe(calls.map(hostBytes).join(''));
  });

  test.each<[string, (text: string) => Buffer]>([
    ['as it was saved', (text) => Buffer.from(text)],
    ['with CRLF and a mark', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['with CR', (text) => Buffer.from(text.replaceAll('\n', '\r'))],
    ['in UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['in Latin-1', (text) => Buffer.from(text.replace('\\xB0', '°'), 'latin1')],
  ])("reads the original's file %s", async (_, encode) => {
    const { remote } = await discovered(Replay.of(recording('v3-avr')));
    const loaded = await load(decodeTextFile(encode(savedByOriginal('v3-avr'))).text);
    expect(loaded.remote.members).toEqual(remote.members);
  });

  test('keeps awkward names and docs', async () => {
    const doc = Buffer.from('no: 🙂\x1b[2J "a"\n\u2028# b @1e3: \'x\' @__proto__: ~').toString(
      'latin1',
    );
    const { remote } = await discovered(new Replay([listing([`: B B;${doc}`, ':;__proto__:'])]));
    expect((await load(await remote.saveInterface())).remote.members).toEqual(remote.members);
  });

  test.each<[(text: string) => string, RegExp]>([
    [() => '', /the file is not a map/],
    [(text) => text.replace('- 3\n', '- 2\n'), /version mismatch/],
    [(text) => text.replace('index: 12', 'index: 255'), /add64 has no index/],
    [(text) => text.replace('fmt: q', 'fmt: z'), /add64 has the unknown type "z"/],
    [(text) => text.replace('fmt: q', 'fmt: &a [*a]'), /nests more than 32|alias/],
    [(text) => text.replace('fmt: q', 'fmt: ['), /at line \d+/],
  ])('names what is wrong with a file (%#)', async (spoil, message) => {
    await expectFailure(load(spoil(savedByOriginal('v3-avr'))), 'refused', message);
  });
});
