import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { wantedEncoding } from '../../../src/log/lines/encoding';
import { MAX_LINE_BYTES, MAX_NOISE_BYTES, TextLines } from '../../../src/log/lines/text-lines';
import { splitColours } from '../../../src/timeline/colours';
import shell from '../../recordings/zephyr/shell.json';
import { jsonLines } from '../../support/cli';
import { seededRandom } from '../../support/damage';
import { bytesOf, eventsOf, joined, PAUSE, rowsOf, utf8, type Input } from './rows';

const recording = (path: string) => readFileSync(`test/recordings/${path}`, 'latin1');
const sample = (name: string) => recording(`text/${name}.bin`);
const steps = (count: number, step: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => step(n));

/** Whole, byte by byte, and with a pause after each byte in turn. */
function check(bytes: string, rows: string[], encoding?: string): void {
  expect(rowsOf([bytes], encoding)).toEqual(rows);
  expect(eventsOf([...bytes], encoding)).toEqual(eventsOf([bytes], encoding));
  for (let cut = 1; cut < Math.min(bytes.length, bytes.length > 500 ? 20 : 500); cut++) {
    const paused = rowsOf([bytes.slice(0, cut), PAUSE, bytes.slice(cut)], encoding);
    expect(paused, `a pause after ${cut} bytes`).toEqual(rows);
  }
}

describe('the samples', () => {
  const tick = (second: number) => `[00:00:0${second}.000,000] <inf> pump: tick`;
  test.each<[string, string[], string?]>([
    ['codepage-text', ['Насос включён', 'Давление: 2.4'], 'windows-1251'],
    ['codepage-text', ['Íàñîñ âêëþ÷¸í', 'Äàâëåíèå: 2.4']],
    ['gbk-text', ['电机已经启动', '电压: 5.02 V'], 'gbk'],
    ['gbk-text', ['µç»úÒѾ\xadÆô¶¯', 'µçѹ: 5.02 V']],
    ['latin1-short', ['Kühler an', '8°C', '19°', 'Größe', 'T=25°C']],
    ['nul-padding', ['ready', 'rpm=9', 'OK', '4', '5']],
    ['overwrite', ['erase 100%', '> help']],
    ['cursor-escapes', [tick(1), tick(2), 'node:~$ ']],
    ['split-colour', ['link up']],
    ['title-escape', ['light:310', 'light:312']],
    ['utf8-aa-stall', ['校验通过', ...steps(40, (n) => `${700 + n}`)]],
  ])('%s', (name, rows, encoding) => check(sample(name), rows, encoding));

  test('ubx-nmea: each burst is one row, and each sentence starts at its $', () => {
    const bytes = sample('ubx-nmea');
    const rows = rowsOf([bytes]);
    expect(rows.map((row) => row[0]).join('')).toBe('!$$$!$$$!$$$');
    expect(rows.map((row) => (row[0] === '!' ? row.slice(2) : `${row}\r\n`)).join('')).toBe(bytes);
  });

  test.each(['cortexm-motor', 'idf-weather', 'uno-greenhouse'])('the log of %s', (name) => {
    const lines = jsonLines<{ line_text: string }>(recording(`text-logs/${name}/expected.jsonl`));
    const rows = lines.map(({ line_text }) => line_text);
    expect(rowsOf([recording(`text-logs/${name}/capture.bin`)]).map(utf8)).toEqual(rows);
  });

  test('a log of only text and colour keeps every byte of its lines', () => {
    const bytes = recording('zephyr/text/capture.bin');
    const lines = bytes.replaceAll('\0', '').trimEnd().split(/\r?\n/);
    expect(joined(eventsOf([bytes])).map(utf8)).toEqual(lines);
  });

  test("Zephyr's shell leaves no prompt before a log line", () => {
    const reads = [shell.greeting, ...shell.other.map(({ device }) => device)];
    const rows = rowsOf(reads.flatMap((hex) => [Buffer.from(hex, 'hex'), PAUSE]));
    expect(rows).toEqual(rowsOf([Buffer.from(reads.join(''), 'hex')]));
    expect(rows).toContain('uart:~$ add 20 3');
    expect(rows).toContain(`${' '.repeat(6)}Usage: add <a> <b>`);
    // This one was sent with escape sequences switched off.
    expect(rows.filter((row) => /.\[00:|\\x|^! /.test(row))).toEqual([
      'uart:~$ [00:00:45.310,000] <inf> app: fan set to 8',
    ]);
  });
});

describe('encodings', () => {
  test.each([
    ['shift_jis', '\x95\x5c\x8e\xa6 \x83\x5c\x83\x74\x83\x67 \xb1', '表示 ソフト ｱ'],
    ['gb2312', '\x81\x40\x95\x32\x82\x36!', '丂𠀀!'],
    ['big5', '\xb3\x5c\xa5\x5c', '許功'],
    ['euc-kr', '\xbf\xc2\xb5\xb5', '온도'],
    ['euc-jp', '\xb2\xb9\xc5\xd9\x8e\xb1', '温度ｱ'],
    ['ibm866', '\x8d\xa0\xe1\xae\xe1 \xa2\xaa\xab', 'Насос вкл'],
    ['latin1', '5 \x80', '5 €'],
    ['gbk', '5\xb0 \xff', '5° ÿ'],
  ])('%s', (encoding, bytes, text) => {
    check(`${bytes}\r\n`, [text], encoding);
    const timed = [...bytes].flatMap((byte, index) => [index + 1, byte]);
    expect(rowsOf(timed, encoding)).toEqual([text]);
    expect(eventsOf([`${bytes}\r\n`])).toMatchObject([{ kind: 'text' }]);
  });

  test('a second byte that looks like ASCII stays with its first, after noise too', () => {
    expect(rowsOf(['\x01\x02\x95\x5c\x8e\xa6\r\n'], 'sjis')).toEqual(['! \x01\x02', '表示']);
    check('\x1b]0;\x95\x5c\x07\x95\x5c\x8e\xa6\b\bok\n', ['表ok'], 'sjis');
  });

  test.each(['klingon', '', 'utf-16le', 'iso-2022-jp'])('"%s" is refused', (name) => {
    expect(wantedEncoding(name)).toMatch(/encoding/);
  });

  test('NULs fill a buffer, whatever is in it', () => {
    expect(rowsOf(['\0\xcd\xe0\xf1\0\0\r\n5\xb0C\0\0\0ok\0\n'])).toEqual(['Íàñ', '5°Cok']);
  });
});

describe('noise', () => {
  const randomBytes = (seed: number, length: number, lowest = 0) => {
    const random = seededRandom(seed);
    return steps(length, () => String.fromCharCode(lowest + random() * (256 - lowest))).join('');
  };
  const ESP8266 =
    'rl\0l\x9c\x9e|\0\x8cl\xe0|\x02\x0c\x0c\x8c\x0cl\xec\x0cb|\x8e\x82\r\x02\xec\x12\x92r\x92b' +
    '\x8c\xf2nn\x9elnn\x9c\xe2\n\xec\x0cb\x1cp\x8c\x8elrlrlp\xf2n\xe0\x02{l{l{l\r\x82\x82n\xfc\0';

  test.each([
    [
      `Rebooting now\xfe${ESP8266}ready\r\nOK\n`,
      ['Rebooting now', `! \xfe${ESP8266}`, 'ready', 'OK'],
    ],
    [`${ESP8266}ready\n`, [`! ${ESP8266}`, 'ready']],
    [`${ESP8266}ready\r\r\n`, [`! ${ESP8266}`, 'ready']],
    [`${ESP8266}\r\n\r\n8\xb0C\r\n`, [`! ${ESP8266}\r\n\r\n`, '8°C']],
    [`${ESP8266}\n4\n5\n`, [`! ${ESP8266}\n`, '4', '5']],
    [`${ESP8266}\rOK\r`, [`! ${ESP8266}\r`, 'OK']],
    [`${ESP8266}>>> `, [`! ${ESP8266}`, '>>> ']],
    [`${ESP8266}pump is running\x01`, [`! ${ESP8266}`, 'pump is running', '! \x01']],
    ['\x01weight 5\x04\r\n', ['! \x01', 'weight 5', '! \x04\r\n']],
    ['\x02 5 g\x03\r\n\x11ok\x13\n', ['\\x02 5 g\\x03', 'ok']],
    ['\xaa\xf0', ['! \xaa\xf0']],
    ['5\xb0C', ['5°C']],
    ['\0'.repeat(3000), [`! ${'\0'.repeat(3000)}`]],
    ['\xff\xfe\xfc\xf8\x80\n', ['! \xff\xfe\xfc\xf8\x80\n']],
  ])('the text beside it stays: %#', (bytes, rows) => expect(rowsOf([bytes])).toEqual(rows));

  test.each([
    [undefined, 0],
    [undefined, 0x80],
    ['gbk', 0],
    ['windows-1251', 0],
  ])(
    'a random stretch is one row, unless chance makes words (%s, bytes from %i)',
    (encoding, lowest) => {
      const counts = steps(200, (seed) => `\x01${randomBytes(seed, 500, lowest)}\x01`).map(
        (bytes) => rowsOf([bytes], encoding).length,
      );
      expect(counts.filter((count) => count === 1).length).toBeGreaterThanOrEqual(170);
    },
  );

  test('high bytes that fit no code page are noise', () => {
    expect(eventsOf([randomBytes(1, 60, 0x80)])).toMatchObject([{ kind: 'loss', bytes: 60 }]);
  });

  test('a long stretch goes on in further rows, with all its bytes', () => {
    const bytes = ESP8266.repeat(150);
    const rows = rowsOf([bytes]).map((row) => row.slice(2));
    expect(rows.map(({ length }) => length).slice(0, -1)).toEqual(Array(2).fill(MAX_NOISE_BYTES));
    expect(rows.join('')).toBe(bytes);
  });
});

describe('as a terminal would leave it', () => {
  test.each([
    ['abc\b \b', 'ab'],
    ['\b\babc\b\bX', 'aXc'],
    [`${utf8('温度')}\b\b  \b\bC`, '温C'],
    [`${utf8('温度')}\b \b`, '温'],
    [`${utf8('e\u0301')}\bx`, 'x'],
    ['abcdef\x1b[3D\x1b[K', 'abc'],
    ['abcdef\x1b[3D\x1b[1K', '    ef'],
    ['abcdef\x1b[2K\rx', 'x'],
    ['abcdef\x1b[2J\x1b[Hx', 'x'],
    ['abcdef\x1b[2G\x1b[2X', 'a  def'],
    ['abcdef\x1b[2G\x1b[2P', 'adef'],
    ['abcdef\x1b[2G\x1b[2@XY', 'aXYbcdef'],
    ['a\x1b[3Cb', 'a   b'],
    ['a\x1b7bc\x1b8X\x1b[sY\x1b[uZ', 'aXZ'],
    ['> \x1b7\x1b[999C\x1b[6n\x1b8ok', '> ok'],
    ['\x1b[?25la\x1b(B\x1b[2A\x1b[4:3m\x1bc\x07b', 'ab'],
    ['\x1b]8;;http://a\x1b\\link\x1b]8;;\x07\x1bPq#0\x1b\\', 'link'],
    ['\x1b]0;never ends', ']0;never ends'],
    ['\x1b]lost \x1b[31mred', ']lost red'],
    [`\x1b]${'x'.repeat(3000)}\x07`, `]${'x'.repeat(3000)}`],
  ])('%#: %j', (bytes, row) => check(`${bytes}\r\nnext\r\n`, [row, 'next']));

  test('colours follow their characters', () => {
    const [row] = joined(eventsOf(['\x1b[31mabcd\x1b[m\x1b[3D\x1b[32mX\x1b[0m\n']));
    const spans = splitColours(row!).filter(({ text }) => text);
    expect(spans.map(({ text, style }) => `${text} ${style?.colour}`)).toEqual([
      'a 1',
      'X 2',
      'cd 1',
    ]);
    expect(row).toMatch(/\[0m$/);
  });

  test('a colour stays on when the text that came with it goes', () => {
    expect(joined(eventsOf(['\x1b[31m10%\r90%\n']))).toEqual(['\x1b[31m90%']);
    expect(joined(eventsOf(['\x1b[31ma\nb\x1b[0m\r\x1b[Kc\n']))[1]).toBe('\x1b[0mc');
  });

  test('a row has the time of its own first character', () => {
    const times = (...inputs: Input[]) => eventsOf(inputs).map((it) => 'at' in it && it.at);
    expect(times(1, '$ ', 2, '\x1b[2D\x1b[J', 3, 'lo', 4, 'g\n')).toEqual([3]);
    expect(times(1, '\x1b[1m', 2, 'a', 3, 'b\rc', 4, '\r\x01', 5, '\x02')).toEqual([2, 3, 4]);
  });

  test('moves and insertions cannot make a line grow without bound', () => {
    const events = eventsOf(['x\x1b[9999999C\b\x1b[9999999@'.repeat(500)]);
    const lengths = events.map((it) => ('text' in it ? it.text.length : 0));
    expect(Math.max(...lengths)).toBeLessThan(2 * MAX_LINE_BYTES);
  });
});

describe('CR', () => {
  const percent = steps(101, (n) => `erase ${n}%`);
  test.each([
    [`${percent.join('\r')}\r\n`, ['erase 100%']],
    [`go\n${steps(1100, (n) => `\r${n}/1099`).join('')}\n`, ['go', '1099/1099']],
    ['go\n10%\r60%\rdone\n', ['go', '60%', 'done']],
    ['go\r\n\rcount 1\rcount 2\r\n', ['go', 'count 2']],
    ['[#   ]\r[##  ]\r[####]\r\n', ['[####]']],
    ['10% 900 B/s\r90% 1.2 kB/s\n', ['90% 1.2 kB/s']],
    ['wait |\rwait /\rwait -\r\n', ['wait -']],
    ['> typed\r\x1b[Klog\n', ['log']],
    ['busy\r    \rok\n', ['ok']],
    ['abcdef\r\x1b[2CX\n', ['abXdef']],
  ])('draws a line again: %#', (bytes, rows) => check(`hello\r\n${bytes}`, ['hello', ...rows]));

  test('text that erases the rest of the line draws it again', () => {
    expect(rowsOf(['connecting\rup\x1b[K\n'])).toEqual(['up']);
  });

  test.each([
    'one\rtwo\rthree\r',
    't=1\rt=2\rt=3\r\nt=4\rt=5\r\n',
    'boot\r\nt=1\rt=2\r',
    'one\n\rtwo\n\rt=1\rt=2\n\r',
    'one\r\r\ntwo\r\r\n',
    'hum 45%\rhum 46%\rhum 44%\r',
    'boot\r\nhum 45%\rhum 46%\r\n',
    'a\rb\rduty 10%\rduty 90%\r\n',
    `${percent.join('\r')}\r`,
    '\rt=1\rt=2\rt=3',
  ])('ends lines: %#', (bytes) => check(bytes, bytes.split(/[\r\n]+/).filter(Boolean)));

  test('an empty line stays, with each kind of line end that has an LF', () => {
    for (const end of ['\n', '\r\n', '\n\r', '\r\r\n'])
      check(`a${end}${end}b${end}`, ['a', '', 'b']);
  });

  test('an LF after a pause ends its line at once', () => {
    expect(eventsOf(['a\r10%\r', PAUSE, '\n\n']).slice(2)).toEqual([
      { kind: 'text', text: '', whole: '10%' },
      { kind: 'text', text: '' },
    ]);
  });

  test('a device that only sends CR has its lines finished as they come', () => {
    const finished = (line: string, count: number) => {
      const events: unknown[] = [];
      const lines = new TextLines({ emit: (it) => 'open' in it || events.push(it) });
      for (let sent = 0; sent < count; sent++) {
        lines.push(bytesOf(line), 0, line.length);
        lines.releaseWholeCharacters();
      }
      return events.length;
    };
    expect([finished('t=1\r', 1), finished('hum 45%\r', 12)]).toEqual([1, 12]);
    expect(finished('ab\bc\r', 3)).toBe(3);
  });
});

describe('pieces', () => {
  test('a line that grows is appended to, and is whole at its end', () => {
    expect(eventsOf(['a\x1b[3', PAUSE, '2mb', PAUSE, 'c\n'])).toEqual([
      { kind: 'text', text: 'a', open: true },
      { kind: 'text', text: '\x1b[32mb', open: true },
      { kind: 'text', text: 'c', whole: 'a\x1b[32mbc' },
    ]);
  });

  test('a line that is rewritten is replaced, and its last piece is no draft', () => {
    expect(eventsOf(['go\n\r1%', PAUSE, '\r50%', PAUSE]).slice(1)).toEqual([
      { kind: 'text', text: '1%', open: true, draft: true },
      { kind: 'text', text: '50%', open: true, draft: true, replaces: true },
      { kind: 'text', text: '', open: true },
    ]);
  });

  test('rewriting the end of an endless line keeps its start', () => {
    const start = 'x'.repeat(MAX_LINE_BYTES);
    expect(rowsOf([`${start}ab`, PAUSE, '\bc\n'])).toEqual([`${start}ab`, 'ac']);
  });

  const part = fc.oneof(
    fc.uint8Array({ maxLength: 6 }).map((bytes) => Buffer.from(bytes).toString('latin1')),
    fc.constantFrom('\r', '\n', '\r\n', '\b', '\0', '  ', 'some text', '5%', '50%', utf8('验')),
    fc.constantFrom('\x1b[K', '\x1b[2D', '\x1b[31m', '\x1b[0m', '\x1b]0;', '\x07', '\x1b['),
    fc.constant('y'.repeat(2047)),
  );

  test.each([undefined, 'gbk'])('any cut of any bytes gives the same events (%s)', (encoding) => {
    const same = (parts: string[], size: number): void => {
      const bytes = parts.join('');
      const chunks = bytes.match(new RegExp(`[^]{1,${size}}`, 'g')) ?? [];
      expect(eventsOf(chunks, encoding)).toEqual(eventsOf([bytes], encoding));
    };
    const parts = fc.array(part, { maxLength: 25, size: 'max' });
    fc.assert(fc.property(parts, fc.integer({ min: 1, max: 9 }), same), { seed: 1, numRuns: 150 });
  });

  test('without a sequence or a backspace, no letter is lost, wherever the pauses are', () => {
    const input = fc.constantFrom<Input>(
      ...[
        '\r',
        '\n',
        '\r\n',
        '\0',
        '\x01',
        '\xb0',
        '\xff',
        'x',
        'xyzxyzx',
        PAUSE,
        'y'.repeat(2047),
      ],
    );
    const letters = (texts: Input[]) =>
      texts.map((it) => (typeof it === 'string' ? it.replace(/[^x-z]/g, '') : '')).join('');
    const kept = (inputs: Input[]): void => {
      // Text that starts with a CR may be drawn again.
      expect(letters(joined(eventsOf(['a\rb\rc\r'.repeat(3), ...inputs])))).toBe(letters(inputs));
    };
    fc.assert(fc.property(fc.array(input, { maxLength: 12, size: 'max' }), kept), {
      seed: 1,
      numRuns: 1000,
    });
  });
});
