import { type Cursor, ElfError, textAt } from '../cursor';
import type { ElfFile } from '../elf-file';
import { lastAtMost } from '../lists';
import { type Abbreviation, Abbreviations } from './abbreviations';
import { At, Tag } from './codes';
import type { Encoding, Value } from './forms';
import { LineTable, type DebugSections } from './line-table';

/* A unit and its entries are one tree, in which each leads to the other. */

/** For chains of references, which only in a damaged file are longer, or go in a circle. */
export const MAX_STEPS = 200;

/** Inlined calls nest deeper than anything else, in Rust to about a hundred levels. */
const MAX_DEPTH = 5 * MAX_STEPS;

interface AllUnits extends DebugSections {
  readonly elf: ElfFile;
  unitAt(offset: number): Unit | undefined;
}

/** A unit's entries in the order of the file. Numbers, since few of them are ever looked at. */
interface Tree {
  offsets: Int32Array;
  /** Of each entry's abbreviation. */
  codes: Int32Array;
  /** Each entry's parent, as an index; -1 for the root. */
  parents: Int32Array;
  /** The index after each entry's last descendant. */
  ends: Int32Array;
}

/** What one source file left in `.debug_info`. Offsets count from the start of that section. */
export class Unit {
  private readonly abbreviations: Abbreviations;
  private readonly entries = new Map<number, Entry>();
  private knownTree?: Tree;
  private lineTable?: LineTable;

  constructor(
    readonly dwarf: AllUnits,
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
    // An entry takes about ten bytes here, and a third of an object's memory.
    this.dwarf.spend((cursor.end - cursor.at) / 30);
    const column = (): Int32Array => new Int32Array(1 + (cursor.end - cursor.at) / 8);
    let [offsets, codes, parents, ends] = [column(), column(), column(), column()];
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
      if (count === offsets.length) {
        [offsets, codes, parents, ends] = [
          doubled(offsets),
          doubled(codes),
          doubled(parents),
          doubled(ends),
        ];
      }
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
    const used = (all: Int32Array): Int32Array => all.subarray(0, count);
    return { offsets: used(offsets), codes: used(codes), parents: used(parents), ends: used(ends) };
  }
}

/** One node of a unit's tree: a function, a variable, a type. Its values are read when asked. */
export class Entry {
  readonly tag: number;

  constructor(
    readonly unit: Unit,
    readonly offset: number,
    private readonly shape: Abbreviation,
    private readonly valuesAt: number,
  ) {
    this.tag = shape.tag;
  }

  get parent(): Entry | undefined {
    return this.unit.parentOf(this);
  }

  get children(): Entry[] {
    return this.shape.hasChildren ? this.unit.childrenOf(this) : [];
  }

  get name(): string | undefined {
    return this.holder(At.name)?.text(At.name);
  }

  get linkageName(): string | undefined {
    const inherited = (attribute: number): string | undefined =>
      this.holder(attribute)?.text(attribute);
    return inherited(At.linkageName) ?? inherited(At.oldLinkageName);
  }

  get type(): Entry | undefined {
    return this.holder(At.type)?.entry(At.type);
  }

  get line(): number | undefined {
    return this.holder(At.declLine)?.number(At.declLine);
  }

  get file(): string | undefined {
    const holder = this.holder(At.declFile);
    return holder?.unit.lines?.file(holder.number(At.declFile))?.path;
  }

  /** For an inlined or specialised copy, the entry that describes the source; else itself. */
  get origin(): Entry {
    return follow(this, (entry) => entry.entry(At.abstractOrigin));
  }

  /** The first declaration, which stands in the class or namespace that it belongs to. */
  get declaration(): Entry {
    return follow(this, completed);
  }

  /** With the classes and namespaces around it, as in `motor::Pid::step`. */
  get qualifiedName(): string {
    const names: string[] = [];
    follow(this.declaration, ({ name, parent }) => {
      if (name !== undefined) names.unshift(name);
      return parent?.isRecord || parent?.tag === Tag.namespace ? parent.declaration : undefined;
    });
    return names.join('::');
  }

  get isRecord(): boolean {
    return this.tag === Tag.structure || this.tag === Tag.class || this.tag === Tag.union;
  }

  has(attribute: number): boolean {
    return this.shape.attributes.includes(attribute);
  }

  /** The entry that has this attribute: this one, or one that it completes. */
  holder(attribute: number): Entry | undefined {
    const last = follow(this, (entry) => (entry.has(attribute) ? undefined : completed(entry)));
    return last.has(attribute) ? last : undefined;
  }

  value(attribute: number): Value | undefined {
    const index = this.shape.attributes.indexOf(attribute);
    if (index < 0) return undefined;
    const cursor = this.unit.body.from(this.valuesAt);
    for (let before = 0; before < index; before++) this.shape.forms[before]!.skip(cursor);
    return this.shape.forms[index]!.read(cursor);
  }

  number(attribute: number): number | undefined {
    const value = this.value(attribute);
    return value?.meaning === 'constant' ? value.number : undefined;
  }

  text(attribute: number): string | undefined {
    const value = this.value(attribute);
    return value && this.unit.text(value);
  }

  /** The bytes from the start of an expression on, such as that of a location. */
  expression(attribute: number): Buffer | undefined {
    const value = this.value(attribute);
    return value?.meaning === 'block' ? this.unit.body.bytes.subarray(value.number) : undefined;
  }

  entry(attribute: number): Entry | undefined {
    const value = this.value(attribute);
    if (value?.meaning === 'unitReference') return this.unit.entry(this.unit.offset + value.number);
    return value?.meaning === 'reference'
      ? this.unit.dwarf.unitAt(value.number)?.entry(value.number)
      : undefined;
  }
}

function doubled(column: Int32Array): Int32Array {
  const longer = new Int32Array(2 * column.length);
  longer.set(column);
  return longer;
}

function completed(entry: Entry): Entry | undefined {
  return entry.entry(At.abstractOrigin) ?? entry.entry(At.specification);
}

/** The last entry of a chain. */
export function follow(entry: Entry, step: (entry: Entry) => Entry | undefined): Entry {
  for (let count = 0; count < MAX_STEPS; count++) {
    const next = step(entry);
    // gcc sometimes names an entry as its own origin.
    if (!next || next === entry) return entry;
    entry = next;
  }
  throw new ElfError();
}
