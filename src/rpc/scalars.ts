import { isUtf8 } from 'node:buffer';
import type { IntegerType, Value, ValueType } from './model';

export type ScalarType = Extract<ValueType, { kind: 'bool' | 'char' | 'int' | 'float' }>;

const int = (bytes: IntegerType['bytes'], signed: boolean): IntegerType => ({
  kind: 'int',
  bytes,
  signed,
});

/** The letters of Python's `struct`, at their standard sizes. */
export const SCALAR_LETTERS: ReadonlyMap<string, ScalarType> = new Map<string, ScalarType>([
  ['?', { kind: 'bool' }],
  ['c', { kind: 'char' }],
  ['b', int(1, true)],
  ['B', int(1, false)],
  ['h', int(2, true)],
  ['H', int(2, false)],
  ['i', int(4, true)],
  ['I', int(4, false)],
  ['l', int(4, true)],
  ['L', int(4, false)],
  ['q', int(8, true)],
  ['Q', int(8, false)],
  ['e', { kind: 'float', bytes: 2 }],
  ['f', { kind: 'float', bytes: 4 }],
  ['d', { kind: 'float', bytes: 8 }],
]);

const EXACT_LIMIT = 2n ** 53n;

/** A number where that is exact. */
export function narrowInteger(value: bigint): number | bigint {
  return value >= -EXACT_LIMIT && value <= EXACT_LIMIT ? Number(value) : value;
}

export function integerRange({ bytes, signed }: IntegerType): [min: bigint, max: bigint] {
  const span = 1n << BigInt(8 * bytes);
  return signed ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n];
}

export function scalarSize(type: ScalarType): number {
  return 'bytes' in type ? type.bytes : 1;
}

/** UTF-8, or else a character a byte, so that none is lost. */
export function decodeText(bytes: Uint8Array): string {
  return asBuffer(bytes).toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** The same memory, not a copy. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** All the whole values in `bytes`. */
export function readScalars(type: ScalarType, bytes: Uint8Array, littleEndian = true): Value[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = scalarSize(type);
  const read = readerOf(type);
  const values = new Array<Value>(Math.floor(bytes.length / size));
  for (let index = 0; index < values.length; index++) {
    values[index] = read(view, index * size, littleEndian);
  }
  return values;
}

export function readScalar(type: ScalarType, bytes: Uint8Array, littleEndian = true): Value {
  return readerOf(type)(
    new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
    0,
    littleEndian,
  );
}

/** The values have passed `checkValue`. */
export function writeScalars(
  type: ScalarType,
  values: readonly Value[],
  littleEndian = true,
): Buffer {
  const size = scalarSize(type);
  const bytes = Buffer.allocUnsafe(size * values.length);
  values.forEach((value, index) => {
    writeLittleEndian(type, value, bytes, index * size);
    if (!littleEndian) bytes.subarray(index * size, (index + 1) * size).reverse();
  });
  return bytes;
}

function writeLittleEndian(type: ScalarType, value: Value, bytes: Buffer, at: number): void {
  if (type.kind === 'bool') bytes[at] = value ? 1 : 0;
  else if (type.kind === 'char') bytes[at] = (value as string).charCodeAt(0);
  else if (type.kind === 'float') {
    if (type.bytes === 2) bytes.writeUInt16LE(toHalf(value as number), at);
    else if (type.bytes === 4) bytes.writeFloatLE(value as number, at);
    else bytes.writeDoubleLE(value as number, at);
  } else if (type.bytes === 8) {
    bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value as number | bigint)), at);
  } else if (type.signed) bytes.writeIntLE(value as number, at, type.bytes);
  else bytes.writeUIntLE(value as number, at, type.bytes);
}

type Reader = (view: DataView, at: number, littleEndian: boolean) => Value;

const FLOAT_READERS: Record<2 | 4 | 8, Reader> = {
  2: (view, at, little) => fromHalf(view.getUint16(at, little)),
  4: (view, at, little) => view.getFloat32(at, little),
  8: (view, at, little) => view.getFloat64(at, little),
};

const SIGNED_READERS: Record<IntegerType['bytes'], Reader> = {
  1: (view, at) => view.getInt8(at),
  2: (view, at, little) => view.getInt16(at, little),
  4: (view, at, little) => view.getInt32(at, little),
  8: (view, at, little) => narrowInteger(view.getBigInt64(at, little)),
};

const UNSIGNED_READERS: Record<IntegerType['bytes'], Reader> = {
  1: (view, at) => view.getUint8(at),
  2: (view, at, little) => view.getUint16(at, little),
  4: (view, at, little) => view.getUint32(at, little),
  8: (view, at, little) => narrowInteger(view.getBigUint64(at, little)),
};

function readerOf(type: ScalarType): Reader {
  switch (type.kind) {
    case 'bool':
      return (view, at) => view.getUint8(at) !== 0;
    case 'char':
      return (view, at) => String.fromCharCode(view.getUint8(at));
    case 'float':
      return FLOAT_READERS[type.bytes];
    case 'int':
      return (type.signed ? SIGNED_READERS : UNSIGNED_READERS)[type.bytes];
  }
}

function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (0x400 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

function toHalf(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  const size = Math.abs(value);
  if (size === Infinity) return sign | 0x7c00;
  const exponent = Math.max(-14, Math.floor(Math.log2(size)));
  const steps = size / 2 ** (exponent - 10);
  const nearestEven = steps % 1 === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps);
  return sign | (((exponent + 14) << 10) + nearestEven);
}
