import { inflateSync } from 'node:zlib';
import { Cursor, ElfError, textAt } from './cursor';
import type { Section } from './section';
import { type ElfSymbol, SymbolTable } from './symbol-table';

export { ElfError, type ElfSymbol };

const MACHINES = {
  3: 'x86',
  8: 'mips',
  20: 'powerpc',
  40: 'arm',
  62: 'x86',
  83: 'avr',
  94: 'xtensa',
  105: 'msp430',
  183: 'arm',
  243: 'riscv',
} as const;

/** A family of processors; `bits` tells x86-64 from x86, and AArch64 from 32-bit Arm. */
export type Machine = (typeof MACHINES)[keyof typeof MACHINES] | 'other';

/** For all of a file's compressed sections together. */
export const MAX_INFLATED_BYTES = 256 * 1024 * 1024;
const MAX_SECTIONS = 100_000;
const MAX_SECTION_NAME_BYTES = 256;

const SECTION_SYMBOLS = 2;
const SECTION_WITHOUT_BYTES = 8;
const SECTION_FLAG = { write: 1, allocate: 2, execute: 4, compressed: 0x800 };
const COMPRESSION = { zlib: 1, zstd: 2 };
const SEGMENT_LOAD = 1;
/** In the header, for "too large: see section 0". */
const EXTENDED_INDEX = 0xffff;

export interface Segment {
  /** Where a programmer writes it. */
  loadAddress: number;
  /** Where the program uses it. */
  address: number;
  bytes: Buffer;
}

type SectionHeader = Record<
  'name' | 'type' | 'flags' | 'address' | 'offset' | 'size' | 'link',
  number
>;

export function isElf(bytes: Uint8Array): boolean {
  return bytes[0] === 0x7f && bytes[1] === 0x45 && bytes[2] === 0x4c && bytes[3] === 0x46;
}

/** Reads the headers at once, and all else when asked. Whatever is damaged throws an `ElfError`. */
export class ElfFile {
  readonly machine: Machine;
  readonly bits: 32 | 64;
  readonly littleEndian: boolean;
  /** False for an object file, whose addresses are not yet known. */
  readonly linked: boolean;
  /** Their meaning depends on the machine. */
  readonly flags: number;
  readonly sections: readonly Section[];
  private readonly headers: readonly SectionHeader[];
  private readonly segmentTable: { offset: number; entrySize: number; count: number };
  private readonly word: number;
  private symbolTable?: SymbolTable;
  private inflatedBytes = 0;

  constructor(readonly bytes: Buffer) {
    if (!isElf(bytes)) throw new ElfError();
    this.bits = bytes[4] === 2 ? 64 : 32;
    this.littleEndian = bytes[5] !== 2;
    this.word = this.bits / 8;
    const header = this.cursor(16);
    this.linked = header.uint(2) !== 1;
    this.machine = (MACHINES as Record<number, Machine>)[header.uint(2)] ?? 'other';
    header.skip(4 + this.word);
    const segmentsAt = header.uint(this.word);
    const sectionsAt = header.uint(this.word);
    this.flags = header.uint(4);
    header.skip(2);
    this.segmentTable = { offset: segmentsAt, entrySize: header.uint(2), count: header.uint(2) };
    this.headers = this.sectionHeaders(sectionsAt, header.uint(2), header.uint(2));
    const index = header.uint(2);
    const names = this.headers[index === EXTENDED_INDEX ? (this.headers[0]?.link ?? 0) : index];
    const nameBytes = names ? this.slice(names.offset, names.size) : Buffer.alloc(0);
    this.sections = this.headers.map((section) => this.section(section, nameBytes));
  }

  /** The content of each section with this name. */
  contents(name: string): Buffer[] {
    return this.sections.filter((each) => each.name === name).map((each) => each.content());
  }

  isCode(address: number): boolean {
    return this.sections.some(
      (each) => each.executable && address >= each.address && address < each.address + each.size,
    );
  }

  /** The loadable segments that have bytes in the file. */
  segments(): Segment[] {
    const { offset, entrySize, count } = this.segmentTable;
    const segments: Segment[] = [];
    for (let index = 0; index < count; index++) {
      const entry = this.cursor(offset + index * entrySize);
      if (entry.uint(4) !== SEGMENT_LOAD) continue;
      if (this.bits === 64) entry.skip(4);
      const word = (): number => entry.uint(this.word);
      const [start, address, loadAddress, size] = [word(), word(), word(), word()];
      if (size > 0) segments.push({ loadAddress, address, bytes: this.slice(start, size) });
    }
    return segments;
  }

  /** All, or those that touch a range of addresses; none in a stripped file. Each call makes a new list. */
  symbols(first = 0, last = Infinity): ElfSymbol[] {
    const table = this.headers.find(({ type }) => type === SECTION_SYMBOLS);
    if (!table) return [];
    this.symbolTable ??= new SymbolTable(
      this,
      this.slice(table.offset, table.size),
      this.sections[table.link]?.content() ?? Buffer.alloc(0),
    );
    return this.symbolTable.between(first, last);
  }

  private sectionHeaders(table: number, entrySize: number, count: number): SectionHeader[] {
    if (table === 0) return [];
    const read = (index: number): SectionHeader => {
      const entry = new Cursor(this.slice(table + index * entrySize, entrySize), this.littleEndian);
      const word = (): number => entry.uint(this.word);
      const [name, type] = [entry.uint(4), entry.uint(4)];
      const [flags, address, offset, size] = [word(), word(), word(), word()];
      return { name, type, flags, address, offset, size, link: entry.uint(4) };
    };
    const length = count || read(0).size;
    if (length > MAX_SECTIONS) throw new ElfError();
    return Array.from({ length }, (_, index) => read(index));
  }

  private section(header: SectionHeader, names: Buffer): Section {
    const { type, flags, address, offset, size } = header;
    const name = textAt(names, header.name, MAX_SECTION_NAME_BYTES);
    const allocated = (flags & SECTION_FLAG.allocate) !== 0;
    let content: Buffer | undefined;
    const read = (): Buffer => {
      if (type === SECTION_WITHOUT_BYTES) return Buffer.alloc(0);
      const bytes = this.slice(offset, size);
      if (flags & SECTION_FLAG.compressed) return this.decompress(bytes);
      // The older way, of binutils before 2.26: "ZLIB", then the size with its high byte first.
      if (!name.startsWith('.zdebug_')) return bytes;
      return this.inflate(bytes.subarray(12), new Cursor(bytes, false, 4).uint(8));
    };
    return {
      name: name.replace(/^\.zdebug_/, '.debug_'),
      address,
      size,
      allocated,
      writable: (flags & SECTION_FLAG.write) !== 0,
      executable: allocated && (flags & SECTION_FLAG.execute) !== 0,
      content: () => (content ??= read()),
    };
  }

  private decompress(bytes: Buffer): Buffer {
    const header = new Cursor(bytes, this.littleEndian);
    const method = header.uint(4);
    if (method === COMPRESSION.zstd) {
      throw new ElfError('the ELF file is compressed with zstd. Link it with -gz=zlib or -gz=none');
    }
    if (method !== COMPRESSION.zlib) throw new ElfError();
    header.at = this.word;
    return this.inflate(bytes.subarray(3 * this.word), header.uint(this.word));
  }

  private inflate(bytes: Buffer, size: number): Buffer {
    // Deflate shrinks nothing by more than 1032 to 1.
    if (size > 1032 * bytes.length) throw new ElfError();
    if (this.inflatedBytes + size > MAX_INFLATED_BYTES) {
      const limit = MAX_INFLATED_BYTES / 2 ** 20;
      throw new ElfError(`the ELF file's compressed sections are over the limit of ${limit} MB`);
    }
    try {
      // One chunk, so that the result is not copied.
      const content = inflateSync(bytes, { maxOutputLength: size + 1, chunkSize: size + 64 });
      this.inflatedBytes += size;
      return content;
    } catch {
      throw new ElfError();
    }
  }

  private cursor(at: number): Cursor {
    return new Cursor(this.bytes, this.littleEndian, at);
  }

  private slice(offset: number, size: number): Buffer {
    return this.cursor(offset).take(size);
  }
}
