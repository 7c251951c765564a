import { textToBytes } from '../../source/c-literals';
import type { Argument } from '../events';
import { fixed, hexadecimal, scientific } from './floats';
import type { Conversion } from './parse';

/** The largest width or precision. A double has at most 1,074 decimal places. */
export const MAX_WIDTH = 2048;

/** JavaScript may drop a NaN's sign, so a reader passes this in its place. */
export const NEGATIVE_NAN = '-nan';

/** A conversion whose stars are filled in. */
export interface Spec extends Conversion {
  width?: number;
  precision?: number;
}

/** Gives bytes, one a character, since widths count bytes. */
export type Writer = (value: Argument) => string;

export function createWriter(spec: Spec): Writer {
  const { letter, precision, width = 0 } = spec;
  const widest = Math.max(width, letter === 's' ? 0 : (precision ?? 0));
  if (widest > MAX_WIDTH) return () => `<width ${widest} is over the limit of ${MAX_WIDTH}>`;
  if ('diuoxXb'.includes(letter)) return integerWriter(spec);
  if ('fFeEgGaA'.includes(letter)) return floatWriter(spec);
  const pad = padder(spec, false);
  switch (letter) {
    case 's':
      return (value) => pad('', stringBytes(value).slice(0, precision));
    case 'c':
      return spec.length === 'l'
        ? (value) => pad('', textToBytes(String.fromCodePoint(codePoint(value))))
        : (value) => pad('', String.fromCharCode(Number(value) & 0xff));
    case 'p': {
      const address = integerWriter({ ...spec, letter: 'x', flags: `${spec.flags}#` });
      return (value) => (Number(value) === 0 ? pad('', '(nil)') : address(value));
    }
    default:
      return (value) =>
        pad('', Array.from(value as Uint8Array, (byte) => `0x${byte.toString(16)}`).join(':'));
  }
}

function stringBytes(value: Argument): string {
  return value instanceof Uint8Array
    ? Buffer.from(value).toString('latin1')
    : textToBytes(String(value));
}

function codePoint(value: Argument): number {
  const code = Number(value);
  return code >= 0 && code <= 0x10ffff ? code : 0xfffd;
}

function padder(
  { flags, width = 0 }: Spec,
  takesZeros: boolean,
): (prefix: string, body: string) => string {
  if (width === 0) return (prefix, body) => prefix + body;
  if (flags.includes('-')) return (prefix, body) => (prefix + body).padEnd(width);
  if (takesZeros && flags.includes('0')) {
    return (prefix, body) => prefix + body.padStart(width - prefix.length, '0');
  }
  return (prefix, body) => (prefix + body).padStart(width);
}

function plusSign(flags: string): string {
  return flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
}

const RADIX: Record<string, number> = { b: 2, o: 8, x: 16, X: 16 };

function integerWriter(spec: Spec): Writer {
  const { flags, letter, length, precision, width } = spec;
  const signed = letter === 'd' || letter === 'i';
  const radix = RADIX[letter] ?? 10;
  const bits = length === 'hh' ? 8 : length === 'h' ? 16 : 0;
  if (radix === 10 && !flags && !width && !bits && precision === undefined) {
    return (value) => `${value as number | bigint}`;
  }

  const plus = signed ? plusSign(flags) : '';
  const alternate = flags.includes('#');
  const base = alternate && 'xXb'.includes(letter) ? `0${letter}` : '';
  const pad = padder(spec, precision === undefined);
  return (argument) => {
    const value = bits ? narrow(argument as number, bits, signed) : (argument as number | bigint);
    let digits = (value < 0 ? -value : value).toString(radix);
    const isZero = digits === '0';
    if (precision !== undefined) digits = (isZero ? '' : digits).padStart(precision, '0');
    if (letter === 'X') digits = digits.toUpperCase();
    if (alternate && letter === 'o' && !digits.startsWith('0')) digits = `0${digits}`;
    return pad(value < 0 ? '-' : isZero ? plus : plus + base, digits);
  };
}

function narrow(value: number | bigint, bits: number, signed: boolean): number {
  const high = (typeof value === 'bigint' ? Number(value & 0xffffn) : value) << (32 - bits);
  return signed ? high >> (32 - bits) : high >>> (32 - bits);
}

function floatWriter(spec: Spec): Writer {
  const letter = spec.letter.toLowerCase();
  const upper = letter !== spec.letter;
  const plus = plusSign(spec.flags);
  const base = letter === 'a' ? '0x' : '';
  const digits = floatDigits(letter, spec);
  const pad = padder(spec, true);
  const padWord = padder(spec, false);
  return (argument) => {
    const value = Number(argument);
    const sign = value < 0 || Object.is(value, -0) || argument === NEGATIVE_NAN ? '-' : plus;
    const text = Number.isFinite(value)
      ? pad(sign + base, digits(Math.abs(value)))
      : padWord(sign, Number.isNaN(value) ? 'nan' : 'inf');
    return upper ? text.toUpperCase() : text;
  };
}

function floatDigits(letter: string, { flags, precision }: Spec): (value: number) => string {
  const alternate = flags.includes('#');
  const point = (digits: string): string =>
    alternate && !digits.includes('.') ? `${digits}.` : digits;
  const power = (mark: string, exponent: number, width: number): string =>
    mark + (exponent < 0 ? '-' : '+') + String(Math.abs(exponent)).padStart(width, '0');

  if (letter === 'f') return (value) => point(fixed(value, precision ?? 6));
  if (letter === 'a') {
    return (value) => {
      const [digits, exponent] = hexadecimal(value, precision);
      return point(digits) + power('p', exponent, 1);
    };
  }
  const places = letter === 'e' ? (precision ?? 6) : Math.max(precision ?? 6, 1) - 1;
  const finish = letter === 'e' || alternate ? point : dropTrailingZeros;
  return (value) => {
    const [digits, exponent] = scientific(value, places);
    return letter === 'g' && exponent >= -4 && exponent <= places
      ? finish(fixed(value, places - exponent))
      : finish(digits) + power('e', exponent, 2);
  };
}

function dropTrailingZeros(digits: string): string {
  if (!digits.includes('.')) return digits;
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, digits[end - 1] === '.' ? end - 1 : end);
}
