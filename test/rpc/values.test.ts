import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkArguments, checkValue } from '../../src/rpc/arguments';
import { CallError } from '../../src/rpc/errors';
import type { Method, Value, ValueType } from '../../src/rpc/model';
import { SCALAR_LETTERS } from '../../src/rpc/scalars';
import { Struct } from '../../src/rpc/struct';
import { parseJson, toJson } from '../../src/rpc/value-json';
import { formatValue, parseValue } from '../../src/rpc/value-text';

const of = (letter: string): ValueType => SCALAR_LETTERS.get(letter)!;
const ANY: ValueType = { kind: 'any' };
const BYTES: ValueType = { kind: 'bytes', maxBytes: 2 };
const STRING: ValueType = { kind: 'string', maxBytes: 3 };
const TEXT: ValueType = { kind: 'list', item: of('B'), text: true };
const PAIR: ValueType = { kind: 'record', members: [of('c'), of('f')] };
const FLAG: ValueType = { kind: 'int', bytes: 1, signed: false, orBool: true };

describe('what a user types', () => {
  test.each<[ValueType, string, Value]>([
    [of('h'), ' -0x10 ', -16],
    [of('h'), '1e3', 1000],
    [of('Q'), '18446744073709551615', 2n ** 64n - 1n],
    [of('f'), '-inf', -Infinity],
    [of('?'), 'False', false],
    [FLAG, 'true', 1],
    [of('c'), ' ', ' '],
    [STRING, '12', '12'],
    [BYTES, '0x00 ff', Uint8Array.of(0, 255)],
    [BYTES, '[1, 2]', Uint8Array.of(1, 2)],
    [TEXT, '12', [49, 50]],
    [TEXT, '[12]', [12]],
    [TEXT, 'null', [110, 117, 108, 108]],
    [TEXT, '{"a":1}', [...Buffer.from('{"a":1}')]],
    [PAIR, '["a", NaN]', ['a', NaN]],
    [ANY, 'null', null],
    [ANY, 'on', 'on'],
    [ANY, '{"n": 9007199254740993, "s": "0x1"}', { n: 9007199254740993n, s: '0x1' }],
    [{ kind: 'any', verbatim: true }, '1.50', '1.50'],
  ])('%j reads %j', (type, text, value) => expect(parseValue(type, text, 'x')).toEqual(value));

  test.each<[ValueType, string, RegExp]>([
    [of('h'), '1.9', /expected an integer from -32768 to 32767, not 1.9/],
    [of('h'), '', /expected an integer/],
    [of('B'), '256', /out of range/],
    [of('B'), 'true', /expected an integer/],
    [of('q'), '1e18', /may have lost digits/],
    [of('f'), '1e39', /out of range/],
    [of('d'), '1e999', /out of range/],
    [of('?'), '2', /true or false/],
    [of('c'), 'é', /one byte/],
    [STRING, 'éé', /at most 3 bytes fit, not 4/],
    [STRING, 'a\0', /zero byte/],
    [BYTES, 'abc', /pairs of hex digits/],
    [PAIR, '["a"]', /expected 2 items/],
    [PAIR, '["a", "b"]', /^x\[1\]: expected a number/],
    [ANY, '['.repeat(40) + ']'.repeat(40), /nested more than 32/],
  ])('%j refuses %j', (type, text, message) => {
    expect(() => parseValue(type, text, 'x')).toThrow(message);
  });

  test.each<[ValueType, Value, string]>([
    [of('f'), Math.fround(0.05), '0.05'],
    [of('c'), 'é', 'é'],
    [PAIR, ['"', Math.fround(0.1)], '["\\"", 0.1]'],
    [BYTES, Uint8Array.of(1, 171), '01 ab'],
    [TEXT, [104, 105], 'hi'],
    [TEXT, [104, 0], '[104, 0]'],
    [STRING, 'a\0\0', 'a'],
  ])('%j shows %j', (type, value, text) => expect(formatValue(value, type)).toBe(text));
});

describe('arguments', () => {
  test('are counted', () => {
    const parameter = { name: 'pin', type: of('B'), doc: '' };
    const method: Method = { kind: 'method', name: 'f', doc: '', parameters: [parameter] };
    expect(() => checkArguments(method, [])).toThrow('f takes 1 argument (pin), not 0');
    expect(checkArguments({ ...method, rest: parameter }, [1, 2n])).toEqual([1, 2]);
  });

  test('of any kind are refused, or have a form that survives JSON', () => {
    const type = fc.constantFrom(...SCALAR_LETTERS.values(), BYTES, STRING, TEXT, PAIR);
    const given = fc.anything({
      withBigInt: true,
      withTypedArray: true,
      withDate: true,
      maxDepth: 1,
    });
    const property = fc.property(type, given, (it, value) => {
      let checked: Value;
      try {
        checked = checkValue(it, value, 'x');
      } catch (error) {
        expect(error).toBeInstanceOf(CallError);
        return;
      }
      expect(checkValue(it, toJson(checked), 'x')).toEqual(checked);
    });
    fc.assert(property, { seed: 6, numRuns: 5000 });
  });

  test('in JSON read as JSON.parse reads them, beside a number that it would spoil', () => {
    const values = [
      fc.string(),
      fc.integer(),
      fc.double({ min: -1e9, max: 1e9, noNaN: true }),
      fc.constant(null),
    ];
    const property = fc.property(fc.anything({ values }), (value) => {
      const text = JSON.stringify(value);
      expect(parseJson(`[${text}, 9007199254740993]`)).toEqual([
        JSON.parse(text),
        9007199254740993n,
      ]);
    });
    fc.assert(property, { seed: 6, numRuns: 500 });
  });
});

test("struct formats agree with Python's own module", () => {
  const item = fc.tuple(
    fc.constantFrom('', '', '1', '3', '12'),
    fc.constantFrom(...'xcbB?hHiIlLqQefdsp'),
  );
  const format = fc
    .tuple(fc.constantFrom('', '@', '=', '<', '>', '!'), fc.array(item, { maxLength: 4 }))
    .map(([prefix, items]) => prefix + items.map((it) => it.join('')).join(' '));
  const bytes = fc.uint8Array({ minLength: 420, maxLength: 420 }).map((it) => Buffer.from(it));
  const cases = fc.sample(fc.tuple(fc.oneof(format, fc.constant('BnNP')), bytes), {
    seed: 6,
    numRuns: 500,
  });
  const script = `
import json, struct, sys
for format, data in json.load(sys.stdin):
    values = struct.unpack_from(format, bytes.fromhex(data))
    plain = [it.hex() if isinstance(it, bytes) else it for it in values]
    print(json.dumps([plain, struct.pack(format, *values).hex()]))`;
  const input = JSON.stringify(cases.map(([text, data]) => [text, data.toString('hex')]));
  const answers = execFileSync('python3', ['-c', script], { input }).toString().trim().split('\n');
  expect(answers).toHaveLength(cases.length);
  cases.forEach(([text, data], index) => {
    const [expected, packed] = parseJson(answers[index]!) as [Value[], string];
    const struct = Struct.parse(text, 'aligned64')!;
    const values = struct.unpack(data);
    const plain = values.map((it) =>
      typeof it === 'string' || it instanceof Uint8Array
        ? Buffer.from(it as string, 'latin1').toString('hex')
        : it,
    );
    expect(plain, text).toEqual(expected);
    if (!values.includes(NaN)) expect(struct.pack(values).toString('hex'), text).toBe(packed);
  });
});
