import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import type { DeviceEvent } from '../../src/device/events';
import { LogStream } from '../../src/device/log-stream';
import { Catalog } from '../../src/log/catalog';
import { cser } from '../../src/log/cser';
import type { DecoderOptions } from '../../src/log/decoder';
import { catalogOf, decode, hashed, int32, packet, textsIn } from '../log/streams';
import { startCli } from '../support/cli';
import { seededRandom } from '../support/damage';
import { lensDescriptor, LensFrames } from '../support/lens-frames';
import { ptyDevice } from '../support/pty';
import { until } from '../support/until';

const UBX_NMEA = readFileSync('test/recordings/text/ubx-nmea.bin');
const UTF8_STALL = readFileSync('test/recordings/text/utf8-aa-stall.bin');
const SEEDED = { seed: 10, numRuns: 300 };

const raw = (bytes: string): Buffer => Buffer.from(bytes, 'latin1');
const utf8 = (text: string): string => Buffer.from(text).toString('latin1');
const kindsOf = (events: DeviceEvent[]): string[] => events.map(({ kind }) => kind);
const chunkSizes = fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1, maxLength: 5 });

/** Words with 0xAA or 0xF5 at their start, middle and end, a byte a character. */
const WORDS = {
  'UTF-8': ['tête', 'ê', '校验', '验', '😪', 'ª', '温度'].map(utf8),
  'Latin-1': ['1\xaa', 'M\xaa', 'p\xf5e', '\xf5un', 'avi\xf5es', '5\xb0C'],
  GBK: ['\xbf\xaa', '\xbf\xaa\xca\xbc', '\xb4\xf5', '\xf5\xb9', '\xce\xc2\xb6\xc8'],
  'Shift-JIS': ['\x82\xaa', '\x82\xaa\x82\xf1', '\x88\xf5', '\xbc\xaa\xb1'],
  CP1251: ['\xf5\xee\xe4', '\xe8\xf5', '\xf5', '\xaa\xe2\xf0\xee\xef\xe0', '\xd1\xc2\xce\xaa'],
};

function lineOf(words: string[]): fc.Arbitrary<string> {
  const word = fc.constantFrom(...words, 'ok', '7', '50%', '%d', '\x1b[0m');
  // A start byte that stands alone, with little behind it, is told from a frame only by the pause.
  const isPlain = (line: string): boolean => !/(^|[ :\t])\xf5[ :].{0,5}$/.test(line);
  return fc
    .tuple(fc.array(word, { minLength: 1, maxLength: 8 }), fc.constantFrom(' ', ': ', '\t'))
    .map(([parts, between]) => parts.join(between))
    .filter(isPlain);
}

/** A live line whose clock stands still unless the test moves it. */
function live(options: Partial<DecoderOptions> & { wholeLines?: boolean } = {}) {
  const events: DeviceEvent[] = [];
  const stream = new LogStream({
    catalog: new Catalog(),
    ...options,
    packet: () => {},
    deliver: (batch) => events.push(...batch),
  });
  const send = (bytes: Buffer, sizes = [Infinity]): void => {
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      stream.push(bytes.subarray(at, (at += sizes[turn % sizes.length]!)), 0);
    }
  };
  return { events, send };
}

function useFakeClock(): void {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());
}

describe.each([
  ['no catalogue', new Catalog()],
  ['cser calls in the catalogue', catalogOf('count %d', 'boot', '%s')],
])('a board that sends no frames, with %s', (_, catalog) => {
  useFakeClock();
  /** Each step must give what it gives where no format is looked for. */
  const twins = (wholeLines = false) =>
    [live({ catalog, wholeLines }), live({ formats: [], wholeLines })] as const;

  test.each(Object.entries(WORDS))(
    'shows %s lines at once, and a prompt after 40 ms',
    (_, words) => {
      const end = fc.constantFrom('\n', '\r\n');
      const property = fc.property(
        fc.array(lineOf(words)),
        end,
        lineOf(words),
        chunkSizes,
        (lines, end, prompt, sizes) => {
          const both = twins();
          for (const line of lines) {
            for (const { send } of both) send(raw(line + end), sizes);
            expect(both[0].events).toEqual(both[1].events);
          }
          for (const { send } of both) send(raw(prompt), sizes);
          vi.advanceTimersByTime(41);
          expect(both[0].events).toEqual(both[1].events);
        },
      );
      fc.assert(property, { ...SEEDED, numRuns: 150 });
    },
  );

  test.each(['\xaa\n', '\xaa 5\r\n', '\xf5 = 5\n', '\x01\xaa\x55\x01ok\n'])(
    'shows %j, which a frame may begin with, after the pause',
    (line) => {
      const both = twins(true);
      for (const { send } of both) send(raw(line));
      vi.advanceTimersByTime(41);
      expect(both[0].events).toEqual(both[1].events);
    },
  );

  test.each([
    ['a short one', '\x01\xaa\x55\x01OK\r\n'],
    ['one that is not ASCII', `\x01\xaa\x55\x01${utf8('温度正常温度正常')}\n`],
    ['one right behind a start byte', '\x01\xaa\x55$GNVTG,58.10\n'],
  ])('shows a line behind binary at once: %s', (_, bytes) => {
    const both = twins();
    for (const { send } of both) send(raw(bytes));
    expect(both[0].events).toEqual(both[1].events);
    expect(kindsOf(both[0].events)).toContain('text');
  });

  test('shows a prompt behind binary after 40 ms', () => {
    const both = twins();
    for (const { send } of both) send(raw(`\x01\xaa\x55\x01${utf8('请输入命令：')}`));
    vi.advanceTimersByTime(41);
    expect(both[0].events).toEqual(both[1].events);
  });

  test('is not taken for a cser board after two chance packets far apart', () => {
    const chance = Buffer.concat([packet(int32(1)), raw('\n')]);
    const bytes = Buffer.concat([chance, raw('\x01\xaa\x04 no packet\n'), chance, UBX_NMEA]);
    expect(kindsOf(decode(bytes, { catalog })).filter((it) => it === 'unknown')).toHaveLength(2);
  });

  test('loses no text that happens to have the checksum of a packet', () => {
    for (const [before, filler] of [
      ['\xc3', 'x'],
      [' ', '\xe0'],
      ['', 'x'],
      ['\x01', 'x'],
    ] as const) {
      const bytes = Buffer.concat([raw(before), packet(raw(filler.repeat(40))), raw('\n')]);
      expect(decode(bytes, { catalog })).toEqual(decode(bytes, { formats: [] }));
    }
    const burstAndLine = Buffer.concat([packet(raw('\x01\x02\x03\x86$GNRMC,0818')), raw('\n')]);
    expect(decode(burstAndLine, { catalog })).toEqual(decode(burstAndLine, { formats: [] }));
  });

  test('keeps every sentence of a u-blox receiver', () => {
    for (const formats of [undefined, [cser]]) {
      for (const sizes of [[1], [64], [4096]]) {
        const events = decode(UBX_NMEA, { catalog, formats }, sizes);
        expect(events).toEqual(decode(UBX_NMEA, { formats: [] }));
        expect(events.filter((it) => it.kind === 'text' && it.text.includes('$GN'))).toHaveLength(
          9,
        );
      }
    }
  });

  test('shows the line behind each of 5,000 binary bursts at once, and finds no packet', () => {
    const random = seededRandom(10);
    const byte = (): number => {
      const value = Math.floor(random() * 280);
      // After a line end, a start byte stands apart, and the checksum is all that can tell.
      return value > 255 ? [0xaa, 0xf5, 0][value % 3]! : value === 10 || value === 13 ? 0 : value;
    };
    const both = twins();
    for (let count = 0; count < 5000; count++) {
      const burst = Buffer.from([0xb5, 0x62, 1, ...Array.from({ length: count % 90 }, byte)]);
      for (const { send } of both)
        send(Buffer.concat([burst, raw(`$GNVTG,${count}*14\r\n`)]), [33]);
      expect(both[0].events.splice(0)).toEqual(both[1].events.splice(0));
    }
  });
});

describe('a board that does send packets', () => {
  useFakeClock();
  const count = (n: number): Buffer => hashed('count %d', int32(n));
  const boot = raw('rst:0x1 (POWERON)\r\n');

  test('shows a lone one as unknown, but for the few that look like text', () => {
    const payloads = fc.sample(fc.uint8Array({ minLength: 4, maxLength: 20 }), {
      ...SEEDED,
      numRuns: 3000,
    });
    const isShown = (payload: Uint8Array): boolean =>
      kindsOf(decode(packet(payload), {}, [1])).join() === 'unknown';
    expect(payloads.filter(isShown).length).toBeGreaterThan(2980);
  });

  test.each([4, 6, 9, 10, 13, 27, 32, 200])(
    'shows one of length %i wherever it stands apart',
    (length) => {
      const one = hashed('dump %H', Buffer.alloc(length - 4));
      for (const before of ['', 'boot\r\n', '> ', 'wait...', '\0', '\xff']) {
        const bytes = Buffer.concat([raw(before), one, boot]);
        expect(kindsOf(decode(bytes, {}, [1]))).toContain('unknown');
        expect(textsIn(decode(bytes, { catalog: catalogOf('dump %H') }, [1]))).toHaveLength(1);
      }
    },
  );

  test('shows slow ones between boot text at once, and decodes them late', () => {
    const catalog = new Catalog();
    const { events, send } = live({ catalog });
    for (const n of [1, 2, 3]) {
      send(Buffer.concat([boot, count(n)]), [1]);
      expect(kindsOf(events.splice(0))).toEqual(['text', 'unknown']);
      vi.advanceTimersByTime(1000);
    }
    catalog.add(catalogOf('count %d').all());
    expect(events).toMatchObject([1, 2, 3].map((n) => ({ message: { text: `count ${n}` } })));
  });

  test('needs a second one, a pause or the named format behind noise', () => {
    const noise = count(0).subarray(4);
    const unknownIn = (events: DeviceEvent[]) => kindsOf(events).filter((it) => it === 'unknown');
    const one = Buffer.concat([noise, count(1)]);
    expect(unknownIn(decode(one))).toHaveLength(0);
    expect(unknownIn(decode(one, { formats: [cser] }))).toHaveLength(1);
    // Two are proof, so the third needs no more.
    expect(unknownIn(decode(Buffer.concat([one, count(2), one]), {}, [1]))).toHaveLength(3);
    const { events, send } = live();
    send(noise);
    vi.advanceTimersByTime(41);
    send(count(1));
    expect(unknownIn(events)).toHaveLength(1);
  });

  test('may put a line into the packet that follows another', () => {
    const bytes = Buffer.concat([count(1), hashed('%s', raw('a whole line\r\n\0'))]);
    expect(kindsOf(decode(bytes))).toEqual(['unknown', 'unknown']);
  });

  test.each([
    'ok',
    'boot ok\n',
    'The system has started and waits for input\r\n',
    `\r\n== Banner ==\n${'a long line of text\n'.repeat(9)}`,
    'Größe und Temperatur sind jetzt gemessen\n',
  ])('works in text mode from a first packet %j', (format) => {
    for (const before of ['', 'boot\r\n', '> ', '\0', '\xfe']) {
      const { events, send } = live();
      send(Buffer.concat([raw(before), packet(Buffer.from(`${format}\0`))]), [1]);
      expect(events.at(-1)).toMatchObject({ kind: 'message', format });
    }
  });

  test('works in text mode behind noise too', () => {
    const first = packet(raw('The temperature in the room is %d now\n\0'), int32(21));
    const lines = packet(raw('first line\nsecond line\0'));
    const noise = raw('\x01\x02');
    expect(textsIn(decode(Buffer.concat([noise, first, noise, lines]), {}, [1]))).toHaveLength(2);
  });

  test('may pause inside its first frame', () => {
    const descriptor = lensDescriptor('on');
    const catalog = catalogOf('name %s');
    catalog.add([descriptor]);
    for (const [frame, cut] of [
      [hashed('name %s', raw('pump one\0')), 10],
      [count(1), 2],
      [new LensFrames().log(descriptor), 3],
    ] as const) {
      const { events, send } = live({ catalog });
      send(frame.subarray(0, cut));
      vi.advanceTimersByTime(200);
      send(frame.subarray(cut));
      expect(kindsOf(events).join()).toMatch(/^(message|unknown)$/);
    }
  });

  test('may be joined at a Lens frame whose number or line is a line end', () => {
    const descriptor = lensDescriptor('on', 10);
    const frames = Object.assign(new LensFrames(), { sequence: 10 });
    const events = decode(
      frames.log(descriptor, [], 5),
      { catalog: new Catalog([descriptor]) },
      [1],
    );
    expect(textsIn(events)).toEqual(['on']);
  });

  test('may put a line into any later Lens frame', () => {
    const [descriptor, frames] = [lensDescriptor('%s'), new LensFrames()];
    const bytes = Buffer.concat([
      frames.started(),
      raw('\x01'),
      frames.log(descriptor, ['a line\n']),
    ]);
    expect(textsIn(decode(bytes, { catalog: new Catalog([descriptor]) }))).toEqual(['a line']);
  });

  test('has no line with such letters held for long either', () => {
    const { events, send } = live({ catalog: catalogOf('count %d') });
    send(count(1));
    for (const line of ['校验通过\r\n', 'la tête est prête à partir\n']) {
      send(Buffer.from(line));
      expect(events.at(-1)).toMatchObject({ text: line.trim() });
    }
  });
});

test('text, bursts and frames give the same events however they are cut', () => {
  const catalog = catalogOf('count %d', '%s');
  const text = fc.constantFrom(
    ...Object.values(WORDS).flat(),
    ' ',
    '\n',
    '\r\n',
    'a line',
    '\0',
    '%d',
  );
  const payload = fc.array(text, { maxLength: 12 }).map((parts) => raw(parts.join('')));
  const piece = fc.oneof(
    { arbitrary: text.map(raw), weight: 6 },
    fc.uint8Array({ maxLength: 6 }),
    payload.map((it) => packet(it)),
    payload.map((it) => packet(raw('\n'), it)),
    payload.map((it) => hashed('%s', it)),
    payload.map((it) => new LensFrames().packet(0x20, [...it])),
  );
  const same = (pieces: Uint8Array[], sizes: number[]): void => {
    const bytes = Buffer.concat(pieces);
    const whole = decode(bytes, { catalog });
    expect(decode(bytes, { catalog }, sizes)).toEqual(whole);
    expect(decode(bytes, { catalog }, [1])).toEqual(whole);
  };
  fc.assert(fc.property(fc.array(piece), chunkSizes, same), { ...SEEDED, numRuns: 2000 });
});

test('monitor shows each line of a board on a port before the next is sent', async () => {
  const board = await ptyDevice();
  onTestFinished(() => board.close());
  const { output } = startCli(['monitor', board.path]);
  await until('the port', () => board.write('up\n').then(() => output.stdout.includes('up')));
  for (const line of UTF8_STALL.toString().split('\r\n').slice(0, 4)) {
    await board.write(`${line}\r\n`);
    await until(line, () => output.stdout.endsWith(`${line}\n`));
  }
});
