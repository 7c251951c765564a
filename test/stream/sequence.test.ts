import { expect, test } from 'vitest';
import { Catalog } from '../../src/log/catalog';
import { LogDecoder } from '../../src/log/decoder';
import { describeLoss } from '../../src/log/event-text';
import type { Loss } from '../../src/log/events';
import { lensDescriptor, LensFrames } from '../support/lens-frames';

const TICK = lensDescriptor('tick');
const BREAK = 'break';

const frame = (sequence: number): Buffer => Object.assign(new LensFrames(), { sequence }).log(TICK);
const damaged = (bytes: Buffer): Buffer => bytes.fill(1, 3, 5);
const damagedRun = (from: number, count: number): Buffer[] =>
  Array.from({ length: count }, (_, index) => damaged(frame(from + index)));

/** The losses that are about messages, not bytes. */
function gapsIn(...pieces: (Buffer | typeof BREAK)[]): Loss[] {
  const gaps: Loss[] = [];
  const decoder = new LogDecoder({
    catalog: new Catalog([TICK]),
    emit: (event) => event.kind === 'loss' && !event.bytes && gaps.push(event),
    packet: () => {},
  });
  for (const piece of pieces) {
    if (piece === BREAK) decoder.end();
    else decoder.push(piece);
  }
  return gaps;
}

const countsIn = (...pieces: Parameters<typeof gapsIn>) =>
  gapsIn(...pieces).map((it) => it.messages);

test.each([1, 2, 100, 255])('%i damaged frames are counted, at any number', (count) => {
  for (const first of [0, 7, 200, 254, 255]) {
    expect(
      countsIn(frame(first), ...damagedRun(first + 1, count), frame(first + 1 + count)),
    ).toEqual([count]);
  }
});

test('a frame is counted also if it lost or gained a marker', () => {
  const whole = frame(51);
  const remains = [
    whole.subarray(1),
    whole.subarray(0, -1),
    frame(51).fill(0xf5, 5, 6),
    frame(51).fill(0xf6, 5, 6),
  ];
  for (const it of remains) expect(countsIn(frame(50), it, frame(52))).toEqual([1]);
});

test.each([257, 300, 500, 513])('%i damaged frames get no count', (count) => {
  expect(countsIn(frame(9), ...damagedRun(10, count), frame(10 + count))).toEqual([undefined]);
});

test.each([1, 8, 257, 300])('%i frames that left no trace get no count', (count) => {
  expect(countsIn(frame(9), frame(10 + count))).toEqual([undefined]);
});

test('a gap gets no count if damage explains only a part of it', () => {
  expect(countsIn(frame(9), ...damagedRun(10, 2), frame(40))).toEqual([undefined]);
});

test('a reset gets no count, whether its first frame is damaged or missed', () => {
  const boot = Buffer.from('rst:0x1 (POWERON)\r\n');
  // After 255, one damaged frame is just what the numbers say. After 0, they show nothing.
  for (let last = 1; last < 255; last++) {
    expect(countsIn(frame(last), boot, damaged(new LensFrames().started()), frame(1))).toEqual([
      undefined,
    ]);
    expect(countsIn(frame(last), frame(1))).toEqual([undefined]);
  }
});

test('nothing is counted across a break in the stream', () => {
  expect(countsIn(frame(9), frame(10).subarray(0, 5), BREAK, frame(11))).toEqual([undefined]);
  expect(countsIn(frame(9), BREAK, damaged(frame(0)), frame(1))).toEqual([undefined]);
  expect(countsIn(frame(9), BREAK, frame(10), damaged(frame(11)), frame(12))).toEqual([1]);
  expect(countsIn(frame(9), BREAK, new LensFrames().started(), frame(1))).toEqual([]);
});

test('a loss without a count says so', () => {
  expect(gapsIn(frame(3), frame(1)).map(describeLoss)).toEqual([
    'lost an unknown number of messages: a reset or a gap on the line (frame 1 came in place of 4)',
  ]);
});
