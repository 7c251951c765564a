import { isUtf8 } from 'node:buffer';
import { checkValue, parametersFor, readInteger } from './arguments';
import { CallError } from './errors';
import type { Method, Value, ValueType } from './model';
import { asBuffer } from './scalars';
import { parseJson } from './value-json';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const HEX_BYTES = /^(0x)?([\da-f\s]*)$/i;
const BOOLEANS = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
]);

/** Reads one typed word for each parameter. */
export function parseArguments(method: Method, words: readonly string[]): Value[] {
  return parametersFor(method, words.length).map(({ type, name }, index) =>
    parseValue(type, words[index] as string, name),
  );
}

/**
 * Reads and checks what a user typed. A string is taken as it stands, bytes are hex, nested values
 * are JSON, and an untyped value is JSON if it can be, else text.
 */
export function parseValue(type: ValueType, text: string, name: string): Value {
  return checkValue(type, read(type, text, name) ?? (type.kind === 'any' ? null : text), name);
}

function read(type: ValueType, text: string, name: string): Value | undefined {
  const word = text.trim();
  switch (type.kind) {
    case 'bool':
      return BOOLEANS.get(word.toLowerCase());
    case 'int':
      return readNumber(word, name) ?? (type.orBool ? BOOLEANS.get(word.toLowerCase()) : undefined);
    case 'float':
      return readNumber(word, name);
    case 'char':
      return text.length > 1 ? tryJson(word) : text;
    case 'string':
      return text;
    case 'bytes': {
      const hex = HEX_BYTES.exec(word)?.[2];
      return hex === undefined ? tryJson(word) : { bytes: hex };
    }
    case 'list':
    case 'record': {
      const value = tryJson(word);
      if (type.kind === 'list' && type.text && !/^(\[|\{\s*"bytes")/.test(word)) return text;
      if (type.kind === 'list' && type.text) return value ?? text;
      if (value !== undefined) return value;
      throw new CallError('refused', `${name}: expected a list in JSON, such as [1, 2]`);
    }
    case 'any':
      if (type.verbatim) return text;
      return word === 'null' ? null : (tryJson(word) ?? text);
  }
}

function readNumber(word: string, name: string): number | bigint | undefined {
  if (/^nan$/i.test(word)) return NaN;
  if (/^[+-]?inf(inity)?$/i.test(word)) return word.startsWith('-') ? -Infinity : Infinity;
  const value = readInteger(word) ?? (DECIMAL.test(word) ? Number(word) : undefined);
  if (Math.abs(Number(value)) !== Infinity) return value;
  throw new CallError('refused', `${name}: the number is out of range`);
}

function tryJson(text: string): Value | undefined {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

/**
 * For people, and `parseValue` reads it back: text bare at the top, and all else on one line.
 * Control characters in bare text are left for the view to make safe.
 */
export function formatValue(value: Value, type?: ValueType): string {
  if (typeof value === 'string') return type?.kind === 'string' ? withoutPadding(value) : value;
  if (value instanceof Uint8Array) return asBuffer(value).toString('hex').replace(/..\B/g, '$& ');
  const text = type?.kind === 'list' && type.text ? spelledText(value as number[]) : undefined;
  return text ?? formatNested(value, type);
}

function formatNested(value: Value, type?: ValueType): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'number' && type?.kind === 'float' && type.bytes === 4) {
    return String(shortestSingle(value));
  }
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Uint8Array) return `{"bytes": "${asBuffer(value).toString('hex')}"}`;
  if (Array.isArray(value)) {
    return `[${value.map((item, index) => formatNested(item, itemType(type, index))).join(', ')}]`;
  }
  const entries = Object.entries(value);
  return `{${entries.map(([key, it]) => `${JSON.stringify(key)}: ${formatNested(it)}`).join(', ')}}`;
}

export function itemType(type: ValueType | undefined, index: number): ValueType | undefined {
  if (type?.kind === 'list') {
    const { item, flat } = type;
    return flat && item.kind === 'record' ? item.members[index % item.members.length] : item;
  }
  return type?.kind === 'record' ? type.members[index] : undefined;
}

/** 0.05 rather than 0.05000000074505806: the fewest digits that name the same 32-bit float. */
function shortestSingle(value: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\0') end--;
  return text.slice(0, end);
}

/** The text that these bytes spell, if they are printable UTF-8. */
export function spelledText(list: number[] | Uint8Array): string | undefined {
  const bytes = Buffer.from(list);
  const text = bytes.toString();
  return isUtf8(bytes) && /\S/.test(text) && !/[^\P{Cc}\t\r\n]/u.test(text) ? text : undefined;
}
