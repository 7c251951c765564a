import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { crc16, encodePacket, PacketFraming } from '../../src/rpc/base-node-rpc/packets';
import { FrameChannel } from '../../src/rpc/frame-channel';
import type { Framing } from '../../src/rpc/framing';
import { encodeFrame, FRAMING } from '../../src/rpc/serialtalk/frames';

type Kind = {
  name: string;
  create(): Framing<{ payload: Buffer }>;
  encode(payload: Uint8Array): Buffer;
  falseHeader: string;
};

const PACKETS: Kind = {
  name: 'base-node-rpc',
  create: () => new PacketFraming(),
  encode: encodePacket,
  falseHeader: '|||\0\0d\xf0\0',
};
const FRAMES: Kind = {
  name: 'SerialTalk',
  create: () => FRAMING,
  encode: (it) => encodeFrame('tick', it),
  falseHeader: '<\xf0\x01a',
};

function start({ create }: Kind) {
  const seen = { frames: [] as string[], stray: '' };
  const reader = new FrameChannel(
    { passOn: (bytes) => void (seen.stray += Buffer.from(bytes).toString('hex')) },
    create,
    ({ payload }) => void seen.frames.push(payload.toString('hex')),
  );
  return { reader, seen };
}

function read(kind: Kind, stream: Buffer, sizes = [Infinity]) {
  const { reader, seen } = start(kind);
  for (let at = 0, turn = 0; at < stream.length; turn++) {
    reader.receive(stream.subarray(at, (at += sizes[turn % sizes.length]!)));
    if (reader['splitter'].held.length > 0xffff + 10)
      throw new Error('it holds more than one frame');
  }
  reader.flush();
  return seen;
}

describe.each([PACKETS, FRAMES])('$name', (kind) => {
  test('any chunking gives the same frames, and every other byte is stray', () => {
    const piece = fc.oneof(
      fc.uint8Array().map(kind.encode),
      fc.uint8Array(),
      fc.constant(Buffer.from(kind.falseHeader, 'latin1')),
      fc.uint8Array().map((it) => kind.encode(it).subarray(0, 7)),
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 });
    const property = fc.property(fc.array(piece), sizes, (pieces, chunks) => {
      const stream = Buffer.concat(pieces);
      const whole = read(kind, stream);
      expect(read(kind, stream, chunks)).toEqual(whole);
      const framed = whole.frames.map((it) => kind.encode(Buffer.from(it, 'hex')));
      expect(Buffer.concat(framed).length + whole.stray.length / 2).toBe(stream.length);
    });
    fc.assert(property, { seed: 6, numRuns: 500 });
  });

  test('with one byte in 1,000 dropped, flipped or inserted, every untouched frame is read', () => {
    const payloads = fc.sample(fc.uint8Array({ minLength: 8, maxLength: 8 }), {
      seed: 6,
      numRuns: 3000,
    });
    const untouched: string[] = [];
    const frames = payloads.map((payload, index) => {
      const bytes = [...kind.encode(payload)];
      const at = (index / 60) % bytes.length;
      if (index % 60) untouched.push(Buffer.from(payload).toString('hex'));
      else
        bytes.splice(
          at,
          ...([[1], [1, bytes[at]! ^ 0x40], [0, 0x55]][(index / 60) % 3] as [number]),
        );
      return Buffer.from(bytes);
    });
    const found = new Set(read(kind, Buffer.concat(frames), [64]).frames);
    expect(untouched.filter((it) => !found.has(it))).toEqual([]);
  });

  test('false headers hide no frame behind them', () => {
    const stream = Buffer.concat([
      Buffer.from(kind.falseHeader.repeat(50_000), 'latin1'),
      kind.encode(Buffer.of(1)),
    ]);
    expect(read(kind, stream, [4096]).frames).toEqual(['01']);
  });

  test('a frame that pauses is waited for, but not for ever', async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const { reader, seen } = start(kind);
    const frame = kind.encode(Buffer.of(1));
    reader.receive(frame.subarray(0, 5));
    await vi.advanceTimersByTimeAsync(1500);
    reader.receive(Buffer.concat([frame.subarray(5), frame.subarray(0, 1)]));
    await vi.advanceTimersByTimeAsync(2100);
    expect([seen, vi.getTimerCount()]).toEqual([
      { frames: ['01'], stray: frame.toString('hex', 0, 1) },
      0,
    ]);
  });
});

test('the CRC is CRC-16/ARC', () => expect(crc16(Buffer.from('123456789'))).toBe(0xbb3d));

test('the bytes checked for false packet headers are a bounded multiple of the stream', () => {
  const stream = Buffer.from(PACKETS.falseHeader.repeat(100_000), 'latin1');
  const framing = new PacketFraming();
  let checked = 0;
  for (let at = 0; at < stream.length; at += 8) {
    // Only a candidate that is about to be checked is cut out of the stream.
    const candidate = Object.assign(stream.subarray(at), {
      subarray: (from: number, to: number) => (
        (checked += to - from),
        stream.subarray(at + from, at + to)
      ),
    });
    framing.measure(Object.assign(Buffer.of(), { subarray: () => candidate }), 0, 'more', at);
  }
  expect(checked).toBeGreaterThan(0);
  expect(checked).toBeLessThan(20 * stream.length);
});
