import type { Value, ValueType } from '../model';
import { decodeText, readScalars, scalarSize, writeScalars, type ScalarType } from '../scalars';
import { uint16 } from './packets';

/** Says what is wrong with bytes from the device. */
export class Malformed extends Error {}

/** Reads a reply from its start to its end. */
export class Cursor {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  get atEnd(): boolean {
    return this.at === this.bytes.length;
  }

  take(count: number): Buffer {
    if (this.at + count > this.bytes.length) throw new Malformed('the reply is cut short');
    return this.bytes.subarray(this.at, (this.at += count));
  }

  letter(): string {
    return this.take(1).toString('latin1');
  }

  count(): number {
    return this.take(2).readUInt16LE();
  }

  text(): string {
    const end = this.bytes.indexOf(0, this.at);
    if (end < 0) throw new Malformed('a string has no end');
    return decodeText(this.take(end + 1 - this.at).subarray(0, -1));
  }
}

/** The value has passed `checkValue`. */
export function encodeValue(type: ValueType, value: Value): Uint8Array {
  const items = value as Value[];
  if (isScalar(type)) return writeScalars(type, [value]);
  if (type.kind === 'record') return encodeValues(type.members, items);
  if (type.kind !== 'list') return Buffer.from(`${value as string}\0`);
  const encoded = items.map((item) => encodeValue(type.item, item));
  return Buffer.concat(type.length === undefined ? [uint16(items.length), ...encoded] : encoded);
}

export function encodeValues(types: readonly ValueType[], values: readonly Value[]): Uint8Array {
  return Buffer.concat(types.map((type, index) => encodeValue(type, values[index] as Value)));
}

/** Without a type, the reply must be empty. */
export function decodeValue(type: ValueType | undefined, bytes: Buffer): Value {
  const cursor = new Cursor(bytes);
  const value = type ? read(type, cursor) : null;
  if (!cursor.atEnd) throw new Malformed('the reply is longer than its type');
  return value;
}

function read(type: ValueType, cursor: Cursor): Value {
  if (isScalar(type)) return readScalars(type, cursor.take(scalarSize(type)))[0] as Value;
  if (type.kind === 'record') return type.members.map((member) => read(member, cursor));
  if (type.kind !== 'list') return cursor.text();
  const { item } = type;
  const count = type.length ?? cursor.count();
  if (isScalar(item)) return readScalars(item, cursor.take(count * scalarSize(item)));
  const items: Value[] = [];
  while (items.length < count) items.push(read(item, cursor));
  return items;
}

function isScalar(type: ValueType): type is ScalarType {
  const { kind } = type;
  return kind === 'int' || kind === 'float' || kind === 'bool' || kind === 'char';
}
