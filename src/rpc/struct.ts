import type { Value, ValueType } from './model';
import { readScalar, SCALAR_LETTERS, scalarSize, writeScalars, type ScalarType } from './scalars';

/** No protocol that uses these formats has a longer frame. */
export const MAX_STRUCT_BYTES = 0xffff;

/** How a format without a prefix is laid out. It is little-endian in each. */
export type NativeLayout = 'packed' | 'aligned16' | 'aligned32' | 'aligned64';

const MAX_ALIGNMENT = { packed: 1, aligned16: 2, aligned32: 8, aligned64: 8 };
/** The letters whose size depends on the machine, as the letters that they stand for. */
const NATIVE_LETTERS: Record<NativeLayout, Record<string, string>> = {
  packed: { n: 'h', N: 'H', P: 'H' },
  aligned16: { n: 'h', N: 'H', P: 'H' },
  aligned32: { n: 'i', N: 'I', P: 'I' },
  aligned64: { n: 'q', N: 'Q', P: 'Q', l: 'q', L: 'Q' },
};

interface Field {
  type: ScalarType | { kind: 'string'; maxBytes: number; zeros: true };
  offset: number;
  size: number;
  /** The first byte holds the length. */
  counted?: boolean;
}

/** A format of Python's `struct` module. */
export class Struct {
  /** One for each value: `3B` has three, `12s` one, `x` none. */
  readonly types: ValueType[];

  private constructor(
    private readonly fields: Field[],
    readonly size: number,
    /** With the padding that C puts after the last member. */
    readonly paddedSize: number,
    private readonly littleEndian: boolean,
  ) {
    this.types = fields.map(({ type }) => type);
  }

  /** Gives `undefined` for anything that is not a format, or is over the size limit. */
  static parse(
    format: string,
    native: NativeLayout = 'packed',
    maxBytes = MAX_STRUCT_BYTES,
  ): Struct | undefined {
    const prefix = /^[<>!=@]?/.exec(format)?.[0] ?? '';
    const isNative = prefix === '' || prefix === '@';
    const layout = isNative ? native : 'packed';
    const fields: Field[] = [];
    let offset = 0;
    let widest = 1;
    for (const [, digits, letter = ''] of format.slice(prefix.length).matchAll(/(\d*)(\S)/g)) {
      const count = digits ? Number(digits) : 1;
      const type = SCALAR_LETTERS.get((isNative && NATIVE_LETTERS[layout][letter]) || letter);
      if (!type && !'spx'.includes(letter)) return undefined;
      const size = type ? scalarSize(type) : 1;
      const alignment = Math.min(size, MAX_ALIGNMENT[layout]);
      offset = Math.ceil(offset / alignment) * alignment;
      widest = Math.max(widest, alignment);
      if (offset + count * size > maxBytes) return undefined;
      if (letter === 's' || letter === 'p') {
        const counted = letter === 'p' && count > 0;
        const room = counted ? Math.min(count - 1, 0xff) : count;
        fields.push({
          type: { kind: 'string', maxBytes: room, zeros: true },
          offset,
          size: count,
          counted,
        });
      }
      for (let index = 0; type && index < count; index++) {
        fields.push({ type, offset: offset + index * size, size });
      }
      offset += count * size;
    }
    return new Struct(
      fields,
      offset,
      Math.ceil(offset / widest) * widest,
      prefix !== '>' && prefix !== '!',
    );
  }

  /** The first of the layouts in which the format has this size. */
  static fitting(format: string, size: number, layouts: NativeLayout[]): Struct | undefined {
    return layouts
      .map((layout) => Struct.parse(format, layout, size))
      .find((it) => it?.size === size);
  }

  /** The values have passed `checkValue` for `types`. */
  pack(values: readonly Value[]): Buffer {
    const bytes = Buffer.alloc(this.size);
    this.fields.forEach(({ type, offset, counted }, index) => {
      const value = values[index] as Value;
      const field =
        type.kind === 'string'
          ? Buffer.from(value as string | Uint8Array)
          : writeScalars(type, [value], this.littleEndian);
      bytes.set(counted ? [field.length, ...field] : field, offset);
    });
    return bytes;
  }

  /** Takes `size` bytes. An `s` item comes as bytes, with its padding. */
  unpack(bytes: Uint8Array): Value[] {
    return this.fields.map(({ type, offset, size, counted }) => {
      const field = bytes.subarray(offset, offset + size);
      if (counted) return Uint8Array.from(field.subarray(1, 1 + (field[0] ?? 0)));
      if (type.kind === 'string') return Uint8Array.from(field);
      return readScalar(type, field, this.littleEndian);
    });
  }
}

/** No item is no value, one item stands for itself, and several are a list. */
export function unwrapItems(items: Value[]): Value {
  return items.length > 1 ? items : (items[0] ?? null);
}
