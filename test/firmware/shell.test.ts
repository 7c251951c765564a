import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { CLOCK_HZ } from '../../src/transport/simulator/uno';
import { buildSketch, pipeThrough } from '../support/compilers';
import { buildPcDevice, SANITIZED, STRICT } from '../support/lens-device';
import { newUno } from './rig';

let elf: string;
beforeAll(async () => void ({ elf } = await buildPcDevice(SANITIZED)));

async function type(keys: string | Uint8Array): Promise<string> {
  return String(await pipeThrough(elf, ['shell'], Buffer.from(keys)));
}

/** What follows the echo of each line. */
async function answers(...lines: string[]): Promise<string[]> {
  const turns = (await type(lines.map((line) => `${line}\r`).join(''))).split(/^> /m);
  return turns.slice(1, -1).map((turn) => turn.split('\r\n').slice(1, -1).join('\n'));
}

const ANSWERS = {
  'inc 1': '2',
  '  inc   0x10 ': '17',
  'inc 0b11': '4',
  'inc?': 'inc uint8 -> uint8\nAdd one. @a: A number. @return: a + 1.',
  'i8 -128': '-128',
  'i64 -9223372036854775808': '-9223372036854775808',
  'u64 18446744073709551615': '18446744073709551615',
  'bool true': 'true',
  'bool 0': 'false',
  'char x': '"x"',
  'float -21.5': '-21.5',
  'float 100000': '100000',
  'float .001': '0.001',
  'float 0': '0',
  'float 9.9999999e9': '1e10',
  'double 1.2345678901e-300': '1.2345678901e-300',
  'text word': '"word"',
  'text "a \\"b\\" é\\n"': '"a \\"b\\" é\\n"',
  'numbers []': '[]',
  'sum [1, 2, 3] (10 0.5)': '16',
  'shape (abc [(1 2) (3 4.5)] [7 8])': '("abc", [(1, 2), (3, 4.5)], [7, 8])',
  'led.set 1': 'ok',
  'led.isOn': 'true',
  'c_add -1 2 3': '4',
  'level = 12': 'ok',
  level: '12',
  'c_gain 2': 'ok',
  'runs?': 'runs = uint32 (read-only)',
  'runs 1': 'error: it is read-only',
  'divide 1 0': 'error: division by zero',
  huge: 'error: it ran, but the result is too long',
  in: 'error: no such name; try help',
  '': '',
};

test('calls methods and sets variables of every type', async () => {
  const got = await answers(...Object.keys(ANSWERS));
  expect(Object.fromEntries(Object.keys(ANSWERS).map((line, at) => [line, got[at]]))).toEqual(
    ANSWERS,
  );
});

test('refuses arguments that do not fit their types', async () => {
  const lines = [
    ...['inc', 'inc 1 2', 'inc 256', 'inc -1', 'inc 1x', 'inc 1.5', 'inc 0x', 'i8 128', 'i8 -129'],
    ...['u64 18446744073709551616', 'bool yes', 'char xy', 'float 1e39', 'float .', 'float 1e'],
    ...['text "open', 'numbers [1 2 3 4 5]', 'numbers [1', 'sum [1 2] (1 2)', 'level 40000'],
    'shape (abcd [(1 2) (3 4)] [])',
  ];
  const got = await answers(...lines);
  expect(lines.filter((_, at) => !got[at]?.startsWith('error: expected '))).toEqual([]);
  expect(got[0]).toBe('error: expected inc uint8 -> uint8');
});

test('lists everything for help', async () => {
  const [help = ''] = await answers('help');
  expect(help.split('\n')).toEqual(
    expect.arrayContaining(['sum int8[3] (int16, float32) -> int32', 'c_refuse', 'flood = bool']),
  );
});

test('echoes, erases, and takes any line end', async () => {
  expect(await type('inc 5\b7é\x7f\x1b[1;5A\r\ninc 9\x03\b\ninc 1\n')).toBe(
    '> inc 5\b \b7é\b \b\r\n8\r\n> inc 9^C\r\n> \r\n> inc 1\r\n2\r\n> ',
  );
});

test('refuses an over-long line whole, unless it is erased back to size', async () => {
  const full = 'count 1'.padEnd(128);
  const endless = `${full}${' '.repeat(70_000)}${'\b'.repeat(65_535 - 128)}`;
  expect(await answers(`${full} `, endless, `${full}xx\b\b`)).toEqual([
    'error: the line is too long',
    'error: the line is too long',
    '[1, 1]',
  ]);
});

test('survives random keys and random words', async () => {
  const words = Object.keys(ANSWERS).flatMap((line) => line.split(/(?= )|(?=[[\]()"])/));
  const word = fc.constantFrom(...words, '\r', '\r', '\b', '\\', 'e999999', '9'.repeat(50), '-');
  const mutated = fc
    .tuple(fc.constantFrom(...Object.keys(ANSWERS)), fc.nat(30), fc.nat(3), word)
    .map(([line, at, cut, extra]) => `${line.slice(0, at)}${extra}${line.slice(at + cut)}\r`);
  const keys = fc.uint8Array({ maxLength: 300, size: 'max' });
  const input = Buffer.concat([
    ...fc.sample(mutated, { seed: 4, numRuns: 30_000 }).map((it) => Buffer.from(it)),
    ...fc.sample(keys, { seed: 4, numRuns: 1000 }),
    Buffer.from('\x03inc 41\r'),
  ]);
  expect((await type(input)).slice(-8)).toBe('\r\n42\r\n> ');
});

test('runs on the Uno, with its names in flash', async () => {
  const sketch = `#include <SerialLens.h>
    lens::Shell shell;
    LENS_EXPORT_AS("scale", [](long a, float b) { return a * b; }, "Multiply.");
    void setup() { Serial.begin(115200); shell.begin(Serial); }
    void loop() { shell.poll(); }`;
  const options = { files: { 'shell.ino': sketch }, libraries: ['firmware'], flags: STRICT };
  const uno = await newUno((await buildSketch(options)).elf);
  uno.send(Buffer.from('scale?\rscale -70000 .25\r'));
  expect(Buffer.from(uno.run(CLOCK_HZ / 20)).toString()).toBe(
    '> scale?\r\nscale int32 float32 -> float32\r\nMultiply.\r\n> scale -70000 .25\r\n-17500\r\n> ',
  );
});
