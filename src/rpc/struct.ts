import type { Value, ValueType } from './model';
import { readScalar, SCALAR_LETTERS, scalarSize, writeScalars, type ScalarType } from './scalars';

/** No protocol that uses these formats has a longer frame. */
export const MAX_STRUCT_BYTES = 0xffff;

/** How a format without a prefix is laid out. It is little-endian in each. */
export type NativeLayout = 'packed' | 'aligned16' | 'aligned32' | 'aligned64';

const MAX_ALIGNMENT = { packed: 1, aligned16: 2, aligned32: 8, aligned64: 8 };
const WIDE_LONGS: Record<string, string> = { l: 'q', L: 'Q' };

interface Field {
  type: ScalarType | { kind: 'string'; maxBytes: number; zeros: true };
  offset: number;
  size: number;
}

/** A format of Python's `struct` module. */
export class Struct {
  /** One for each value: `3B` has three, `12s` one, `x` none. */
  readonly types: ValueType[];

  private constructor(
    private readonly fields: Field[],
    readonly size: number,
    private readonly littleEndian: boolean,
  ) {
    this.types = fields.map(({ type }) => type);
  }

  /** Gives `undefined` for anything that is not a format, or is over the size limit. */
  static parse(format: string, native: NativeLayout = 'packed'): Struct | undefined {
    const prefix = /^[<>!=@]?/.exec(format)?.[0] ?? '';
    const layout = prefix === '' || prefix === '@' ? native : 'packed';
    const fields: Field[] = [];
    let offset = 0;
    for (const [, digits, letter = ''] of format.slice(prefix.length).matchAll(/(\d*)(\S)/g)) {
      const count = digits ? Number(digits) : 1;
      const type = SCALAR_LETTERS.get((layout === 'aligned64' && WIDE_LONGS[letter]) || letter);
      if (!type && letter !== 's' && letter !== 'x') return undefined;
      const size = type ? scalarSize(type) : 1;
      const alignment = Math.min(size, MAX_ALIGNMENT[layout]);
      offset = Math.ceil(offset / alignment) * alignment;
      if (offset + count * size > MAX_STRUCT_BYTES) return undefined;
      if (letter === 's') {
        fields.push({
          type: { kind: 'string', maxBytes: count, zeros: true },
          offset,
          size: count,
        });
      }
      for (let index = 0; type && index < count; index++) {
        fields.push({ type, offset: offset + index * size, size });
      }
      offset += count * size;
    }
    return new Struct(fields, offset, prefix !== '>' && prefix !== '!');
  }

  /** The first of the layouts in which the format has this size. */
  static fitting(format: string, size: number, layouts: NativeLayout[]): Struct | undefined {
    return layouts.map((layout) => Struct.parse(format, layout)).find((it) => it?.size === size);
  }

  /** The values have passed `checkValue` for `types`. */
  pack(values: readonly Value[]): Buffer {
    const bytes = Buffer.alloc(this.size);
    this.fields.forEach(({ type, offset }, index) => {
      const value = values[index] as Value;
      const field =
        type.kind === 'string'
          ? Buffer.from(value as string | Uint8Array)
          : writeScalars(type, [value], this.littleEndian);
      bytes.set(field, offset);
    });
    return bytes;
  }

  /** Takes `size` bytes. An `s` item comes as bytes, with its padding. */
  unpack(bytes: Uint8Array): Value[] {
    return this.fields.map(({ type, offset, size }) => {
      const field = bytes.subarray(offset, offset + size);
      if (type.kind === 'string') return Uint8Array.from(field);
      return readScalar(type, field, this.littleEndian);
    });
  }
}
