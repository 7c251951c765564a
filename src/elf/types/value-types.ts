import { At, Tag } from '../dwarf/codes';
import { type Entry, follow, MAX_STEPS } from '../dwarf/unit';
import type { Globals } from './globals';

/** How a value lies in memory. `bool`, `char` and enums count as the integers that they are. */
export interface ValueType {
  kind: 'signed' | 'unsigned' | 'float' | 'pointer' | 'array' | 'record';
  size: number;
}

/** A type without its typedefs, qualifiers and references. */
export interface Type {
  entry: Entry;
  /** How many of an array's dimensions are used up: one entry describes all of `int[2][3]`. */
  indexed: number;
}

const TRANSPARENT: number[] = [
  ...[Tag.typedef, Tag.const, Tag.volatile, Tag.restrict, Tag.atomic],
  ...[Tag.reference, Tag.rvalueReference, Tag.templateType],
];

const ENCODINGS: Record<number, ValueType['kind']> = {
  0x02: 'unsigned', // bool
  0x04: 'float',
  0x05: 'signed',
  0x06: 'signed', // char
  0x07: 'unsigned',
  0x08: 'unsigned', // char
  0x10: 'unsigned', // char16_t and its kin
};

export function withoutAliases(type: Entry): Entry {
  return follow(type, (entry) => (TRANSPARENT.includes(entry.tag) ? entry.type : undefined));
}

/** Of a variable, member or function's result; or what a pointer or array holds. */
export function typeOf(entry: Entry | undefined): Type | undefined {
  const type = entry?.type;
  return type && { entry: withoutAliases(type), indexed: 0 };
}

/** What `*` and `[]` give for a pointer or array. */
export function elementOf({ entry, indexed }: Type): Type | undefined {
  if (entry.tag === Tag.pointer) return typeOf(entry);
  if (entry.tag !== Tag.array) return undefined;
  return indexed + 1 < dimensions(entry).length ? { entry, indexed: indexed + 1 } : typeOf(entry);
}

export function valueType(
  type: Type | undefined,
  globals: Globals,
  depth = 0,
): ValueType | undefined {
  if (!type || depth > MAX_STEPS) return undefined;
  const { entry, indexed } = type;
  const sized = (kind?: ValueType['kind'], size?: number): ValueType | undefined =>
    kind && size && size > 0 && size < 2 ** 31 ? { kind, size } : undefined;
  const size = entry.number(At.byteSize);
  const encoded = ENCODINGS[entry.number(At.encoding) ?? 0];
  if (entry.isRecord) return sized('record', globals.complete(entry)?.number(At.byteSize));
  if (entry.tag === Tag.base) return sized(encoded, size);
  if (entry.tag === Tag.pointer) return sized('pointer', size ?? entry.unit.encoding.addressSize);
  if (entry.tag === Tag.enumeration) {
    const underlying = valueType(typeOf(entry), globals, depth + 1);
    return sized(underlying?.kind ?? encoded ?? signOfValues(entry), size ?? underlying?.size);
  }
  if (entry.tag !== Tag.array) return undefined;
  const element = valueType(elementOf(type), globals, depth + 1);
  return sized('array', lengthOf(dimensions(entry)[indexed]) * (element?.size ?? 0));
}

function dimensions(array: Entry): Entry[] {
  return array.children.filter(({ tag }) => tag === Tag.subrange);
}

/** 0 if it is not known, or only at run time. */
function lengthOf(dimension: Entry | undefined): number {
  return dimension?.number(At.count) ?? (dimension?.number(At.upperBound) ?? -1) + 1;
}

/** For DWARF 2, which has no underlying type. Only a negative value tells the sign. */
function signOfValues({ children }: Entry): 'signed' | undefined {
  return children.some((value) => (value.number(At.constValue) ?? 0) < 0) ? 'signed' : undefined;
}
