import { type Cursor, ElfError } from '../cursor';

/** What the sizes of values depend on. */
export interface Encoding {
  version: number;
  addressSize: number;
  offsetSize: number;
}

/** What a value means; `other` is what nothing here needs, such as a reference to another file. */
export type Meaning =
  | 'constant'
  | 'address'
  | 'addressIndex'
  | 'text'
  | 'string'
  | 'lineString'
  | 'stringIndex'
  | 'unitReference'
  | 'reference'
  | 'rangesIndex'
  | 'block'
  | 'other';

/** How it is stored: a number of bytes, or one of these. */
type Storage =
  | number
  | 'address'
  | 'offset'
  | 'reference'
  | 'varUint'
  | 'varInt'
  | 'text'
  | `block${'' | 1 | 2 | 4}`;

const FLAG_PRESENT = 0x19;
export const INDIRECT = 0x16;
export const IMPLICIT_CONSTANT = 0x21;

const FORMS = new Map<number, [Storage, Meaning]>([
  [0x01, ['address', 'address']],
  [0x03, ['block2', 'block']],
  [0x04, ['block4', 'block']],
  [0x05, [2, 'constant']],
  [0x06, [4, 'constant']],
  [0x07, [8, 'constant']],
  [0x08, ['text', 'text']],
  [0x09, ['block', 'block']],
  [0x0a, ['block1', 'block']],
  [0x0b, [1, 'constant']],
  [0x0c, [1, 'constant']],
  [0x0d, ['varInt', 'constant']],
  [0x0e, ['offset', 'string']],
  [0x0f, ['varUint', 'constant']],
  [0x10, ['reference', 'reference']],
  [0x11, [1, 'unitReference']],
  [0x12, [2, 'unitReference']],
  [0x13, [4, 'unitReference']],
  [0x14, [8, 'unitReference']],
  [0x15, ['varUint', 'unitReference']],
  [0x17, ['offset', 'constant']],
  [0x18, ['block', 'block']],
  [FLAG_PRESENT, [0, 'constant']],
  [0x1a, ['varUint', 'stringIndex']],
  [0x1b, ['varUint', 'addressIndex']],
  [0x1c, [4, 'other']],
  [0x1d, ['offset', 'other']],
  [0x1e, [16, 'other']],
  [0x1f, ['offset', 'lineString']],
  [0x20, [8, 'other']],
  [IMPLICIT_CONSTANT, [0, 'constant']],
  [0x22, ['varUint', 'other']],
  [0x23, ['varUint', 'rangesIndex']],
  [0x24, [8, 'other']],
  [0x25, [1, 'stringIndex']],
  [0x26, [2, 'stringIndex']],
  [0x27, [3, 'stringIndex']],
  [0x28, [4, 'stringIndex']],
  [0x29, [1, 'addressIndex']],
  [0x2a, [2, 'addressIndex']],
  [0x2b, [3, 'addressIndex']],
  [0x2c, [4, 'addressIndex']],
  [0x1f01, ['varUint', 'other']],
  [0x1f02, ['varUint', 'other']],
  [0x1f20, ['offset', 'other']],
  [0x1f21, ['offset', 'other']],
]);

export interface Value {
  meaning: Meaning;
  /** For `text` and `block`, where the bytes start. */
  number: number;
}

/** How one value is stored, with the sizes of its unit filled in. */
export class Form {
  /** Missing if it varies. */
  readonly size: number | undefined;
  private readonly storage: Storage | undefined;
  private readonly meaning: Meaning;

  constructor(
    private readonly code: number,
    private readonly encoding: Encoding,
    private readonly constant = 1,
  ) {
    const form = FORMS.get(code);
    const storage = (this.storage = form?.[0]);
    this.meaning = form?.[1] ?? 'other';
    const { version, addressSize, offsetSize } = encoding;
    if (storage === 'address') this.size = addressSize;
    else if (storage === 'offset') this.size = offsetSize;
    else if (storage === 'reference') this.size = version === 2 ? addressSize : offsetSize;
    else this.size = typeof storage === 'number' ? storage : undefined;
  }

  read(cursor: Cursor): Value {
    if (this.code === INDIRECT) return this.named(cursor).read(cursor);
    const { size, storage, meaning } = this;
    let number = cursor.at;
    if (size !== undefined) number = size === 0 ? this.constant : cursor.uint(size);
    else if (storage === 'varUint') number = cursor.varUint();
    else if (storage === 'varInt') number = cursor.varInt();
    else if (meaning === 'block') {
      const length = this.blockLength(cursor);
      number = cursor.at;
      cursor.skip(length);
    } else this.skip(cursor);
    return { meaning, number };
  }

  skip(cursor: Cursor): void {
    const { size, storage } = this;
    if (size !== undefined) cursor.skip(size);
    else if (this.meaning === 'block') cursor.skip(this.blockLength(cursor));
    else if (storage === 'text') cursor.skipText();
    else if (storage === 'varUint' || storage === 'varInt') cursor.varUint();
    else if (this.code === INDIRECT) this.named(cursor).skip(cursor);
    else throw new ElfError();
  }

  private blockLength(cursor: Cursor): number {
    const { storage } = this;
    if (storage === 'block') return cursor.varUint();
    return cursor.uint(storage === 'block1' ? 1 : storage === 'block2' ? 2 : 4);
  }

  private named(cursor: Cursor): Form {
    const code = cursor.varUint();
    if (code === INDIRECT) throw new ElfError();
    return new Form(code, this.encoding);
  }
}

/** The length that starts a unit or a table. Gives a cursor that cannot read beyond it. */
export function enterTable(cursor: Cursor): { body: Cursor; offsetSize: number } {
  const short = cursor.uint(4);
  const offsetSize = short === 0xffffffff ? 8 : 4;
  const length = offsetSize === 8 ? cursor.uint(8) : short;
  return { body: cursor.enter(length), offsetSize };
}
