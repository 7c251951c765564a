import { readInteger } from '../rpc/arguments';
import type { Value, ValueType } from '../rpc/model';
import { parseJson } from '../rpc/value-json';
import { itemType } from '../rpc/value-text';

/* Values as simpleRPC's Python client reads and prints them, since scripts depend on that. */

/** `changed` hears of each value that Python's casts turn into something that it does not say. */
export function readArgument(
  word: string,
  type: ValueType,
  changed: (given: Value, sent: Value) => void,
): Value {
  const cast = (value: Value, to: ValueType | undefined): Value => {
    if (Array.isArray(value)) return value.map((item, index) => cast(item, itemType(to, index)));
    if (to?.kind === 'bool') {
      if (![true, false, 0, 1].includes(value as boolean)) changed(value, Boolean(value));
      return Boolean(value);
    }
    if (to?.kind !== 'int' && to?.kind !== 'float') return value;
    if (typeof value === 'boolean') return Number(value);
    if (typeof value === 'string') return readNumber(value.trim(), to.kind) ?? value;
    if (to.kind === 'float' || typeof value !== 'number' || !(value % 1)) return value;
    changed(value, Math.trunc(value));
    return Math.trunc(value);
  };
  const isText = type.kind === 'string' || type.kind === 'char';
  try {
    return cast(isText ? (JSON.parse(word) as Value) : parseJson(word), type);
  } catch {
    return cast(word, type);
  }
}

function readNumber(text: string, kind: 'int' | 'float'): Value | undefined {
  if (kind === 'int') return readInteger(text);
  if (/^[+-]?nan$/i.test(text)) return NaN;
  const value = Number(text.replace(/inf(inity)?$/i, 'Infinity'));
  return text === '' || Number.isNaN(value) ? undefined : value;
}

/** As `json.dumps` does it. */
export function dumpValue(value: Value, type: ValueType | undefined): string {
  if (Array.isArray(value)) {
    return `[${value.map((item, index) => dumpValue(item, itemType(type, index))).join(', ')}]`;
  }
  if (typeof value === 'number' && type?.kind === 'float') return dumpFloat(value);
  if (typeof value === 'bigint') return String(value);
  return JSON.stringify(value).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function dumpFloat(value: number): string {
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  if (!Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e16) return value.toExponential().replace(/(?<=e[+-])\d$/, '0$&');
  return Number.isInteger(value) ? `${value}.0` : String(value);
}
