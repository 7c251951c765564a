import { isUtf8 } from 'node:buffer';
import { textAt } from '../../source/c-literals';
import type { Argument } from '../events';
import { NEGATIVE_NAN } from '../printf/conversions';
import type { Field, Layout } from './layouts';

/** A buffer and a view of the same bytes. */
export interface Input {
  bytes: Buffer;
  view: DataView;
}

export function inputOf(bytes: Buffer): Input {
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

export function readFields(layout: Layout, input: Input, at: number, little: boolean): Argument[] {
  const args = new Array<Argument>(layout.length);
  for (let index = 0; index < args.length; index++) {
    const field = layout[index] as Field;
    args[index] = readField(field, input, at, little);
    at += field.size;
  }
  return args;
}

/** Whether this layout gives the same values. It stops at the first that differs. */
export function givesSame(
  args: readonly Argument[],
  layout: Layout,
  input: Input,
  at: number,
  little: boolean,
): boolean {
  for (let index = 0; index < args.length; index++) {
    const field = layout[index] as Field;
    const value = args[index] as Argument;
    const isSame =
      typeof value === 'object'
        ? value.length === field.size
        : Object.is(value, readField(field, input, at, little));
    if (!isSame) return false;
    at += field.size;
  }
  return true;
}

/* What makes a reading unlikely. Each outweighs all that follow it. */
const UNTIDY_STRING = 2 ** 24;
const ODD_VALUE = 2 ** 16;
/** Text or an integer that is misread as a float is nearly always far larger or smaller. */
const LARGEST_ORDINARY_FLOAT = 1e15;

/** Lower is likelier. A misread integer takes in its neighbour's bytes, so small ones win a tie. */
export function oddness(layout: Layout, input: Input, at: number, little: boolean): number {
  let sum = 0;
  for (const field of layout) {
    const { kind, size } = field;
    if (kind === 'string') sum += stringOddness(input.bytes, at, at + size);
    else if (kind === 'float') {
      const value = Math.abs(Number(readFloat(input.view, at, size, little)));
      const spread = value > 0 && value < Infinity ? Math.max(value, 1 / value) : 1;
      if (spread > LARGEST_ORDINARY_FLOAT) sum += ODD_VALUE;
    } else if (kind !== 'block' && kind !== 'address') {
      sum += significantBits(input.bytes, at, size, little);
    }
    at += size;
  }
  return sum;
}

/** Whether what stands under a `%s` is no ordinary string, and has a pointer's size. */
export function mayHoldAddress(layout: Layout, { bytes }: Input, at: number): boolean {
  for (const { kind, size } of layout) {
    const fitsPointer = kind === 'string' && (size === 2 || size === 4 || size === 8);
    if (fitsPointer && stringOddness(bytes, at, at + size) > 0) return true;
    at += size;
  }
  return false;
}

export function isTextByte(byte: number): boolean {
  return byte >= 0x20 || (byte >= 0x07 && byte <= 0x0d) || byte === 0x1b;
}

/** A fresh array holds UTF-8 without odd control codes, then only zeros. A number seldom does. */
function stringOddness(bytes: Buffer, start: number, limit: number): number {
  let [at, high, isText] = [start, 0, true];
  for (; at < limit && bytes[at] !== 0; at++) {
    high |= bytes[at] as number;
    isText &&= isTextByte(bytes[at] as number);
  }
  isText &&= high < 0x80 || isUtf8(bytes.subarray(start, at));
  let isTidy = at < limit;
  while (++at < limit) isTidy &&= bytes[at] === 0;
  return (isTidy ? 0 : UNTIDY_STRING) + (isText ? 0 : ODD_VALUE);
}

/** The same for both signs, so that it does not choose between them. */
function significantBits(bytes: Buffer, at: number, size: number, little: boolean): number {
  const [top, step] = little ? [at + size - 1, -1] : [at, 1];
  const fill = (bytes[top] as number) < 0x80 ? 0 : 0xff;
  for (let left = size, from = top; left > 0; left--, from += step) {
    const byte = (bytes[from] as number) ^ fill;
    if (byte !== 0) return 8 * (left - 1) + 32 - Math.clz32(byte);
  }
  return 0;
}

function readField(field: Field, { bytes, view }: Input, at: number, little: boolean): Argument {
  const { kind, size } = field;
  if (kind === 'string') return textAt(bytes, at, stringEnd(bytes, at, at + size));
  if (kind === 'float') return readFloat(view, at, size, little);
  if (kind === 'block') return new Uint8Array(bytes.subarray(at, at + size));
  const value = readInteger(field, view, at, little);
  return kind === 'address' ? `0x${value.toString(16)}` : value;
}

function stringEnd(bytes: Buffer, start: number, limit: number): number {
  let end = start;
  while (end < limit && bytes[end] !== 0) end++;
  return end;
}

function readInteger(field: Field, view: DataView, at: number, little: boolean): number | bigint {
  const { kind, size, signed, promoted } = field;
  const shownSigned = kind === 'signed' || kind === 'star';
  if (size === 4) return shownSigned ? view.getInt32(at, little) : view.getUint32(at, little);
  if (size === 8) {
    const wide = shownSigned ? view.getBigInt64(at, little) : view.getBigUint64(at, little);
    return Number.isSafeInteger(Number(wide)) ? Number(wide) : wide;
  }
  const raw = size === 1 ? view.getUint8(at) : view.getUint16(at, little);
  const spare = 32 - 8 * size;
  const value = signed ? (raw << spare) >> spare : raw;
  const unused = 32 - 8 * promoted;
  return shownSigned ? (value << unused) >> unused : (value << unused) >>> unused;
}

function readFloat(view: DataView, at: number, size: number, little: boolean): Argument {
  if (size > 8) return readExtended(view, at);
  const value = size === 4 ? view.getFloat32(at, little) : view.getFloat64(at, little);
  const negativeNan = Number.isNaN(value) && view.getInt8(little ? at + size - 1 : at) < 0;
  return negativeNan ? NEGATIVE_NAN : value;
}

/** A PC's 80-bit `long double`, rounded to a double. */
function readExtended(view: DataView, at: number): number {
  const mantissa = view.getBigUint64(at, true);
  const top = view.getUint16(at + 8, true);
  const exponent = top & 0x7fff;
  if (exponent === 0x7fff && BigInt.asUintN(63, mantissa) !== 0n) return NaN;
  return (top >> 15 ? -1 : 1) * (Number(mantissa) / 2 ** 63) * 2 ** (exponent - 16383);
}
