import { type Cursor, ElfError } from '../cursor';
import { joinPath } from '../paths';
import { At } from './codes';
import { type Encoding, enterTable, Form, type Value } from './forms';

const CONTENT = { path: 1, folder: 2 };
const Opcode = {
  extended: 0,
  copy: 1,
  advanceAddress: 2,
  advanceLine: 3,
  setFile: 4,
  addConstant: 8,
  addFixed: 9,
};
const Extended = { endSequence: 1, setAddress: 2 };
const MAX_PATH_LENGTH = 4096;

export interface DebugSections {
  section(name: string, at: number): Cursor;
  /** Counts what is about to be kept. */
  spend(objects: number): void;
}

/** What a table needs of its unit. */
interface TableUnit {
  dwarf: DebugSections;
  encoding: Encoding;
  root: { text(attribute: number): string | undefined };
  text(value: Value, bytes: Buffer): string | undefined;
}

export interface SourceFile {
  /** Absolute, unless the compiler was told to leave its folder out. */
  path: string;
}

/** A file or folder as the table lists it. */
interface Listed {
  name?: Value;
  folder: number;
  file?: SourceFile;
}

/** A stretch of code without gaps: the rows from `first` to before `last`. */
export interface Sequence {
  start: number;
  end: number;
  first: number;
  last: number;
}

/** Each row holds from its address to the next row's. */
export interface Rows {
  addresses: number[];
  files: number[];
  lines: number[];
  sequences: Sequence[];
}

/** A unit's source files, and the file and line of each of its instructions. */
export class LineTable {
  private readonly encoding: Encoding;
  private readonly program: Cursor;
  private readonly instructionSize: number;
  private readonly lineBase: number;
  private readonly lineRange: number;
  /** How many arguments each standard opcode has. */
  private readonly argumentCounts: Buffer;
  private readonly lists: Cursor;
  private listed?: { folders: Listed[]; files: Listed[] };
  private knownRows?: Rows;
  /** The sequences that `rowsAround` has passed, and where each starts in the program. */
  private readonly passed: { start: number; end: number; at: number; rows?: Rows }[] = [];
  private readonly unread: Cursor;

  constructor(
    private readonly unit: TableUnit,
    at: number,
  ) {
    const { body, offsetSize } = enterTable(unit.dwarf.section('line', at));
    const version = body.uint(2);
    if (version < 2 || version > 5) throw new ElfError();
    if (version === 5) body.skip(2);
    this.encoding = { ...unit.encoding, version, offsetSize };
    const header = body.enter(body.uint(offsetSize));
    this.program = body;
    this.unread = body.from(body.at);
    this.instructionSize = header.byte();
    header.skip(version >= 4 ? 2 : 1);
    this.lineBase = (header.byte() << 24) >> 24;
    this.lineRange = header.byte();
    if (this.lineRange === 0) throw new ElfError();
    this.argumentCounts = header.take(header.byte() - 1);
    this.lists = header;
  }

  get rows(): Rows {
    return (this.knownRows ??= this.readAll());
  }

  /** Only the sequence that has an address, which is far less work. Never one at address 0. */
  rowsAround(address: number): Rows | undefined {
    const { passed, unread } = this;
    for (let index = 0; index < passed.length || !unread.done; index++) {
      if (index === passed.length) {
        const { at } = unread;
        const { start = 0, end = 0 } = this.run(unread) ?? {};
        this.unit.dwarf.spend(1 + (unread.at - at) / 16);
        passed.push({ start, end, at });
      }
      const each = passed[index]!;
      if (each.start === 0 || address < each.start || address >= each.end) continue;
      if (!each.rows) {
        each.rows = { addresses: [], files: [], lines: [], sequences: [] };
        each.rows.sequences.push(this.run(unread.from(each.at), each.rows)!);
      }
      return each.rows;
    }
    return undefined;
  }

  file(index: number | undefined): SourceFile | undefined {
    const { folders, files } = (this.listed ??= this.readLists());
    const listed = files[index ?? -1];
    if (!listed?.name) return undefined;
    if (listed.file) return listed.file;
    // Folder 0 is the compiler's own, which version 5 lists again.
    const base = this.unit.root.text(At.compileFolder) ?? this.nameOf(folders[0]);
    const folder = listed.folder === 0 ? '' : this.nameOf(folders[listed.folder]);
    const path = joinPath(base, folder, this.nameOf(listed)).slice(-MAX_PATH_LENGTH);
    return (listed.file = { path });
  }

  /** The last part of each file's path, by index. Much cheaper than the whole paths. */
  fileNames(): string[] {
    return (this.listed ??= this.readLists()).files.map((listed) => {
      const name = this.nameOf(listed);
      return name.slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1);
    });
  }

  private nameOf(listed: Listed | undefined): string {
    return (listed?.name && this.unit.text(listed.name, this.lists.bytes)) ?? '';
  }

  private readLists(): { folders: Listed[]; files: Listed[] } {
    const cursor = this.lists.from(this.lists.at);
    if (this.encoding.version === 5) {
      return { folders: this.readList(cursor), files: this.readList(cursor) };
    }
    return { folders: this.readOldList(cursor, false), files: this.readOldList(cursor, true) };
  }

  private readList(cursor: Cursor): Listed[] {
    const fields = Array.from({ length: cursor.byte() }, () => ({
      content: cursor.varUint(),
      form: new Form(cursor.varUint(), this.encoding),
    }));
    const length = cursor.varUint();
    if (length > cursor.end - cursor.at) throw new ElfError();
    this.unit.dwarf.spend(length);
    return Array.from({ length }, () => {
      const listed: Listed = { folder: 0 };
      for (const { content, form } of fields) {
        if (content === CONTENT.path) listed.name = form.read(cursor);
        else if (content === CONTENT.folder) listed.folder = form.read(cursor).number;
        else form.skip(cursor);
      }
      return listed;
    });
  }

  /** Up to version 4, where both lists count from 1. */
  private readOldList(cursor: Cursor, ofFiles: boolean): Listed[] {
    const list: Listed[] = [{ folder: 0 }];
    while (cursor.byte() !== 0) {
      this.unit.dwarf.spend(1);
      const name: Value = { meaning: 'text', number: cursor.at - 1 };
      cursor.skipText();
      // A file's time and size follow its folder.
      const [folder = 0] = ofFiles ? [cursor.varUint(), cursor.varUint(), cursor.varUint()] : [];
      list.push({ name, folder });
    }
    return list;
  }

  private readAll(): Rows {
    const cursor = this.program.from(this.program.at);
    const rows: Rows = { addresses: [], files: [], lines: [], sequences: [] };
    // A row takes about four bytes here, and a quarter of an object's memory.
    this.unit.dwarf.spend((cursor.end - cursor.at) / 16);
    while (!cursor.done) {
      const sequence = this.run(cursor, rows);
      if (sequence) rows.sequences.push(sequence);
    }
    return rows;
  }

  /** Runs the program to the end of one sequence. Without `rows`, it only finds its addresses. */
  private run(cursor: Cursor, rows?: Rows): Sequence | undefined {
    const { instructionSize, lineBase, lineRange, argumentCounts } = this;
    const firstSpecial = argumentCounts.length + 1;
    const first = rows?.addresses.length ?? 0;
    let start = -1;
    let address = 0;
    let file = 1;
    let line = 1;
    while (!cursor.done) {
      const opcode = cursor.byte();
      if (opcode >= firstSpecial || opcode === Opcode.copy) {
        if (opcode >= firstSpecial) {
          address += instructionSize * Math.floor((opcode - firstSpecial) / lineRange);
          line += lineBase + ((opcode - firstSpecial) % lineRange);
        }
        if (start < 0) start = address;
        rows?.addresses.push(address);
        rows?.files.push(file);
        rows?.lines.push(line);
      } else if (opcode === Opcode.extended) {
        const length = cursor.varUint();
        const next = cursor.at + length;
        const extended = length > 0 ? cursor.byte() : 0;
        if (extended === Extended.setAddress && length <= 9) address = cursor.uint(length - 1);
        cursor.skip(next - cursor.at);
        if (extended === Extended.endSequence) {
          const last = rows?.addresses.length ?? 0;
          return start < 0 ? undefined : { start, end: address, first, last };
        }
      } else if (opcode === Opcode.advanceAddress) address += instructionSize * cursor.varUint();
      else if (opcode === Opcode.advanceLine) line += cursor.varInt();
      else if (opcode === Opcode.setFile) file = cursor.varUint();
      else if (opcode === Opcode.addFixed) address += cursor.uint(2);
      else if (opcode === Opcode.addConstant) {
        address += instructionSize * Math.floor((255 - firstSpecial) / lineRange);
      } else for (let count = argumentCounts[opcode - 1]!; count > 0; count--) cursor.varUint();
    }
    return undefined;
  }
}
