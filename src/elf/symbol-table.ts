import { Cursor, textAt } from './cursor';
import type { Section } from './section';

const KINDS = ['label', 'object', 'function', 'section', 'file'] as const;
const BINDINGS = ['local', 'global', 'weak'] as const;
/** Where a symbol's fields lie, for 32 and for 64 bits. */
const LAYOUTS = {
  32: { entry: 16, address: 4, size: 8, info: 12 },
  64: { entry: 24, address: 8, size: 16, info: 4 },
};

export interface ElfSymbol {
  readonly name: string;
  /** As in the file: a Thumb function's is odd. */
  readonly address: number;
  readonly size: number;
  readonly kind: (typeof KINDS)[number] | 'other';
  readonly binding: (typeof BINDINGS)[number];
  /** Missing if the symbol is undefined or a plain number. */
  readonly section: Section | undefined;
}

/** Makes objects only of the symbols that are asked for: a large program has 100,000. */
export class SymbolTable {
  private readonly view: DataView;

  constructor(
    private readonly elf: { bits: 32 | 64; littleEndian: boolean; sections: readonly Section[] },
    private readonly entries: Buffer,
    private readonly names: Buffer,
  ) {
    this.view = new DataView(entries.buffer, entries.byteOffset, entries.length);
  }

  between(first: number, last: number): ElfSymbol[] {
    const { entry, address, size } = LAYOUTS[this.elf.bits];
    const { length } = this.entries;
    const symbols: ElfSymbol[] = [];
    // The first entry stands for "no symbol".
    for (let at = entry; at + entry <= length; at += entry) {
      const start = this.word(at + address);
      if (start <= last && start + this.word(at + size) >= first) symbols.push(this.symbol(at));
    }
    return symbols;
  }

  private word(at: number): number {
    const { bits, littleEndian } = this.elf;
    if (bits === 32) return this.view.getUint32(at, littleEndian);
    return Number(this.view.getBigUint64(at, littleEndian));
  }

  private symbol(at: number): ElfSymbol {
    const { elf, names } = this;
    const layout = LAYOUTS[elf.bits];
    const cursor = new Cursor(this.entries, elf.littleEndian, at);
    const nameAt = cursor.uint(4);
    cursor.at = at + layout.info;
    const info = cursor.byte();
    cursor.skip(1);
    const section = cursor.uint(2);
    return {
      // Read when asked, so that damaged names cannot fill the memory.
      get name() {
        return textAt(names, nameAt);
      },
      address: this.word(at + layout.address),
      size: this.word(at + layout.size),
      kind: KINDS[info & 15] ?? 'other',
      binding: BINDINGS[info >> 4] ?? 'global',
      section: section === 0 ? undefined : elf.sections[section],
    };
  }
}
