import { Cursor, textAt } from './cursor';
import type { ElfFile, Section } from './elf-file';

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
  private readonly addresses: Float64Array;
  private readonly sizes: Float64Array;

  constructor(
    private readonly elf: ElfFile,
    private readonly entries: Buffer,
    private readonly names: Buffer,
  ) {
    this.addresses = this.column(LAYOUTS[elf.bits].address);
    this.sizes = this.column(LAYOUTS[elf.bits].size);
  }

  between(first: number, last: number): ElfSymbol[] {
    const { addresses, sizes } = this;
    const symbols: ElfSymbol[] = [];
    // The first entry stands for "no symbol".
    for (let index = 1; index < addresses.length; index++) {
      const address = addresses[index]!;
      if (address <= last && address + sizes[index]! >= first) symbols.push(this.symbol(index));
    }
    return symbols;
  }

  private column(offset: number): Float64Array {
    const { bits, littleEndian } = this.elf;
    const { entry } = LAYOUTS[bits];
    const view = new DataView(this.entries.buffer, this.entries.byteOffset, this.entries.length);
    const values = new Float64Array(Math.floor(view.byteLength / entry));
    for (let index = 0, at = offset; index < values.length; index++, at += entry) {
      values[index] =
        bits === 32
          ? view.getUint32(at, littleEndian)
          : Number(view.getBigUint64(at, littleEndian));
    }
    return values;
  }

  private symbol(index: number): ElfSymbol {
    const { elf, names } = this;
    const layout = LAYOUTS[elf.bits];
    const cursor = new Cursor(this.entries, elf.littleEndian, index * layout.entry);
    const nameAt = cursor.uint(4);
    cursor.at = index * layout.entry + layout.info;
    const info = cursor.byte();
    cursor.skip(1);
    const section = cursor.uint(2);
    return {
      // Read when asked, so that damaged names cannot fill the memory.
      get name() {
        return textAt(names, nameAt);
      },
      address: this.addresses[index]!,
      size: this.sizes[index]!,
      kind: KINDS[info & 15] ?? 'other',
      binding: BINDINGS[info >> 4] ?? 'global',
      section: section === 0 ? undefined : elf.sections[section],
    };
  }
}
