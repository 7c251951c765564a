import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SilenceTimer } from '../../src/stream/silence-timer';
import { INCOMPLETE, NOT_A_FRAME, Splitter, type Framer } from '../../src/stream/splitter';

/** Frames of four bytes between two brackets. */
function bracketed(open: string, close: string): Framer {
  return {
    startByte: open.charCodeAt(0),
    measure(bytes, start) {
      if (start + 4 > bytes.length) return INCOMPLETE;
      return bytes[start + 3] === close.charCodeAt(0) ? 4 : NOT_A_FRAME;
    },
  };
}

function split(text: string, size = text.length): string {
  const parts: (() => string)[] = [];
  const splitter = new Splitter([bracketed('[', ']'), bracketed('(', ')')], {
    frame: (bytes, start, end) => parts.push(() => `<${bytes.toString('latin1', start, end)}>`),
    rest: (bytes, start, end) => parts.push(() => bytes.toString('latin1', start, end)),
  });
  for (let at = 0; at < text.length; at += size)
    splitter.push(Buffer.from(text.slice(at, at + size)));
  splitter.release('nothing');
  // Read only now, to show that no byte was written over.
  return parts.map((part) => part()).join('');
}

test('every byte comes out once and in order, however the stream is cut', () => {
  const texts = fc.string({ unit: fc.constantFrom(...'[]()a'), size: 'medium' });
  const property = fc.property(texts, fc.integer({ min: 1, max: 7 }), (text, size) => {
    expect(split(text, size)).toBe(split(text));
    expect(split(text).replace(/[<>]/g, '')).toBe(text);
  });
  fc.assert(property, { seed: 10, numRuns: 500 });
});

test('a weaker frame does not run over a frame of the stronger kind that the stream has', () => {
  expect(split('(a[)b]')).toBe('<(a[)>b]');
  expect(split('[ab](a[)b]')).toBe('<[ab]>(a<[)b]>');
});

test('a silence ends after the last wait that was set, or the earliest of those shared', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const [timer, ring] = [new SilenceTimer(), vi.fn()];
  const ringsWithin = (ms: number): number => (vi.advanceTimersByTime(ms), ring.mock.calls.length);
  timer.after(40, ring);
  expect(ringsWithin(30)).toBe(0);
  timer.after(40, ring);
  expect([ringsWithin(39), ringsWithin(2)]).toEqual([0, 1]);
  for (const ms of [50, 10, 90]) timer.within(ms, ring);
  expect([ringsWithin(11), ringsWithin(200)]).toEqual([2, 2]);
  timer.after(10, ring);
  timer.stop();
  expect([ringsWithin(20), vi.getTimerCount()]).toEqual([2, 0]);
});
