import type { Value, ValueType } from '../model';
import {
  decodeText,
  narrowInteger,
  readScalar,
  scalarSize,
  writeScalars,
  type ScalarType,
} from '../scalars';

const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;
const FIXED_32 = 5;

/** One of Protocol Buffers' scalar types. On the wire its value is a varint or some bytes. */
export interface FieldCodec {
  type: ValueType;
  wireType: number;
  read(raw: Raw): Value;
  write(value: Value): Buffer;
}

export type Raw = bigint | Buffer;

/** A message that breaks the format, or a field that is not of its declared type. */
export class MalformedMessage extends Error {}

const int = (bytes: 4 | 8, signed: boolean): ScalarType => ({ kind: 'int', bytes, signed });

const varint = (bytes: 4 | 8, signed: boolean): FieldCodec => ({
  type: int(bytes, signed),
  wireType: VARINT,
  read: (raw) => narrowInteger(signed ? BigInt.asIntN(8 * bytes, asVarint(raw)) : asVarint(raw)),
  write: (value) => writeVarint(BigInt(value as number)),
});

const zigzag = (bytes: 4 | 8): FieldCodec => ({
  type: int(bytes, true),
  wireType: VARINT,
  read: (raw) => narrowInteger((asVarint(raw) >> 1n) ^ -(asVarint(raw) & 1n)),
  write: (value) => writeVarint((BigInt(value as number) << 1n) ^ (BigInt(value as number) >> 63n)),
});

const fixed = (type: ScalarType): FieldCodec => ({
  type,
  wireType: scalarSize(type) === 4 ? FIXED_32 : FIXED_64,
  read: (raw) => readScalar(type, asBytes(raw, scalarSize(type))),
  write: (value) => writeScalars(type, [value]),
});

const delimited = (type: ValueType, read: (bytes: Buffer) => Value): FieldCodec => ({
  type,
  wireType: DELIMITED,
  read: (raw) => read(asBytes(raw)),
  write: (value) => withLength(Buffer.from(value as string | Uint8Array)),
});

export const CODECS: ReadonlyMap<string, FieldCodec> = new Map(
  Object.entries({
    bool: { ...varint(4, false), type: { kind: 'bool' }, read: (raw) => asVarint(raw) !== 0n },
    int32: varint(4, true),
    int64: varint(8, true),
    uint32: varint(4, false),
    uint64: varint(8, false),
    sint32: zigzag(4),
    sint64: zigzag(8),
    fixed32: fixed(int(4, false)),
    fixed64: fixed(int(8, false)),
    sfixed32: fixed(int(4, true)),
    sfixed64: fixed(int(8, true)),
    float: fixed({ kind: 'float', bytes: 4 }),
    double: fixed({ kind: 'float', bytes: 8 }),
    string: delimited({ kind: 'string' }, decodeText),
    bytes: delimited({ kind: 'bytes' }, (bytes) => Uint8Array.from(bytes)),
  } satisfies Record<string, FieldCodec>),
);

/** Every occurrence of a field. `path` holds its number, after those of the messages around it. */
export function findField(message: Buffer, [wanted, ...inner]: number[]): Raw[] {
  const found: Raw[] = [];
  for (const reader = new RawReader(message); !reader.done;) {
    const tag = reader.varint();
    const raw = reader.next(Number(tag & 7n));
    if (Number(tag >> 3n) === wanted) found.push(raw);
  }
  return inner.length > 0 ? found.flatMap((raw) => findField(asBytes(raw), inner)) : found;
}

/** The items of a repeated field, packed or not. */
export function readRepeated(codec: FieldCodec, found: Raw[]): Value[] {
  return found.flatMap((raw) => {
    if (codec.wireType === DELIMITED || typeof raw === 'bigint') return [codec.read(raw)];
    const items: Value[] = [];
    for (const reader = new RawReader(raw); !reader.done;) {
      items.push(codec.read(reader.next(codec.wireType)));
    }
    return items;
  });
}

/** A message that holds this one field. */
export function encodeField(
  [number = 0, ...inner]: number[],
  codec: FieldCodec,
  value: Value,
): Buffer {
  const isLeaf = inner.length === 0;
  const tag = writeVarint(BigInt(number * 8 + (isLeaf ? codec.wireType : DELIMITED)));
  const body = isLeaf ? codec.write(value) : withLength(encodeField(inner, codec, value));
  return Buffer.concat([tag, body]);
}

class RawReader {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  get done(): boolean {
    return this.at === this.bytes.length;
  }

  next(wireType: number): Raw {
    if (wireType === VARINT) return this.varint();
    if (wireType === DELIMITED) return this.take(Number(this.varint()));
    if (wireType !== FIXED_32 && wireType !== FIXED_64) throw new MalformedMessage();
    return this.take(wireType === FIXED_32 ? 4 : 8);
  }

  varint(): bigint {
    let value = 0n;
    for (let shift = 0n; shift < 70n; shift += 7n) {
      const byte = this.take(1).readUInt8();
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return BigInt.asUintN(64, value);
    }
    throw new MalformedMessage();
  }

  private take(count: number): Buffer {
    if (this.at + count > this.bytes.length) throw new MalformedMessage();
    return this.bytes.subarray(this.at, (this.at += count));
  }
}

function writeVarint(value: bigint): Buffer {
  const bytes: number[] = [];
  let rest = BigInt.asUintN(64, value);
  for (; rest >= 0x80n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Buffer.of(...bytes, Number(rest));
}

function withLength(bytes: Buffer): Buffer {
  return Buffer.concat([writeVarint(BigInt(bytes.length)), bytes]);
}

function asVarint(raw: Raw): bigint {
  if (typeof raw !== 'bigint') throw new MalformedMessage();
  return raw;
}

function asBytes(raw: Raw, length?: number): Buffer {
  if (typeof raw === 'bigint' || raw.length !== (length ?? raw.length))
    throw new MalformedMessage();
  return raw;
}
