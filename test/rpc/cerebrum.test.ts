import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cerebrum as protocol } from '../../src/rpc/cerebrum';
import { unpackDescriptor } from '../../src/rpc/cerebrum/descriptor';
import { readEntries } from '../../src/rpc/cerebrum/members';
import { signature } from '../../src/rpc/signature';
import { loadRecording, recordingNames, Replay, type Peer } from '../support/replay';
import { CerebrumLine, type FakeNode } from './cerebrum-line';
import { describeLineFaults } from './line-faults';
import {
  CHUNKINGS,
  eventually,
  expectFailure,
  hex,
  hostBytes,
  openFake,
  perform,
  warnings,
} from './replayed-device';

const recording = (name: string) => loadRecording('cerebrum', name);
const xz = (input: Buffer | string, ...flags: string[]) =>
  Buffer.concat([Buffer.from('#'), execFileSync('xz', ['-0', ...flags], { input })]);

async function discovered(peer: Peer, options = {}) {
  const opened = await openFake(peer, { protocol, ...options });
  const names = (await opened.remote.discover()).map(({ name }) => name);
  return { ...opened, names };
}

async function oneNode(descriptor: object, functions: FakeNode['functions'] = {}) {
  const nodes = new CerebrumLine([{ mac: 6n, descriptor, functions }]);
  return { ...(await discovered(nodes)), nodes };
}

const counter = (value: number): Omit<FakeNode, 'mac'> => ({
  descriptor: { name: `board ${value}`, properties: { count: { id: 1, fmt: 'B' } } },
  functions: { 1: () => Buffer.of(value) },
});

describe.each(CHUNKINGS)('recordings, %s', (_, chunkBytes) => {
  test.each(recordingNames('cerebrum'))('%s', async (name) => {
    const { methods, calls } = recording(name);
    const replay = Replay.of(recording(name));
    const opened = await discovered(replay, { chunkBytes });
    expect(opened.names).toEqual(methods);
    replay.takeHeard();
    for (const call of calls) {
      expect(await perform(opened, call), call.method).toEqual(call.result);
      expect(replay.takeHeard(), call.method).toBe(hostBytes(call));
    }
    expect(opened.events.filter(({ kind }) => kind !== 'call')).toEqual([]);
  });
});

describeLineFaults(recording('unassigned-avr'), { protocol });

describe('the search for nodes', () => {
  test("sends the original client's probes, and reaches the second node at its swapped address", async () => {
    const { discovery, probes = [], methods } = recording('two-nodes-avr');
    const replay = new Replay([...discovery, ...probes]);
    const { remote } = await openFake(replay, { protocol, chunkBytes: 1 });
    const progress: string[] = [];
    const members = await remote.discover({ boards: 'all', onProgress: (it) => progress.push(it) });
    expect(replay.heard).toBe([...discovery, probes[1]!].map(({ host }) => host).join(''));
    expect(members.slice(0, 8).map(({ name }) => name)).toEqual(methods.map((it) => `node0.${it}`));
    expect(members.at(-1)).toMatchObject({
      name: expect.stringMatching(/^node1\./),
      doc: expect.stringContaining('8000000000000003'),
    });
    expect(progress).toContain('Searching for nodes: 1 found, bit 64 of 64');
  });

  test('is made unasked when two nodes answer at once', async () => {
    const top = 1n << 63n;
    const nodes = new CerebrumLine([
      { mac: top | 0x5cn, ...counter(20) },
      { mac: 0x5cn, ...counter(1) },
    ]);
    const { remote, names } = await discovered(nodes);
    expect(names).toEqual(['node0.count', 'node1.count']);
    expect([await remote.get('node0.count'), await remote.get('node1.count')]).toEqual([1, 20]);

    // One that is busy is waited for, and not searched for anew.
    const finished = new Promise<Buffer>((resolve) => setTimeout(resolve, 700, Buffer.of(2)));
    nodes.nodes[1]!.functions = { 1: () => finished };
    await expectFailure(remote.get('node0.count', { timeoutMs: 20 }), 'timeout', /count/);
    const progress: string[] = [];
    expect(await remote.get('node1.count', { onProgress: (it) => progress.push(it) })).toBe(20);
    expect(progress).toEqual([]);
  });

  test('starts over when an answer comes too late to count for its probe', async () => {
    const nodes = new CerebrumLine([{ mac: 0n, ...counter(1) }]);
    let answers = 0;
    const lossy: Peer = { connect: (send) => nodes.connect((it) => ++answers !== 3 && send(it)) };
    const { remote } = await openFake(lossy, { protocol });
    const stop = new AbortController();
    const bits: string[] = [];
    const onProgress = (text: string) =>
      bits.push(/bit (\d+)/.exec(text)![1]!) === 6 && stop.abort();
    const search = remote.discover({ boards: 'all', signal: stop.signal, onProgress });
    await expectFailure(search, 'cancelled', /cancelled/);
    expect(bits.join('')).toBe('121234');
  });

  test('finds a node again that a reset has sent back to fffe', async () => {
    const nodes = new CerebrumLine([{ mac: 7n, address: 0x1234, ...counter(9) }]);
    const { remote } = await discovered(nodes);
    nodes.reset();
    await expectFailure(remote.get('count', { timeoutMs: 50 }), 'timeout', /count/);
    expect(await remote.get('count')).toBe(9);
  });

  test('does not take a busy node for one that was reset', async () => {
    const nodes = new CerebrumLine([{ mac: 7n, address: 0x1234, ...counter(9) }]);
    let finish = (): void => {};
    const peer: Peer = {
      connect(send) {
        const receive = nodes.connect(send);
        return (bytes) => {
          receive(bytes);
          if (bytes.toString('hex').startsWith('5c23fffe')) finish();
        };
      },
    };
    const { remote } = await discovered(peer);
    const late = new Promise<Buffer>((resolve) => (finish = () => resolve(Buffer.of(9))));
    nodes.nodes[0]!.functions = { 1: () => late };
    await expectFailure(remote.get('count', { timeoutMs: 20 }), 'timeout', /count/);
    expect(await remote.get('count')).toBe(9);
  });

  test('lists anew, and sends no old id, when other firmware answers', async () => {
    const { remote, nodes } = await oneNode({ functions: { stop: { id: 1 } } });
    await expectFailure(remote.call('stop', [], { timeoutMs: 50 }), 'timeout', /stop/);
    nodes.nodes[0]!.descriptor = { functions: { fire: { id: 1 } } };
    await expectFailure(remote.call('stop', []), 'refused', /not the same/);
    await eventually(() => remote.members[0]?.name).toBe('fire');
    expect(nodes.requests).toEqual(['1']);
  });

  test('does not wait for a slow log in JSON to become a descriptor', async () => {
    const { remote, line } = await openFake(new CerebrumLine([]), { protocol });
    const log = setInterval(() => line.say(Buffer.from('ok{"t":1}')), 100);
    const failure = expectFailure(remote.discover({ timeoutMs: 50 }), 'garbled', /baud rate|node/);
    await failure.finally(() => clearInterval(log));
  });

  test('says so when nobody answers', async () => {
    const { remote } = await openFake(new CerebrumLine([]), { protocol });
    await expectFailure(remote.discover({ timeoutMs: 50 }), 'timeout', /no Cerebrum node/);
    await expectFailure(remote.discover({ boards: '3' }), 'refused', /"all"/);
  });
});

describe('descriptors', () => {
  test('name members at any depth, and keep both of a property and a function alike', async () => {
    const inner = { properties: { x: { id: 5, fmt: '3h', access: 'r' } } };
    const { remote } = await oneNode({
      functions: { go: { id: 1, args: '2B4s', returns: 'Bf' } },
      properties: { go: { id: 2, fmt: '?' } },
      members: {
        arm: { type: 'servo', pin: 9, members: { hand: inner }, functions: { up: { id: 4 } } },
      },
    });
    expect(remote.members.map((it) => it.name + signature(it))).toEqual([
      'go_1(arg0: uint8, arg1: uint8, arg2: string): (uint8, float32)',
      'go: bool',
      'arm.up()',
      'arm.hand.x: int16[3]',
    ]);
    expect(remote.member('arm.up').doc).toBe('Module servo, pin 9.');
  });

  test('lose only the members that make no sense', async () => {
    const opened = await oneNode({
      properties: {
        a: { id: 1, fmt: 'Z' },
        b: { id: -1, fmt: 'B' },
        c: null,
        d: { id: 3, fmt: 'B' },
      },
    });
    expect(opened.names).toEqual(['d']);
    expect(warnings(opened)).toHaveLength(3);
  });

  const wide = Object.fromEntries([...'abcdefghij'].map((it) => [it, { id: 1, fmt: '60000B' }]));
  test.each([
    ['unpack to too much', () => xz(Buffer.alloc(2e6, ' ')), /over 1048576 bytes/],
    [
      'nest deeply',
      () => xz(`${'{"members":{"a":'.repeat(5000)}{}${'}}'.repeat(5000)}`),
      /more than 32 deep/,
    ],
    ['declare too many values', () => ({ properties: wide }), /over 500000 values/],
    ['are LZMA', () => xz('{}', '--format=lzma'), /LZMA, not xz/],
  ])('are refused if they %s', async (_, make, message) => {
    await expectFailure(oneNode(make()), 'garbled', message);
  });

  test('that are cut or spoiled anywhere are never taken for others', async () => {
    const packed = hex(recording('quirks-avr').discovery.at(-1)!.device).subarray(2);
    const whole = await unpackDescriptor(packed);
    expect(whole).toMatchObject({ type: 'avr' });
    for (let at = 2; at < packed.length; at += 3) {
      expect(await unpackDescriptor(packed.subarray(0, at))).toBeUndefined();
      const spoiled = Buffer.from(packed).fill(packed[at]! ^ 0x10, at, at + 1);
      expect([undefined, whole]).toContainEqual(await unpackDescriptor(spoiled));
    }
  });

  test('of any shape give only members with a usable id', () => {
    const key = fc.constantFrom(
      'members',
      'properties',
      'functions',
      'id',
      'fmt',
      'args',
      'type',
      '__proto__',
    );
    const tree = fc.object({
      key,
      values: [fc.jsonValue(), fc.nat(9), fc.constant('2h')],
      maxDepth: 5,
    });
    const property = fc.property(tree, (descriptor) =>
      readEntries(descriptor, { prefix: '', note: '', warn() {} }).every(({ id }) => id > 0),
    );
    fc.assert(property, { seed: 6, numRuns: 300 });
  });
});

describe('pitfalls', () => {
  const quirks = () => {
    const { discovery, probes = [] } = recording('quirks-avr');
    return new Replay([...discovery, ...probes]);
  };

  test('formats without a prefix are packed, whatever size says', async () => {
    const { remote } = await discovered(quirks());
    expect([await remote.get('odd.mixed'), await remote.get('odd.count')]).toEqual([[1, 770], -2]);
  });

  test('a getter without data and a function without a reply leave the node usable', async () => {
    const { remote } = await discovered(quirks());
    await expectFailure(
      remote.get('d3.pwm_enabled'),
      'garbled',
      /0 bytes, but its format B takes 1/,
    );
    await expectFailure(remote.call('odd.mute', [], { timeoutMs: 50 }), 'timeout', /odd.mute/);
    expect(await remote.get('odd.count')).toBe(-2);
  });

  test('a read-only property and a bad value are refused before any byte', async () => {
    const replay = quirks();
    const { remote } = await discovered(replay);
    replay.takeHeard();
    await expectFailure(remote.set('a0.analog', 1), 'refused', /read-only/);
    await expectFailure(remote.set('odd.mixed', [1, 65536]), 'refused', /out of range/);
    await expectFailure(remote.set('odd.mixed', [1]), 'refused', /2 items/);
    expect(replay.heard).toBe('');
  });

  test('a stray backslash costs no call', async () => {
    const { descriptor, functions } = counter(4);
    const { device, remote } = await oneNode(descriptor, functions);
    await device.send(Buffer.from('\\'));
    expect(await remote.get('count')).toBe(4);
  });

  test('a late reply is not taken for the next call', async () => {
    let finish: (reply: Uint8Array) => void = () => {};
    const { remote, nodes } = await oneNode(
      { functions: { slow: { id: 1, returns: '4s' }, quick: { id: 2, returns: '4s' } } },
      { 1: () => new Promise((resolve) => (finish = resolve)), 2: () => Buffer.from('mine') },
    );
    await expectFailure(remote.call('slow', [], { timeoutMs: 30 }), 'timeout', /slow/);
    setTimeout(() => finish(Buffer.from('{"a"')), 100);
    expect(await remote.call('quick', [])).toBe('mine');
    expect(nodes.requests).toEqual(['1', '2']);
  });

  test("an aligned node's layout is learnt before anything is written", async () => {
    const { remote, nodes } = await oneNode(
      { type: 'test', properties: { pair: { id: 1, fmt: 'BlB' } } },
      {
        1: () => hex(`07${'00'.repeat(7)}fe${'ff'.repeat(7)}09${'00'.repeat(7)}`),
        2: () => hex(''),
      },
    );
    await remote.set('pair', [1, 2, 3]);
    expect(nodes.requests).toEqual(['1', `2 01${'00'.repeat(7)}02${'00'.repeat(7)}03`]);
    expect(await remote.get('pair')).toEqual([7, -2, 9]);
  });

  test('an s value that is no text comes as bytes, which can be set again', async () => {
    const { remote, nodes } = await oneNode(
      { properties: { key: { id: 1, fmt: '3s' } } },
      { 1: () => hex('ff00e9'), 2: () => hex('') },
    );
    await remote.set('key', await remote.get('key'));
    expect(nodes.requests).toEqual(['1', '2 ff00e9']);
  });
});
