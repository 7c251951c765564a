import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Catalog } from '../../src/log/catalog';
import { LogDecoder } from '../../src/log/decoder';
import type { Descriptor } from '../../src/log/descriptor';
import type { LogEvent, Notice } from '../../src/log/events';
import { Harvester } from '../../src/log/harvest/harvester';
import { lens } from '../../src/log/lens';
import { encodeFrame, KIND, MORE } from '../../src/log/lens/frames';
import { Lead } from '../../src/log/look-alikes';
import { NoisyLine } from '../support/damage';
import { lensDescriptor, LensFrames } from '../support/lens-frames';

const SEEDED = { seed: 4, numRuns: 300 };
const READING = lensDescriptor('temp=%d hum=%u state=%s', 12);

type Event = LogEvent | Notice;

function decoderOf(catalog: Catalog, emit: (event: Event) => void): LogDecoder {
  return new LogDecoder({ catalog, emit, packet: () => {} });
}

function decode(chunks: Uint8Array[], descriptors: Descriptor[] = [READING]): Event[] {
  const events: Event[] = [];
  const decoder = decoderOf(new Catalog(descriptors), (event) => events.push(event));
  for (const chunk of chunks) decoder.push(chunk);
  decoder.end();
  return events;
}

function isNoNoise(event: Event): boolean {
  return event.kind !== 'text' && !(event.kind === 'loss' && event.bytes);
}

function fromSource(text: string): Descriptor[] {
  return new Harvester().fromSource('main.c', { text, encoding: 'utf8' });
}

test('reads the example of docs/wire-format.md', () => {
  const [, hex = ''] =
    /^(f5 (?:\w\w )+f6)$/m.exec(readFileSync('docs/wire-format.md', 'utf8')) ?? [];
  const frame = Buffer.from(hex.replaceAll(' ', ''), 'hex');
  const descriptor = lensDescriptor('temp=%d hum=%u adc=%d', 27);
  expect(decode([frame], [descriptor])).toMatchObject([
    { text: 'temp=-12 hum=55 adc=1023', id: 0x615d1e73, level: 'info', line: 27, size: 17 },
  ]);
});

test('reads a capture of version 1', () => {
  const folder = 'test/fixtures/lens-v1';
  const descriptors = JSON.parse(readFileSync(`${folder}/catalog.json`, 'utf8')).descriptors;
  const events = decode([readFileSync(`${folder}/capture.bin`)], descriptors);
  expect(events.map((it) => ('text' in it ? `${it.text}\n` : it.kind)).join('')).toBe(
    readFileSync(`${folder}/expected.txt`, 'utf8'),
  );
});

test('keeps text between frames, also where it holds a marker', () => {
  const frames = new LensFrames();
  const chunks = [Buffer.from('boot: S\xf5ber ready\r\n', 'latin1'), frames.started()];
  expect(decode([...chunks, frames.log(READING, [1, 2, 'é'], 1500), Buffer.from('bye\n')])).toEqual(
    [
      { kind: 'text', text: 'boot: Sõber ready' },
      expect.objectContaining({ text: 'temp=1 hum=2 state=é', args: [1, 2, 'é'], time: 1500 }),
      { kind: 'text', text: 'bye' },
    ],
  );
});

test('counts damaged frames, but takes a restart for no loss', () => {
  const frames = new LensFrames();
  frames.sequence = 250;
  const sent = Array.from({ length: 10 }, () => frames.log(READING, [0, 0, '']));
  const restarted = [frames.started(), frames.log(READING, [0, 0, ''])];
  const damaged = sent.slice(1, 9).map((frame) => frame.fill(1, 3));
  expect(decode([sent[0]!, ...damaged, sent[9]!, ...restarted]).filter(isNoNoise)).toMatchObject([
    { kind: 'message' },
    { kind: 'loss', messages: 8 },
    { kind: 'message' },
    { kind: 'notice', text: 'The device started again' },
    { kind: 'message' },
  ]);
});

test('never joins the pieces of two long messages', () => {
  const frames = new LensFrames();
  const [a, b] = ['a', 'b'].map((it) => frames.log(READING, [0, 0, it.repeat(60)])) as [
    Buffer,
    Buffer,
  ];
  const halves = [a.subarray(0, a.lastIndexOf(0xf5)), b.subarray(b.lastIndexOf(0xf5))];
  expect(decode([a, b]).map(({ kind }) => kind)).toEqual(['message', 'message']);
  expect(decode(halves)).toMatchObject([{ bytes: 54 }, { kind: 'loss' }, { bytes: 28 }]);
});

test('refuses an endless packet, and names a newer version', () => {
  const frames = new LensFrames();
  const endless = frames.packet(KIND.toHost, Array<number>(17_000).fill(1));
  expect(decode([endless])[0]).toMatchObject({ reason: expect.stringMatching(/over the limit/) });
  expect(decode([frames.started(2)])).toMatchObject([
    { severity: 'warning', text: expect.stringMatching(/version 2 .* update Serial Lens/) },
  ]);
});

test('shows no message whose arguments do not fit its format', () => {
  const frames = new LensFrames();
  const wrong = [
    [1, 2],
    [1, 2, 'a', 3],
    ['a', 2, 'a'],
    [{ float: 1 }, 2, 'a'],
    [1, 2, 3],
  ];
  for (const event of decode(wrong.map((args) => frames.log(READING, args)))) {
    expect(event).toMatchObject({ kind: 'unknown', reason: expect.stringMatching(/do not fit/) });
  }
});

test('decodes a message once its descriptor comes', () => {
  const catalog = new Catalog();
  const events: Event[] = [];
  decoderOf(catalog, (it) => events.push(it)).push(new LensFrames().log(READING, [-1, 2, 'a'], 7));
  const [unknown] = events;
  if (unknown?.kind !== 'unknown') throw new Error('it was decoded without a descriptor');
  expect([unknown.id, unknown.retry?.()]).toEqual([READING.id, undefined]);
  catalog.add([READING]);
  expect(unknown.retry?.()).toMatchObject({ text: 'temp=-1 hum=2 state=a', time: 7 });
});

describe('source places', () => {
  const sent = (text: string, ...lines: number[]): Buffer[] => {
    const frames = new LensFrames();
    return lines.map((line) => frames.log(lensDescriptor(text, line)));
  };

  test('tell apart two calls with one text, on whichever of its lines a compiler puts a call', () => {
    const known = fromSource('LENS_INFO("on");\nLENS_INFO(\n"on"\n);');
    expect(decode(sent('on', 1, 2, 4), known)).toMatchObject([
      { line: 1 },
      { line: 2 },
      { line: 2 },
    ]);
  });

  test('draw one warning when the device runs another build, and another after a reset', () => {
    const frames = new LensFrames();
    const stale = (): Buffer => frames.log(lensDescriptor('on', 9));
    const events = decode(
      [stale(), stale(), frames.started(), stale()],
      [lensDescriptor('on', 11)],
    );
    const warning = { text: expect.stringMatching(/another build.* line 9, not from main.c:11/) };
    const message = { text: 'on', line: 11 };
    expect(events).toMatchObject([
      warning,
      message,
      message,
      { severity: 'info' },
      warning,
      message,
    ]);
  });

  test('draw it when the source was edited since the build, or an ELF file lacks a message', () => {
    const built: Descriptor = { ...lensDescriptor('on', 1), origin: 'elf' };
    const texts = (known: Descriptor[], text: string): unknown[] =>
      decode(sent(text, 1), known).flatMap((it) => (it.kind === 'notice' ? it.text : []));
    expect(texts([built, ...fromSource('LENS_INFO("on");')], 'on')).toEqual([]);
    expect(texts([built, ...fromSource('\nLENS_INFO("on");')], 'on')).toEqual([
      expect.stringMatching(/line 1, not from main.c:2$/),
    ]);
    expect(texts([built], 'off')).toEqual([expect.stringMatching(/in no ELF file/)]);
    expect(texts([lensDescriptor('on')], 'off')).toEqual([]);
  });

  test('draw none for a call inside a macro, or beyond line 65535', () => {
    const known = [...fromSource('#define ON() LENS_INFO("on")\n'), lensDescriptor('far', 70_000)];
    for (const chunks of [sent('on', 40), sent('far', 70_000)]) {
      expect(decode(chunks, known)).toMatchObject([{ kind: 'message' }]);
    }
  });

  test('decide between two texts with one id, or the message stays unknown', () => {
    const [a, b] = ['a', 'b'].map((end, at) => lensDescriptor('x'.repeat(128) + end, at + 1));
    expect(decode(sent(a!.text, 2, 3), [a!, b!])).toMatchObject([
      { text: b!.text },
      { kind: 'unknown', reason: expect.stringMatching(/^ambiguous/) },
    ]);
  });
});

describe('on a bad line', () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 20 }),
    fc
      .constantFrom('\xf5', '\xf6', '\xf7', '\xf5\xf7', 'text\n')
      .map((it) => Buffer.from(it, 'latin1')),
    fc.tuple(fc.integer(), fc.string({ maxLength: 90 })).map(([number, text]) => {
      return new LensFrames().log(READING, [number, 1, text]);
    }),
    fc
      .tuple(fc.nat(15), fc.nat(2), fc.boolean(), fc.uint8Array({ maxLength: 40 }))
      .map(([flags, sequence, known, bytes]) => {
        const site = new LensFrames().log(READING).subarray(3, known ? 9 : 3);
        return encodeFrame(flags << 4, sequence, Buffer.concat([site, bytes]));
      }),
  );

  test('any chunking of any bytes gives the same events', () => {
    const plain = (events: Event[]): unknown[] => events.map((it) => ({ ...it, retry: undefined }));
    const property = fc.property(
      fc.array(piece),
      fc.integer({ min: 1, max: 9 }),
      (pieces, size) => {
        const whole = Buffer.concat(pieces);
        const chunks = Array.from({ length: Math.ceil(whole.length / size) }, (_, index) =>
          whole.subarray(index * size, (index + 1) * size),
        );
        expect(plain(decode(chunks))).toEqual(plain(decode([whole])));
      },
    );
    fc.assert(property, SEEDED);
  });

  test('a false marker costs a bounded look ahead', () => {
    const reader = lens.createReader(
      { catalog: new Catalog(), emit: () => {}, packet: () => {} },
      new Lead(),
    );
    for (const filler of ['\xf5', 'a', '\xf7\xd5']) {
      const bytes = Buffer.from(`\xf5${filler.repeat(140)}`.slice(0, 140), 'latin1');
      expect(reader.framer.measure(bytes, 0, 'more', 0)).toBe(0);
    }
  });

  test('endless empty pieces are not kept', () => {
    const flags = (index: number): number => MORE | (index ? KIND.continued : KIND.log);
    const frames = Array.from({ length: 16_400 }, (_, at) =>
      encodeFrame(flags(at), at, Buffer.of()),
    );
    expect(decode(frames)[0]).toMatchObject({ reason: expect.stringMatching(/over the limit/) });
  });

  test('of a million messages, none is wrong, every untouched one shows and the rest are counted', () => {
    const total = 1_000_000;
    const argsOf = (index: number) => [
      index,
      (index * 31) % 101,
      ['ok', 'hot', 'cold'][index % 3]!,
    ];
    const [frames, line] = [new LensFrames(), new NoisyLine(4, 1000)];
    const untouched = new Uint8Array(total);
    const tally = { shown: 0, lost: 0, wrong: 0, untouched: 0, untouchedShown: 0 };
    const decoder = decoderOf(new Catalog([READING]), (event) => {
      if (event.kind === 'loss') tally.lost += event.messages ?? 0;
      if (event.kind !== 'message') return;
      const index = tally.shown++ + tally.lost;
      const [temp, hum, state] = argsOf(index);
      if (event.text !== `temp=${temp} hum=${hum} state=${state}`) tally.wrong++;
      tally.untouchedShown += untouched[index]!;
    });
    for (let index = 0; index < total;) {
      const batch: Uint8Array[] = [];
      for (; batch.length < 1000; index++) {
        const frame = frames.log(READING, argsOf(index));
        const { faults } = line;
        // A loss shows between two frames that arrive.
        batch.push(index === 0 || index === total - 1 ? frame : line.pass(frame));
        tally.untouched += untouched[index] = Number(line.faults === faults);
      }
      decoder.push(Buffer.concat(batch));
    }
    decoder.end();
    expect(tally.lost).toBeGreaterThan(15_000);
    expect(tally).toMatchObject({ wrong: 0, shown: total - tally.lost });
    expect(tally.untouchedShown).toBe(tally.untouched);
  });
});
