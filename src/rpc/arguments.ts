import { CallError } from './errors';
import type { IntegerType, Method, Parameter, Value, ValueType } from './model';
import { integerRange, narrowInteger } from './scalars';

/** How deep types and values may nest. */
export const MAX_NESTING = 32;

const INTEGER_TEXT = /^([+-]?)(0x[\da-f]+|0b[01]+|\d+)$/i;
const LONE_SURROGATE = /\p{Surrogate}/u;
/** From here on, a float of this many bytes rounds to infinity. */
const FLOAT_LIMITS = { 2: 65520, 4: 2 ** 128 - 2 ** 103, 8: Infinity };

/** Throws a `refused` CallError that names the parameter. */
export function checkArguments(method: Method, args: readonly unknown[]): Value[] {
  return parametersFor(method, args.length).map(({ type, name }, index) =>
    checkValue(type, args[index], name),
  );
}

/** One parameter for each of `count` arguments. Refuses a wrong count. */
export function parametersFor(method: Method, count: number): Parameter[] {
  const { name, parameters, rest } = method;
  const surplus = count - parameters.length;
  if (surplus === 0) return parameters;
  if (surplus > 0 && rest) return [...parameters, ...Array<Parameter>(surplus).fill(rest)];
  const names = parameters.map((parameter) => parameter.name);
  const wanted = names.length
    ? `${rest ? 'at least ' : ''}${counted(names.length, 'argument')} (${names.join(', ')})`
    : 'no arguments';
  throw new CallError('refused', `${name} takes ${wanted}, not ${count}`);
}

/**
 * Gives the value in its one normal form. Beside that form it takes what JSON can spell: 64-bit
 * integers, NaN and the infinities as strings, and bytes as `{"bytes": "00ff"}`.
 */
export function checkValue(type: ValueType, value: unknown, name: string): Value {
  switch (type.kind) {
    case 'bool':
      if (typeof value === 'boolean' || value === 0 || value === 1) return Boolean(value);
      throw expected(name, 'true or false', value);
    case 'int':
      if (type.orBool && typeof value === 'boolean') return Number(value);
      return checkInteger(type, value, name);
    case 'float':
      return checkFloat(type.bytes, value, name);
    case 'char':
      return checkCharacter(value, name);
    case 'string': {
      const text = (type.zeros && asBytes(value, name)) || checkText(value, name);
      if (!type.zeros && (text as string).includes('\0')) {
        throw refusal(name, 'a string cannot hold a zero byte');
      }
      checkLength(Buffer.byteLength(text), type.maxBytes, 'byte', name);
      return text;
    }
    case 'bytes': {
      const bytes = asBytes(value, name) ?? Uint8Array.from(checkByteList(value, name));
      checkLength(bytes.length, type.maxBytes, 'byte', name);
      return bytes;
    }
    case 'list': {
      const given = type.text && typeof value === 'string' ? Buffer.from(value) : value;
      const items = checkList(given, type.length, name);
      checkLength(items.length, type.maxLength, 'item', name);
      const group = type.flat && type.item.kind === 'record' ? type.item.members : [type.item];
      if (items.length % group.length !== 0) {
        throw refusal(name, `expected groups of ${group.length} items, not ${items.length} items`);
      }
      return items.map((item, index) =>
        checkValue(group[index % group.length] as ValueType, item, `${name}[${index}]`),
      );
    }
    case 'record': {
      const items = checkList(value, type.members.length, name);
      return type.members.map((it, index) => checkValue(it, items[index], `${name}[${index}]`));
    }
    case 'any':
      return checkUntyped(value, name, 0);
  }
}

/** Decimal, `0x` or `0b`, with any sign. */
export function readInteger(text: string): number | bigint | undefined {
  const [, sign, digits] = INTEGER_TEXT.exec(text) ?? [];
  if (digits === undefined) return undefined;
  return narrowInteger(sign === '-' ? -BigInt(digits) : BigInt(digits));
}

function checkInteger(type: IntegerType, given: unknown, name: string): number | bigint {
  const value =
    (typeof given === 'string' && type.bytes === 8 ? readInteger(given) : null) ?? given;
  const [min, max] = integerRange(type);
  const whole = typeof value === 'bigint' || (typeof value === 'number' && Number.isInteger(value));
  if (!whole) throw expected(name, `an integer from ${min} to ${max}`, given);
  if (value < min || value > max) {
    throw refusal(name, `${show(value)} is out of range (${min} to ${max})`);
  }
  const exact = narrowInteger(BigInt(value));
  if (typeof value === 'number' && typeof exact === 'bigint') {
    throw refusal(name, `${value} may have lost digits: give it as a bigint or a decimal string`);
  }
  return exact;
}

function checkFloat(bytes: 2 | 4 | 8, given: unknown, name: string): number {
  const spelled = typeof given === 'string' && /^(NaN|-?Infinity)$/.test(given);
  const value = spelled || typeof given === 'bigint' ? Number(given) : given;
  if (typeof value !== 'number') throw expected(name, 'a number', given);
  if (Number.isFinite(value) && Math.abs(value) >= FLOAT_LIMITS[bytes]) {
    throw refusal(name, `${value} is out of range for a ${8 * bytes}-bit float`);
  }
  return value;
}

function checkCharacter(value: unknown, name: string): string {
  const bytes = typeof value === 'string' ? Buffer.from(value) : asBytes(value, name);
  if (bytes?.length === 1) return String.fromCharCode(...bytes);
  throw expected(name, 'one byte (an ASCII character, or {"bytes": "e9"})', value);
}

function checkText(value: unknown, name: string): string {
  if (typeof value !== 'string') throw expected(name, 'a string', value);
  if (LONE_SURROGATE.test(value)) throw refusal(name, 'the string is not valid Unicode');
  return value;
}

function checkList(value: unknown, length: number | undefined, name: string): unknown[] {
  const list = Array.isArray(value) || ArrayBuffer.isView(value) ? value : asBytes(value, name);
  if (!list || list instanceof DataView) throw expected(name, 'a list', value);
  const items = Array.from(list as ArrayLike<unknown>);
  if (length === undefined || items.length === length) return items;
  throw refusal(name, `expected ${counted(length, 'item')}, not ${items.length}`);
}

function checkByteList(value: unknown, name: string): number[] {
  const item: ValueType = { kind: 'int', bytes: 1, signed: false };
  if (!Array.isArray(value)) throw expected(name, 'bytes, such as {"bytes": "00ff"}', value);
  return checkValue({ kind: 'list', item }, value, name) as number[];
}

function checkLength(length: number, limit: number | undefined, unit: string, name: string): void {
  if (limit === undefined || length <= limit) return;
  throw refusal(name, `at most ${counted(limit, unit)} fit, not ${length}`);
}

function checkUntyped(value: unknown, name: string, depth: number): Value {
  if (depth > MAX_NESTING) throw refusal(name, `nested more than ${MAX_NESTING} deep`);
  if (value === null || typeof value === 'boolean' || typeof value === 'number') return value;
  if (typeof value === 'bigint') return narrowInteger(value);
  if (typeof value === 'string') return checkText(value, name);
  if (typeof value !== 'object') throw expected(name, 'a value', value);
  const inner = (item: unknown): Value => checkUntyped(item, name, depth + 1);
  const bytes = asBytes(value, name);
  if (bytes) return bytes;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return checkList(value, undefined, name).map(inner);
  }
  if (Object.prototype.toString.call(value) !== '[object Object]') {
    throw refusal(name, 'only plain objects can be sent');
  }
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item)]));
}

function asBytes(value: unknown, name: string): Uint8Array | undefined {
  // A copy, since the request may wait in the queue while the caller reuses its buffer.
  if (value instanceof Uint8Array) return Uint8Array.from(value);
  if (typeof value !== 'object' || !value || !('bytes' in value)) return undefined;
  if (typeof value.bytes !== 'string' || Object.keys(value).length > 1) return undefined;
  const hex = value.bytes.replace(/\s/g, '');
  const bytes = Buffer.from(hex, 'hex');
  if (2 * bytes.length !== hex.length) throw expected(name, 'pairs of hex digits', value.bytes);
  return Uint8Array.from(bytes);
}

function counted(count: number, unit: string): string {
  return `${count} ${unit}${count === 1 ? '' : 's'}`;
}

function refusal(name: string, reason: string): CallError {
  return new CallError('refused', `${name}: ${reason}`);
}

function expected(name: string, wanted: string, value: unknown): CallError {
  return refusal(name, `expected ${wanted}, not ${show(value)}`);
}

function show(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (value instanceof Uint8Array) return counted(value.length, 'byte');
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value) return 'an object';
  const text = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return text.length > 40 ? `${text.slice(0, 40)}…` : text;
}
