import { existsSync, readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Catalog } from '../../src/log/catalog';
import { cser } from '../../src/log/cser';
import { cserHash } from '../../src/log/cser/descriptors';
import { LogDecoder } from '../../src/log/decoder';
import { loadCatalog } from '../../src/log/harvest/files';
import { Harvester } from '../../src/log/harvest/harvester';
import { MAX_LINE_BYTES } from '../../src/log/lines/text-lines';
import {
  captureOf,
  catalogOf,
  CSER,
  decode,
  expectedOf,
  hashed,
  int32,
  messagesIn,
  packet,
  textsIn,
} from './streams';
import { NoisyLine, seededRandom } from '../support/damage';

const CASES = readdirSync(CSER);
const text = (content: string): Buffer => Buffer.from(content);
const chunkSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 8 });

function catalogFor(name: string, withSource: boolean): Promise<Catalog> {
  const messages = [`${CSER}/${name}/build.log`].filter((log) => existsSync(log));
  return loadCatalog({ messages, source: withSource ? `${CSER}/${name}/src` : undefined });
}

describe('recordings', () => {
  it('hold 150 messages', () => {
    expect(CASES.flatMap(expectedOf)).toHaveLength(150);
  });

  it.each(CASES)('%s decodes with file and line, given the log and the source', async (name) => {
    const messages = messagesIn(decode(captureOf(name), { catalog: await catalogFor(name, true) }));
    // Two calls with one text share an id, so either line is right for them.
    const lineOf = (it: { text: string; line?: number }) =>
      it.text.startsWith('same text') || it.line;
    const outline = (it: { text: string; file?: string }) => [it.text, it.file, lineOf(it)];
    // Text mode's recording names no places.
    const shown = name === 'text-mode' ? messages.map(({ text }) => ({ text })) : messages;
    expect(shown.map(outline)).toEqual(expectedOf(name).map(outline));
  });

  it.each(CASES)('%s decodes all that its log holds, without the source', async (name) => {
    // clang 14 leaves inner line ends and all non-ASCII out of its messages.
    const isHeld = (it: string) => !name.startsWith('clang') || !/[\n°’]/.test(it);
    const wanted = expectedOf(name).map((it) => it.text);
    const events = decode(captureOf(name), { catalog: await catalogFor(name, false) });
    expect(textsIn(events)).toEqual(wanted.filter(isHeld));
    const unknown = events.filter(({ kind }) => kind === 'unknown');
    expect(unknown).toHaveLength(name.startsWith('clang') ? 3 : 0);
  });

  it.each(CASES)('%s gives the same events however it is cut', async (name) => {
    const options = { catalog: await catalogFor(name, true) };
    const whole = decode(captureOf(name), options);
    expect(decode(captureOf(name), options, [1])).toEqual(whole);
    const same = (sizes: number[]): void => {
      expect(decode(captureOf(name), options, sizes)).toEqual(whole);
    };
    fc.assert(fc.property(chunkSizes, same), { seed: 1, numRuns: 20 });
  });

  it('shows the text of a noisy line, and none of its noise', async () => {
    const events = decode(captureOf('noisy-line'), {
      catalog: await catalogFor('noisy-line', true),
    });
    const lines = events.flatMap((event) => (event.kind === 'text' ? event.text : []));
    expect(lines).toEqual(Array(4).fill('rst:0x1 (POWERON),boot:0x13'));
  });
});

describe('packets', () => {
  const catalog = catalogOf('count %d', 'boot', 'xy %d %d', '%s', 'dump %H');

  it.each([0, 1])('may carry the channel byte of CSER_HEADER, counted %i times', (counted) => {
    const withHeader = (plain: Buffer): Buffer => {
      const framed = Buffer.concat([plain.subarray(0, 2), Buffer.of(0x0a), plain.subarray(2)]);
      framed[1]! += counted;
      framed[framed.length - 1]! += 0x0a + counted;
      return framed;
    };
    const packets = [
      hashed('count %d', int32(5)),
      hashed('boot'),
      packet(text('n=%d\0'), int32(7)),
    ];
    for (const sizes of [[1], [99]]) {
      const events = decode(Buffer.concat(packets.map(withHeader)), { catalog }, sizes);
      expect(events.map((it) => 'text' in it && it.text)).toEqual(['count 5', 'boot', 'n=7']);
    }
  });

  it('may be big-endian, which an id shows and text mode must be told', () => {
    const big = (value: number): Buffer => int32(value).reverse();
    expect(textsIn(decode(packet(big(cserHash('count %d')), big(-300)), { catalog }))).toEqual([
      'count -300',
    ]);
    const spelled = packet(text('count %d\0'), big(-300));
    expect(textsIn(decode(spelled, { byteOrder: 'big' }))).toEqual(['count -300']);
  });

  it('may mix hash and text mode', () => {
    const stream = [hashed('boot'), packet(text('ready now\0')), hashed('count %d', int32(1))];
    expect(textsIn(decode(Buffer.concat(stream), { catalog }))).toEqual([
      'boot',
      'ready now',
      'count 1',
    ]);
  });

  it('shows an unknown id with its bytes', () => {
    expect(decode(hashed('count %d', int32(5)))).toMatchObject([
      { kind: 'unknown', id: cserHash('count %d'), bytes: Buffer.of(5, 0, 0, 0) },
    ]);
  });

  it('never prints a guess at sizes as a fact', () => {
    expect(decode(hashed('xy %d %d', Buffer.of(1, 2, 3)), { catalog })).toMatchObject([
      { kind: 'message', guess: true },
    ]);
  });

  const fromSource = (text: string): Catalog =>
    new Catalog(new Harvester().fromSource('m.c', { text, encoding: 'utf8' }));

  it('takes the place and the types from the source in text mode too', () => {
    const catalog = fromSource('char s[] = "hello"; uint8_t n;\ncser_dbg("%s: %d°", s, n);');
    expect(decode(packet(text('%s: %d°\0hello\0'), Buffer.of(200)), { catalog })).toMatchObject([
      { text: 'hello: 200°', file: 'm.c', line: 2 },
    ]);
  });

  it('does not take an int32_t for the size of an int', () => {
    const catalog = fromSource(`int32_t wide; long l; size_t z;
      cser_dbg("wide %d", wide); cser_dbg("%ld %zu", l, z);`);
    const fromAvr = [hashed('wide %d', int32(1)), hashed('%ld %zu', int32(-7), Buffer.of(9, 0))];
    expect(textsIn(decode(Buffer.concat(fromAvr), { catalog }))).toEqual(['wide 1', '-7 9']);
  });

  it.each([Float32Array, Float64Array])(
    'tells the size of floats before a string (%#)',
    (Floats) => {
      const format = '%.1f %.2f %s';
      const floats = new Uint8Array(Floats.of(21.5, 0.37).buffer);
      const events = decode(hashed(format, floats, text('heating\0')), {
        catalog: catalogOf(format),
      });
      expect(textsIn(events)).toEqual(['21.5 0.37 heating']);
    },
  );

  it('drops one final line end, also where an argument brings it', () => {
    const cases = [
      ['%s', 'a\r\n'],
      ['say %s', 'a\n\n'],
      ['say\r%s', '\n'],
      ['say\n%s', ''],
      ['%s\n', 'a\n'],
    ];
    const catalog = catalogOf(...cases.map(([format]) => format!));
    const stream = cases.map(([format, value]) => hashed(format!, text(`${value}\0`)));
    expect(textsIn(decode(Buffer.concat(stream), { catalog }))).toEqual([
      'a',
      'say a\n',
      'say',
      'say',
      'a\n',
    ]);
  });

  it('keeps a packet whole that is dumped inside another', () => {
    const dump = hashed('dump %H', hashed('boot'), Buffer.of(1));
    expect(textsIn(decode(dump, { catalog }))).toEqual([expect.stringMatching(/^dump 0xaa:0x4:/)]);
  });

  it('states what a message takes on the wire', () => {
    const [count] = catalog.all();
    expect(cser.wireSize({ ...count!, targets: ['avr'] })).toBe('9 bytes');
    expect(cser.wireSize(count!)).toBe('9 to 11 bytes');
  });
});

describe('text between packets', () => {
  const catalog = catalogOf('boot');

  it('keeps UTF-8 that is split across reads, also where it holds a marker byte', () => {
    const lines = ['tête à ª ✓ 😪', '¡Grüße!', ''];
    for (const end of ['\n', '\r\n']) {
      const stream = Buffer.concat([text(lines.join(end) + end), hashed('boot')]);
      expect(decode(stream, { catalog }, [1]).map((it) => 'text' in it && it.text)).toEqual([
        ...lines,
        'boot',
      ]);
    }
  });

  it('keeps short text before a packet', () => {
    expect(decode(Buffer.concat([text('.'), hashed('boot')]), { catalog })).toMatchObject([
      { kind: 'text', text: '.', open: true },
      { kind: 'message' },
    ]);
  });

  it.each(['\x01\x02!yc\r\xff', '\x01\x02\nabc', '\x01\r#k\r\x02'])(
    'counts %j as loss',
    (noise) => {
      const events = decode(Buffer.concat([Buffer.from(noise, 'latin1'), hashed('boot')]), {
        catalog,
      });
      expect(events.filter(({ kind }) => kind === 'text')).toEqual([]);
      expect(events.reduce((sum, it) => sum + (it.kind === 'loss' ? it.bytes! : 0), 0)).toBe(
        noise.length,
      );
    },
  );

  it('keeps a short line that follows noise', () => {
    expect(decode(Buffer.from('\x00\xffOK\r\nOK\r\n', 'latin1'))).toMatchObject([
      { kind: 'loss', bytes: 2 },
      { text: 'OK' },
      { text: 'OK' },
    ]);
  });

  it('gives an endless line in pieces', () => {
    const pieces = decode(text('é'.repeat(5000))).map((it) => ('text' in it ? it.text : ''));
    expect(pieces.join('')).toBe('é'.repeat(5000));
    expect(Math.max(...pieces.map((it) => Buffer.byteLength(it)))).toBe(MAX_LINE_BYTES);
  });
});

describe('faults', () => {
  const FORMAT = 'seq=%d state=%s';
  const catalog = catalogOf(FORMAT, 'boot', 'dump %H');
  const numbered = (n: number): Buffer => hashed(FORMAT, int32(n), text('idle\0'));

  it('decodes every untouched packet with one byte in 1,000 damaged', () => {
    const line = new NoisyLine(7, 1000);
    const sent = Array.from({ length: 50_000 }, (_, n) => numbered(n));
    const received = sent.map((frame) => line.pass(frame));
    const shown = new Set(textsIn(decode(Buffer.concat(received), { catalog, target: '32-bit' })));
    const spared = [...sent.keys()].filter((n) => sent[n]!.equals(received[n]!));
    expect(spared.length).toBeLessThan(49_500);
    expect(spared.filter((n) => !shown.has(`seq=${n} state=idle`))).toEqual([]);
  });

  it('gives the same events for any cut of any bytes', () => {
    const piece = fc.oneof(
      fc.uint8Array({ maxLength: 12 }),
      fc.nat().map(numbered),
      fc.tuple(fc.nat(), fc.nat(15)).map(([n, length]) => numbered(n).subarray(0, length)),
      fc.uint8Array({ maxLength: 12 }).map((bytes) => packet(bytes)),
      fc.uint8Array({ maxLength: 6 }).map((bytes) => hashed('dump %H', bytes)),
      fc.nat().map((n) => packet(text('n=%d\0'), int32(n))),
      fc.constantFrom('\r', '\n', 'some text', 'ê', 'ª').map(text),
      fc.constantFrom(Buffer.of(0xaa), Buffer.of(0xaa, 0xff), Buffer.of(0xaa, 8, 0x0a)),
    );
    const same = (pieces: Uint8Array[], sizes: number[]): void => {
      const bytes = Buffer.concat(pieces);
      expect(decode(bytes, { catalog }, sizes)).toEqual(decode(bytes, { catalog }));
    };
    fc.assert(fc.property(fc.array(piece, { maxLength: 30, size: 'max' }), chunkSizes, same), {
      seed: 2,
      numRuns: 1500,
    });
  });

  it('accounts for each of a megabyte of random bytes', () => {
    const random = seededRandom(3);
    // What a terminal obeys is not counted, and Latin-1 text does not keep its length.
    const bytes = Buffer.from(
      Array.from({ length: 1 << 20 }, () => (random() < 0.05 ? 0xaa : random() * 128)),
    ).filter((byte) => ![0, 7, 8, 0x0a, 0x0d, 0x0e, 0x0f, 0x11, 0x13, 0x1b, 0x7f].includes(byte));
    let accounted = 0;
    for (const event of decode(bytes, { catalog, formats: [cser] }, [4096])) {
      if (event.kind === 'loss') accounted += event.bytes!;
      if (event.kind === 'text') accounted += event.text.length;
      if (event.kind === 'message') accounted += event.size;
      if (event.kind === 'unknown') accounted += event.bytes.length + 7;
    }
    expect(accounted).toBe(bytes.length);
  });

  it.each(['aa', 'aaff', `aaff${int32(cserHash('dump %H')).toString('hex')}`])(
    'does linear work on a stream of the false header %s',
    (header) => {
      const lookUps = (length: number): number => {
        let count = 0;
        const counting = catalogOf('dump %H');
        // Each attempt to read a packet checks that the catalogue is still the same.
        Object.defineProperty(counting, 'revision', { get: () => (count++, 1) });
        decode(Buffer.alloc(length, header, 'hex'), { catalog: counting }, [64]);
        return count;
      };
      expect(lookUps(40_000)).toBeLessThan(4.4 * lookUps(10_000));
    },
  );

  it('does not let a false marker hold back the packet behind it', () => {
    const texts: string[] = [];
    const decoder = new LogDecoder({
      catalog,
      emit: (event) => event.kind === 'message' && texts.push(event.text),
      packet: () => {},
    });
    decoder.push(Buffer.concat([Buffer.of(0xaa, 0xf0), hashed('boot')]));
    expect(texts).toEqual(['boot']);
  });
});
