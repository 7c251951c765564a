import { At, Tag } from '../dwarf/codes';
import { type Entry, follow, MAX_STEPS } from '../dwarf/unit';
import { declaredName, type Globals } from './globals';
import { typeOf } from './value-types';

/** What a name may mean. `undefined` stands for something that the ELF file does not describe. */
export type Candidates = (Entry | undefined)[];

export interface Wanted {
  name: string;
  accepts(entry: Entry): boolean;
}

export function isValue({ tag }: Entry): boolean {
  return tag === Tag.variable || tag === Tag.parameter || tag === Tag.member;
}

/** Those of `entries` that declare the name, themselves or as a union or struct without a name. */
export function declaring(entries: Entry[], wanted: Wanted, seen = new Set<Entry>()): Entry[] {
  return entries.flatMap((entry) => {
    const name = declaredName(entry);
    if (name === wanted.name) {
      const meant = imported(entry);
      return wanted.accepts(meant) ? meant : [];
    }
    const inner = name === undefined && isValue(entry) ? typeOf(entry)?.entry : undefined;
    if (!inner?.isRecord || seen.has(inner) || seen.size > MAX_STEPS) return [];
    if (entry.tag !== Tag.member && (inner.tag !== Tag.union || inner.name)) return [];
    return declaring(inner.children, wanted, seen.add(inner));
  });
}

function imported(entry: Entry): Entry {
  return follow(entry, (each) =>
    each.tag === Tag.importedDeclaration ? each.entry(At.import) : undefined,
  );
}

/** Whether something that is not listed, which must be a base class, may lie at its start. */
export function hasUnlistedBase({ children }: Entry): boolean {
  return !children.some((entry) => {
    if (entry.tag !== Tag.member) return entry.tag === Tag.inheritance;
    // In DWARF 2 the offset follows an operation that adds it.
    return !(entry.number(At.memberLocation) ?? entry.expression(At.memberLocation)?.[1]);
  });
}

/** Looks in a class, and then in its base classes. */
export function findMember(
  record: Entry | undefined,
  wanted: Wanted,
  globals: Globals,
  seen = new Set<Entry>(),
): { found: Candidates; inherited: boolean } {
  const complete = record?.isRecord ? globals.complete(record) : undefined;
  if (!record || !complete || seen.size > MAX_STEPS) {
    // A declaration lists the static members that its unit uses.
    const listed = declaring(record?.children ?? [], wanted);
    return { found: listed.length > 0 ? listed : [undefined], inherited: false };
  }
  if (seen.has(complete)) return { found: [], inherited: false };
  seen.add(complete);
  const members = [...new Set([record, complete])].flatMap(({ children }) => children);
  const own = declaring(members, wanted);
  if (own.length > 0) return { found: own, inherited: false };
  const found = members
    .filter(({ tag }) => tag === Tag.inheritance)
    .flatMap((base) => findMember(typeOf(base)?.entry, wanted, globals, seen).found);
  return { found, inherited: true };
}
