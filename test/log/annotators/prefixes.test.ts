import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { DecoderOptions } from '../../../src/log/decoder';
import type { PlainText } from '../../../src/log/events';
import { withoutColour } from '../../../src/log/safe-text';
import { jsonLines, runCli } from '../../support/cli';
import { decode } from '../streams';

const linesOf = (log: string | Buffer, options?: Partial<DecoderOptions>, sizes?: number[]) =>
  decode(Buffer.from(log), options, sizes).filter((it): it is PlainText => it.kind === 'text');
const messageOf = ({ text, start }: PlainText): string => withoutColour(text).slice(start);
const outline = (it: PlainText) => [it.level, it.tag, it.time, messageOf(it)];
const expectedOf = (name: string) =>
  jsonLines(readFileSync(`test/recordings/${name}/expected.jsonl`, 'utf8'));
const captureOf = (name: string) => readFileSync(`test/recordings/${name}/capture.bin`);
const _ = undefined;

describe('a prefix', () => {
  it.each([
    ['W (5120) pump: dry: 3 s', 'warn', 'pump', 5120],
    ['\x1b[0;31mE (7) wifi station: dry: 3 s\x1b[0m', 'error', 'wifi station', 7],
    ['I (14:03:07.250) App::Pump: dry: 3 s', 'info', 'App::Pump', 50_587_250],
    [
      'D (26-03-01 14:03:07.250) pump: dry: 3 s',
      'debug',
      'pump',
      Date.parse('2026-03-01T14:03:07.250Z'),
    ],
    ['V (9) wifi:dry: 3 s', 'trace', 'wifi', 9],
    ['\x1b[0;33mW pump: dry: 3 s\x1b[0m', 'warn', 'pump', _],
    ['[  5120][W][pump.cpp:42] operator()(): dry: 3 s', 'warn', _, 5120],
    ['[E][pump.cpp:42] run(): dry: 3 s', 'error', _, _],
    ['[VV][sensor.pump:042][task]: dry: 3 s', 'trace', 'sensor.pump', _],
    ['[12:00:01][C][pump:042]: dry: 3 s', 'info', 'pump', _],
    ['[100:00:01.260,500] <err> pump.0: dry: 3 s', 'error', 'pump.0', 360_001_260.5],
    ['uart:~$ [    1.240000] <wrn> [main] pump: dry: 3 s', 'warn', 'pump', 1240],
    [
      '[2026-01-31T12:00:00,000000Z] <dbg> pump: dry: 3 s',
      'debug',
      'pump',
      Date.parse('2026-01-31T12:00Z'),
    ],
    ['[00:00:01.000,000] pump: dry: 3 s', _, 'pump', 1000],
    ['[00005120] <warning> pump: dry: 3 s', 'warn', 'pump', _],
    ['[ERR ][io  ]: dry: 3 s', 'error', 'io', _],
    ['F: dry: 3 s', 'error', _, _],
    ['<4>[    5.120000][   T12] dry: 3 s', 'warn', 'dry', 5120],
    ['[WARN] dry: 3 s', 'warn', _, _],
    ['ERROR: dry: 3 s', 'error', _, _],
    ['Warning: dry: 3 s', 'warn', _, _],
    ['[     620] ERROR dry: 3 s', 'error', _, 620],
    ['12.500 [debug][pump] dry: 3 s', 'debug', 'pump', 12_500],
    ['[INFO ] [1200] dry: 3 s', 'info', _, 1200],
    ['10:00:00.001 - WARNING - dry: 3 s', 'warn', _, 36_000_001],
    ['[      54] dry: 3 s', _, _, 54],
  ])('is read from %j', (line, level, tag, time) => {
    expect(linesOf(`${line}\r\n`).map(outline)).toEqual([[level, tag, time, 'dry: 3 s']]);
  });

  it.each([
    'T: 23.5 H: 40',
    'V: 3.30',
    'I: nan',
    'V battery: 3.3',
    'I am: ready',
    'error: -0.25',
    'ERROR = 4',
    'ERRORS: 0',
    'Info about the board',
    '[3] third item',
    '[12.5] x',
  ])('is not seen in %j', (line) => {
    expect(linesOf(`${line}\n`).map(outline)).toEqual([[_, _, _, line]]);
  });

  it('that plain text can have too counts once its logger was heard', () => {
    const log =
      'W pump: dry\nW: 3 tries left\nI (5) a: b\nI: up\nW pump: dry\nW: 3 tries left\nT: 23 C\n';
    expect(linesOf(log).map(({ level }) => level)).toEqual([
      _,
      _,
      'info',
      'info',
      'warn',
      'warn',
      _,
    ]);
  });

  it("of arduino-esp32 names the place, and an ESP_LOGx call's tag", () => {
    expect(linesOf('[    51][I][pump.cpp:42] run(): [io] dry\n')).toMatchObject([
      { file: 'pump.cpp', line: 42, tag: 'io' },
    ]);
  });

  it("may be the user's own, which is tried first and checked", async () => {
    const prefix = String.raw`(?<time>\d+)\|(?<level>\w)\|(?<tag>\w+)\|`;
    const run = (pattern: string) =>
      runCli(['decode', '-', '--json', '--prefix', pattern], { input: '12|w|pump|dry\n' });
    expect(jsonLines((await run(prefix)).stdout)).toEqual([
      { kind: 'text', text: '12|w|pump|dry', level: 'warn', tag: 'pump', time: 12 },
    ]);
    expect(await run('(?<level>')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Unterminated group'),
    });
    expect(await run('\\d+')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('(?<tag>'),
    });
  });
});

describe('the recordings', () => {
  it.each(['idf-weather', 'cortexm-motor', 'uno-greenhouse'])(
    '%s has its levels, tags and times',
    (name) => {
      const wanted = expectedOf(`text-logs/${name}`);
      const LEVELS: Record<string, string> = {
        E: 'error',
        W: 'warn',
        I: 'info',
        D: 'debug',
        V: 'trace',
      };
      const found = linesOf(captureOf(`text-logs/${name}`)).map(
        ({ text, level, tag, time, continues }) => {
          // The recordings give only what a line's own prefix says.
          if (continues) return [_, _, _];
          return [/^assert/.test(text) ? _ : level, tag, time];
        },
      );
      expect(found).toEqual(
        wanted.map(({ level, tag, time }) => [LEVELS[`${level}`[0]!], tag, time]),
      );
    },
  );

  it.each([
    ['text', true],
    ['text', false],
    ['text-options', true],
    ['text-options', false],
  ])("Zephyr's %s has its messages whole (colour: %s)", (name, coloured) => {
    const capture = captureOf(`zephyr/${name}`).toString();
    const log = coloured ? capture : withoutColour(capture);
    const lines = linesOf(log);
    expect(linesOf(log, {}, [1])).toEqual(lines);
    const wanted = expectedOf(`zephyr/${name}`).flatMap(
      ({ kind, text = '', data = '', level, tag, time }) => {
        const more = `${text}`.split('\n').length - 1 + Math.ceil(`${data}`.length / 32);
        const own = [kind === 'dropped' ? 'warn' : level, tag, time];
        return [[...own, _], ...Array(more).fill([...own, true])];
      },
    );
    expect(lines.map(({ level, tag, time, continues }) => [level, tag, time, continues])).toEqual(
      wanted,
    );
  });

  it("Zephyr's minimal mode has its hexdumps", () => {
    const lines = linesOf(captureOf('zephyr/text-minimal')).filter(({ continues }) => continues);
    expect(lines.map(({ level }) => level)).toEqual(['info', 'info', 'info', 'debug']);
  });
});

it('a message whose end is lost takes no more than 64 lines', () => {
  const lines = linesOf(`\x1b[0;31mE (1) a: cut\n${'plain\n'.repeat(100)}`);
  expect(lines.filter(({ continues }) => continues)).toHaveLength(64);
});

it('each start of a board is marked once', () => {
  const esp32 =
    'ets Jun  8 2016 00:22:57\n\nrst:0xc (SW_CPU_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\n';
  const others = [
    'rst:0x3 (SW_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)',
    'ESP-ROM:esp32c3-api1-20210207\nBuild:Feb  7 2021\nrst:0x1 (POWERON),boot:0xc (SPI_FAST_FLASH_BOOT)',
    ' ets Jan  8 2013,rst cause:2, boot mode:(3,6)',
    '*** Booting Zephyr OS build v4.3.0 ***',
    'MPY: soft reboot',
    'Booting the pump',
  ];
  const marked = linesOf(`${esp32}${esp32}${others.join('\n')}\n`).filter(({ reset }) => reset);
  expect(marked.map(({ text }) => text.slice(0, 4))).toEqual([
    'ets ',
    'ets ',
    'rst:',
    'ESP-',
    ' ets',
    '*** ',
    'MPY:',
  ]);
});

describe('a line that names its place', () => {
  it.each([
    ['  File "pump.py", line 9, in run', 'pump.py', _],
    ['  Datei "lib/my pump.py", Zeile 9, in run', 'lib/my pump.py', _],
    ["thread 'main' (71) panicked at src/pump.rs:9:5:", 'src/pump.rs', 'error'],
    ["!! A panic occured in 'src/pump.rs', at line 9, column 5:", 'src/pump.rs', _],
    ['assertion "n > 0" failed: file "../pump.c", line 9, function: run', '../pump.c', 'error'],
    ['Assertion failed: (n > 0), function run, file pump.c, line 9.', 'pump.c', 'error'],
    ['assert failed: run pump.c:9 (n > 0)', 'pump.c', 'error'],
    ['ASSERTION FAIL [n > 0] @ WEST_TOPDIR/app/pump.c:9', 'WEST_TOPDIR/app/pump.c', 'error'],
    ['file: "./main/pump.c" line 9', './main/pump.c', 'error'],
    ["Panic pump.cpp:9 void run(): Assertion 'n > 0' failed.", 'pump.cpp', 'error'],
    ['File: pump.cpp+9', 'pump.cpp', _],
    ['Wrong parameters value: file ../Core/pump.c on line 9', '../Core/pump.c', _],
    ['test/test_pump.c:9:test_dry:FAIL: Expected 4 Was 5', 'test/test_pump.c', 'error'],
    ['C:\\My Work\\test_pump.c:9:test_dry:PASS', 'C:\\My Work\\test_pump.c', _],
    ['I (5) pump: in pump.c(9): dry', 'pump.c', 'info'],
  ])('links %j', (text, file, level) => {
    expect(linesOf(`${text}\n`).map((it) => [it.file, it.line, it.level])).toEqual([
      [file, 9, level],
    ]);
  });

  it.each([
    'GET http://example.cc:8080/',
    'saved pump.csv:9',
    'reading pump.c now',
    `${'a/'.repeat(2000)}.c`,
  ])('is not seen in other text (%#)', (text) =>
    expect(linesOf(`${text}\n`)[0]!.file).toBeUndefined(),
  );

  it('is an error all through a traceback', () => {
    const log =
      'Traceback (most recent call last):\n  File "<stdin>", line 1\nValueError: dry\nnext\n';
    expect(linesOf(log).map(({ level, file }) => [level, file])).toEqual([
      ...Array(3).fill(['error', _]),
      [_, _],
    ]);
  });

  it('keeps stdout as it was, unless places are asked for', async () => {
    const input = 'W (5) a: assert failed: run pump.c:9 (n > 0)\n';
    expect((await runCli(['decode', '-'], { input })).stdout).toBe(input);
    expect((await runCli(['decode', '-', '--places'], { input })).stdout).toBe(
      `${input.trim()}  (pump.c:9)\n`,
    );
  });
});
