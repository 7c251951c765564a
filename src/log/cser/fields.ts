import { isUtf8 } from 'node:buffer';
import { textAt } from '../../source/c-literals';
import type { Argument } from '../events';
import { NEGATIVE_NAN } from '../printf/conversions';
import type { Field } from './layouts';

/** A buffer and a view of the same bytes. */
export interface Input {
  bytes: Buffer;
  view: DataView;
}

export function inputOf(bytes: Buffer): Input {
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

export function readFields(
  fields: readonly Field[],
  input: Input,
  offset: number,
  little: boolean,
): Argument[] {
  const { bytes, view } = input;
  const args = new Array<Argument>(fields.length);
  for (let index = 0; index < args.length; index++) {
    const field = fields[index] as Field;
    const { kind, size } = field;
    const end = offset + size;
    if (kind === 'string') args[index] = textAt(bytes, offset, stringEnd(bytes, offset, end));
    else if (kind === 'float') args[index] = readFloat(view, offset, size, little);
    else if (kind === 'block') args[index] = new Uint8Array(bytes.subarray(offset, end));
    else args[index] = readInteger(field, view, offset, little);
    offset = end;
  }
  return args;
}

/** Whether every string ends in its own bytes with only zeros after it, as a fresh array does. */
export function hasTidyStrings(
  fields: readonly Field[],
  { bytes }: Input,
  offset: number,
): boolean {
  for (const { kind, size } of fields) {
    const limit = offset + size;
    if (kind === 'string') {
      let at = stringEnd(bytes, offset, limit);
      if (at === limit) return false;
      while (++at < limit) if (bytes[at] !== 0) return false;
    }
    offset = limit;
  }
  return true;
}

/** Whether every string is UTF-8 without odd control codes, as a number's bytes seldom are. */
export function hasReadableStrings(
  fields: readonly Field[],
  { bytes }: Input,
  offset: number,
): boolean {
  for (const { kind, size } of fields) {
    const end = kind === 'string' ? stringEnd(bytes, offset, offset + size) : offset;
    for (let at = offset; at < end; at++) {
      const byte = bytes[at] as number;
      if (byte >= 0x80 && !isUtf8(bytes.subarray(offset, end))) return false;
      if (!isTextByte(byte)) return false;
    }
    offset += size;
  }
  return true;
}

export function isTextByte(byte: number): boolean {
  return byte >= 0x20 || (byte >= 0x07 && byte <= 0x0d) || byte === 0x1b;
}

/** Text or an integer that is misread as a float is nearly always far larger or smaller. */
const LARGEST_ORDINARY = 1e15;

export function hasOrdinaryFloats(
  fields: readonly Field[],
  { view }: Input,
  offset: number,
  little: boolean,
): boolean {
  for (const { kind, size } of fields) {
    const value = kind === 'float' ? Math.abs(Number(readFloat(view, offset, size, little))) : 0;
    if (value > LARGEST_ORDINARY && value < Infinity) return false;
    if (value > 0 && value < 1 / LARGEST_ORDINARY) return false;
    offset += size;
  }
  return true;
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
