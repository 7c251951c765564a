import { type Cursor, ElfError, textAt } from '../cursor';
import { lastAtMost } from '../lists';
import { type Abbreviation, Abbreviations } from './abbreviations';
import { At } from './codes';
import type { Dwarf } from './dwarf';
import { Entry, MAX_STEPS } from './entry';
import type { Encoding, Value } from './forms';
import { LineTable } from './line-table';

/** Inlined calls nest deeper than anything else, in Rust to about a hundred levels. */
const MAX_DEPTH = 5 * MAX_STEPS;

/** A unit's entries in the order of the file. Numbers, since few of them are ever looked at. */
interface Tree {
  offsets: number[];
  /** Of each entry's abbreviation. */
  codes: number[];
  /** Each entry's parent, as an index; -1 for the root. */
  parents: number[];
  /** The index after each entry's last descendant. */
  ends: number[];
}

/** What one source file left in `.debug_info`. Offsets count from the start of that section. */
export class Unit {
  private readonly abbreviations: Abbreviations;
  private readonly entries = new Map<number, Entry>();
  private knownTree?: Tree;
  private lineTable?: LineTable;

  constructor(
    readonly dwarf: Dwarf,
    readonly offset: number,
    /** At the first entry. */
    readonly body: Cursor,
    readonly encoding: Encoding,
    abbreviationsAt: number,
  ) {
    this.abbreviations = new Abbreviations(dwarf.section('abbrev', abbreviationsAt), encoding);
  }

  get root(): Entry {
    return this.entry(this.body.at);
  }

  get lines(): LineTable | undefined {
    if (this.lineTable) return this.lineTable;
    const at = this.root.number(At.lineTable);
    return at === undefined ? undefined : (this.lineTable = new LineTable(this, at));
  }

  entry(offset: number): Entry {
    let entry = this.entries.get(offset);
    if (!entry) {
      this.dwarf.spend(1);
      const cursor = this.body.from(offset);
      entry = new Entry(this, offset, this.abbreviations.get(cursor.varUint()), cursor.at);
      this.entries.set(offset, entry);
    }
    return entry;
  }

  /** All entries of the wanted shapes, at any depth. */
  find(wanted: (shape: Abbreviation) => boolean): Entry[] {
    const { offsets, codes } = this.tree;
    const fits: boolean[] = [];
    const found: Entry[] = [];
    for (let index = 0; index < codes.length; index++) {
      const code = codes[index]!;
      if ((fits[code] ??= wanted(this.abbreviations.get(code))))
        found.push(this.entry(offsets[index]!));
    }
    return found;
  }

  some(wanted: (shape: Abbreviation) => boolean): boolean {
    return this.tree.codes.some((code) => wanted(this.abbreviations.get(code)));
  }

  parentOf({ offset }: Entry): Entry | undefined {
    const parent = this.tree.parents[this.indexOf(offset)]!;
    return parent < 0 ? undefined : this.entry(this.tree.offsets[parent]!);
  }

  childrenOf({ offset }: Entry): Entry[] {
    const { offsets, ends } = this.tree;
    const index = this.indexOf(offset);
    const children: Entry[] = [];
    for (let child = index + 1; child < ends[index]!; child = ends[child]!) {
      children.push(this.entry(offsets[child]!));
    }
    return children;
  }

  /** `bytes` are the section that the value was read from. */
  text({ meaning, number }: Value, bytes = this.body.bytes): string | undefined {
    const { dwarf, encoding } = this;
    if (meaning === 'text') return textAt(bytes, number);
    if (meaning === 'string') return dwarf.section('str', number).text();
    if (meaning === 'lineString') return dwarf.section('line_str', number).text();
    if (meaning !== 'stringIndex') return undefined;
    const at = (this.root.number(At.stringOffsetsBase) ?? 0) + number * encoding.offsetSize;
    return dwarf.section('str', dwarf.section('str_offsets', at).uint(encoding.offsetSize)).text();
  }

  address(value: Value | undefined): number | undefined {
    if (value?.meaning === 'addressIndex') return this.indexedAddress(value.number);
    return value?.meaning === 'address' ? value.number : undefined;
  }

  indexedAddress(index: number): number {
    const { addressSize } = this.encoding;
    const at = (this.root.number(At.addressBase) ?? 0) + index * addressSize;
    return this.dwarf.section('addr', at).uint(addressSize);
  }

  private indexOf(offset: number): number {
    const index = lastAtMost(this.tree.offsets, offset);
    if (this.tree.offsets[index] !== offset) throw new ElfError();
    return index;
  }

  private get tree(): Tree {
    return (this.knownTree ??= this.scan());
  }

  private scan(): Tree {
    const cursor = this.body.from(this.body.at);
    const tree: Tree = { offsets: [], codes: [], parents: [], ends: [] };
    const { offsets, codes, parents, ends } = tree;
    // An entry takes about ten bytes here, and a third of an object's memory.
    this.dwarf.spend((cursor.end - cursor.at) / 30);
    let count = 0;
    let open = -1;
    let depth = 0;
    do {
      const offset = cursor.at;
      const code = cursor.done ? 0 : cursor.varUint();
      if (code === 0) {
        if (open < 0) break;
        ends[open] = count;
        open = parents[open]!;
        depth--;
        continue;
      }
      const { size, forms, hasChildren } = this.abbreviations.get(code);
      if (size !== undefined) cursor.skip(size);
      else for (let index = 0; index < forms.length; index++) forms[index]!.skip(cursor);
      offsets[count] = offset;
      codes[count] = code;
      parents[count] = open;
      ends[count] = count + 1;
      if (hasChildren) {
        open = count;
        if (++depth > MAX_DEPTH) throw new ElfError();
      }
      count++;
    } while (open >= 0);
    return tree;
  }
}
