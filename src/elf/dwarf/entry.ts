import { ElfError } from '../cursor';
import type { Abbreviation } from './abbreviations';
import { At, Tag } from './codes';
import type { Value } from './forms';
import type { Unit } from './unit';

/** For chains of references, which only in a damaged file are longer, or go in a circle. */
export const MAX_STEPS = 200;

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
