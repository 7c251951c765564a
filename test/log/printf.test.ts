import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFormat, splitMessage } from '../../src/log/printf/compile';
import { formatSlots } from '../../src/log/printf/parse';

const star = (min, max) => fc.integer({ min, max }).map((value) => ['*', value]);
const layout = (flags, maxPrecision) =>
  fc.tuple(
    fc.subarray([...flags]).map((chosen) => chosen.join('')),
    fc.oneof(
      fc.constant(['']),
      fc.integer({ min: 1, max: 30 }).map((width) => [`${width}`]),
      star(-30, 30),
    ),
    fc.oneof(
      fc.constantFrom([''], [''], ['.']),
      fc.nat(8).map((places) => [`.${places}`]),
      fc.nat(maxPrecision).map((places) => [`.${places}`]),
      star(-3, 20).map(([, value]) => ['.*', value]),
    ),
  );

/** A case: its format, the arguments for us, and the same spelled in C. */
function conversion([flags, [width, ...stars], [precision, ...more]], suffix, value, inC) {
  const counts = [...stars, ...more];
  const format = `[%${flags}${width}${precision}${suffix}]`;
  return { format, args: [...counts, value], c: [...counts, inC].join(', ') };
}

const integers = fc
  .tuple(
    layout('-+ #0', 25),
    fc.constantFrom('', 'hh', 'h', 'l', 'll', 'j', 'z', 't'),
    fc.constantFrom(...'diuoxX'),
    fc.oneof(fc.bigInt(-2n, 2n), fc.bigInt(-70000n, 70000n), fc.bigInt(0n, 2n ** 64n)),
  )
  .map(([spec, length, letter, raw]) => {
    const bits = ['', 'h', 'hh'].includes(length) ? 32 : 64;
    const value = 'di'.includes(letter) ? BigInt.asIntN(bits, raw) : BigInt.asUintN(bits, raw);
    const inC = `(${bits === 32 ? 'int' : 'long'})${BigInt.asUintN(64, value)}ul`;
    const ours = Number.isSafeInteger(Number(value)) ? Number(value) : value;
    return conversion(spec, length + letter, ours, inC);
  });

const floats = fc
  .tuple(
    layout('-+ #0', 130),
    fc.constantFrom(...'fFeEgGaA', 'lf'),
    fc.oneof(
      fc.double(),
      fc.float(),
      fc.integer({ min: -99999, max: 99999 }).map((value) => value / 100),
      fc.tuple(fc.nat(4000), fc.nat(10)).map(([value, shift]) => value / 2 ** shift),
      fc.tuple(fc.nat(200), fc.nat(12)).map(([value, zeros]) => (value * 10 + 5) * 10 ** zeros),
      fc.constantFrom(0, -0, Infinity, -Infinity, NaN, 5e-324, 9.5, 0.95, 1e21),
    ),
  )
  .map(([spec, letter, value]) => {
    const bits = new BigUint64Array(Float64Array.of(value).buffer)[0];
    return conversion(spec, letter, value, Number.isNaN(value) ? 'NAN' : `real(${bits}ul)`);
  });

const others = fc.oneof(
  fc
    .tuple(layout('-0', 12), fc.constantFrom('', 'a', 'motor', 'a longer text'))
    .map(([spec, text]) => conversion(spec, 's', text, `"${text}"`)),
  fc
    .tuple(layout('-', 3), fc.integer({ min: 32, max: 126 }))
    .map(([spec, code]) => conversion(spec, 'c', code, code)),
  fc
    .tuple(layout('-0', 12), fc.constantFrom(0, 1, 0x20001000))
    .map(([spec, address]) => conversion(spec, 'p', address, `(void *)${address}`)),
);

function glibcOutput(cases) {
  const folder = mkdtempSync(join(tmpdir(), 'printf-'));
  try {
    const calls = cases.map(({ format, c }) => `printf("${format}\\n", ${c});`);
    const source = `#include <math.h>\n#include <stdio.h>\n#include <string.h>
      static double real(unsigned long bits) { double d; memcpy(&d, &bits, 8); return d; }
      int main(void) {\n${calls.join('\n')}\n}`;
    writeFileSync(join(folder, 'main.c'), source);
    execFileSync('gcc', ['-w', '-fno-builtin', 'main.c', '-o', 'main'], { cwd: folder });
    return execFileSync(join(folder, 'main'), { maxBuffer: 1e8 }).toString().split('\n');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test("gives what the machine's printf gives for 12,000 seeded cases", () => {
  const any = fc.oneof(integers, floats, floats, others);
  const cases = fc.sample(any, { seed: 2024, numRuns: 12_000 });
  const expected = glibcOutput(cases);
  const wrong = cases
    .map((it, index) => ({ ...it, ours: compileFormat(it.format)(it.args), c: expected[index] }))
    .filter(({ ours, c }) => ours !== c);
  expect(wrong.slice(0, 10)).toEqual([]);
});

test.each([
  ['%H', [Uint8Array.of(0, 10, 255)], '0x0:0xa:0xff'],
  ['100%% and %y, %', [], '100% and %y, %'],
  ['[%4s] °C', ['é'], '[  é] °C'],
  ['%c%c', [0xc2, 0xb0], '°'],
  ['µ%c', [0xb0], 'µ°'],
  ['%lc', [0x2713], '✓'],
  ['%f', ['-nan'], '-nan'],
  ['%*d', [1e9, 1], '<width 1000000000 is over the limit of 2048>'],
  ['%.99999999f', [1], '<width 99999999 is over the limit of 2048>'],
])('%s', (format, args, expected) => {
  expect(compileFormat(format)(args)).toBe(expected);
});

test.each([
  ['a\n\n', [], 'a\n'],
  ['a %d\r\n', [1], 'a 1'],
  ['%s', ['a\r\n'], 'a'],
  ['%s\n', ['a\n'], 'a\n'],
])('a message of %j loses one final line end', (format, args, expected) => {
  const { words, fill } = splitMessage(format);
  expect(fill(words, args)).toBe(expected);
});

test('a star takes an argument before its value', () => {
  expect(formatSlots('t=%*.*lf%% n=%hhu')).toEqual([
    { kind: 'star', length: '', before: 't=' },
    { kind: 'star', length: '', before: 't=' },
    { kind: 'float', length: 'l', before: 't=' },
    { kind: 'unsigned', length: 'hh', before: '% n=' },
  ]);
});
