import { type Cursor, ElfError } from '../cursor';
import { type Encoding, Form, IMPLICIT_CONSTANT } from './forms';

const MAX_ATTRIBUTES = 100;

/** The shape that many entries share: a tag, and which attributes follow in which forms. */
export interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  attributes: number[];
  forms: Form[];
  /** Of all values together; missing if it varies. */
  size: number | undefined;
}

/** Reads no further than it must, since of most units only the first entry is ever needed. */
export class Abbreviations {
  private readonly starts: number[] = [];
  private readonly known: Abbreviation[] = [];

  constructor(
    private readonly unread: Cursor,
    private readonly encoding: Encoding,
  ) {}

  get(code: number): Abbreviation {
    return (this.known[code] ??= this.read(this.unread.from(this.starts[code] ?? this.find(code))));
  }

  /** Works on the bytes themselves: a first question passes over most of `.debug_abbrev`. */
  private find(wanted: number): number {
    const { unread } = this;
    const { bytes, end } = unread;
    for (;;) {
      const cursor = unread.from(unread.at);
      const code = cursor.varUint();
      if (code === 0) throw new ElfError();
      const start = (this.starts[code] = cursor.at);
      cursor.varUint();
      let at = cursor.at + 1;
      while (at < end && bytes[at] !== 0) {
        while (bytes[at++]! >= 128);
        if (bytes[at] === IMPLICIT_CONSTANT) at++;
        while (bytes[at++]! >= 128);
      }
      unread.at = at + 2;
      if (code === wanted) return start;
    }
  }

  private read(cursor: Cursor): Abbreviation {
    const tag = cursor.varUint();
    const hasChildren = cursor.byte() !== 0;
    const attributes: number[] = [];
    const forms: Form[] = [];
    let size: number | undefined = 0;
    for (let attribute = cursor.varUint(); attribute !== 0; attribute = cursor.varUint()) {
      const code = cursor.varUint();
      const form = new Form(code, this.encoding, code === IMPLICIT_CONSTANT ? cursor.varInt() : 1);
      if (attributes.push(attribute) > MAX_ATTRIBUTES) throw new ElfError();
      forms.push(form);
      size = size === undefined || form.size === undefined ? undefined : size + form.size;
    }
    return { tag, hasChildren, attributes, forms, size };
  }
}
