import type { ValueType } from '../../../source/prints/model';
import type { Argument } from '../../events';

/* How each type of value looks on a line. */

const [SPACE, PLUS, MINUS, POINT, ZERO] = [0x20, 0x2b, 0x2d, 0x2e, 0x30];
/** The mark is avr-libc's float, where its `printf` has none. */
const NOT_A_NUMBER = /[-+]?(?:nan|inf|ovf)|\?/iy;
const EXPONENT = /e[-+]\d+/iy;
const BYTES = /(?:0x[\da-f]{8} .*|[\da-f]{2}(?: [\da-f]{2})* ?)/y;
const BASES: Partial<Record<ValueType, { prefix: string; radix: number }>> = {
  hex: { prefix: '0x', radix: 16 },
  octal: { prefix: '0o', radix: 8 },
  binary: { prefix: '0b', radix: 2 },
};

/** Whether any text can be such a value. */
export function isFree(type: ValueType): boolean {
  return type === 'text' || type === 'unknown' || type === 'rest';
}

/** Where the shortest such value that starts at `at` ends. */
export function shortestEnd(type: ValueType, at: number): number {
  return type === 'blank' || isFree(type) ? at : at + 1;
}

/** Where the longest one ends. That is `at` if there is none. */
export function longestEnd(type: ValueType, line: string, at: number): number {
  switch (type) {
    case 'integer':
    case 'line': {
      const from = afterSign(line, at);
      const end = afterDigits(line, from, 10);
      return end > from ? end : at;
    }
    case 'number':
      return numberEnd(line, at);
    case 'blank': {
      let end = at;
      while (line.charCodeAt(end) === SPACE) end++;
      return end;
    }
    case 'char':
      return Math.min(at + 1, line.length);
    case 'bytes':
      return endOf(BYTES, line, at);
    case 'hex':
    case 'octal':
    case 'binary': {
      const { prefix, radix } = BASES[type] as { prefix: string; radix: number };
      const hasPrefix = line.slice(at, at + 2).toLowerCase() === prefix;
      return afterDigits(line, hasPrefix ? at + 2 : at, radix);
    }
    default:
      return line.length;
  }
}

export function isNumber(line: string, from: number, to: number): boolean {
  return to > from && numberEnd(line, from) >= to && line.charCodeAt(to - 1) >= ZERO;
}

/** A number where it is one: as printed, and read in its base. */
export function toArgument(type: ValueType, printed: string): Argument {
  if (type === 'text' || type === 'char' || type === 'bytes') return printed.trim();
  if (type === 'unknown' && !isNumber(printed, 0, printed.length)) return printed.trim();
  const prefix = BASES[type]?.prefix;
  const spelled = prefix && !printed.toLowerCase().startsWith(prefix) ? prefix + printed : printed;
  const number = Number(spelled);
  if (Number.isNaN(number)) return printed;
  const isExact =
    Math.abs(number) <= Number.MAX_SAFE_INTEGER || !/^(?:-?\d+|0[xob].*)$/i.test(spelled);
  return isExact ? number : BigInt(spelled);
}

function numberEnd(line: string, at: number): number {
  const from = afterSign(line, at);
  let end = afterDigits(line, from, 10);
  if (end === from) return endOf(NOT_A_NUMBER, line, at);
  if (line.charCodeAt(end) === POINT) {
    const fraction = afterDigits(line, end + 1, 10);
    if (fraction > end + 1) end = fraction;
  }
  return (line.charCodeAt(end) | 0x20) === 0x65 ? endOf(EXPONENT, line, end) : end;
}

function afterSign(line: string, at: number): number {
  const code = line.charCodeAt(at);
  return code === MINUS || code === PLUS ? at + 1 : at;
}

function afterDigits(line: string, from: number, radix: number): number {
  let at = from;
  for (; at < line.length; at++) {
    const code = line.charCodeAt(at);
    const digit = code <= 0x39 ? code - ZERO : code >= 0x41 ? (code | 0x20) - 0x57 : -1;
    if (digit < 0 || digit >= radix || (code > 0x39 && digit < 10)) break;
  }
  return at;
}

function endOf(pattern: RegExp, line: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(line) ? pattern.lastIndex : at;
}
