import type { IntegerType, Method, Parameter, ValueType } from '../model';
import { integerRange, SCALAR_LETTERS, type ScalarType } from '../scalars';

/** The model's types, with the letters that the device used for them. */
export type WireType =
  | (ScalarType & { letter: string })
  | { kind: 'string'; letter: 's' }
  | { kind: 'list'; item: WireType; length?: number; maxLength?: number; flat?: boolean }
  | { kind: 'record'; members: WireType[] };

export interface WireMethod extends Method {
  index: number;
  parameters: (Parameter & { type: WireType })[];
  returns?: { type: WireType; doc: string };
}

export interface Header {
  version: [major: number, minor: number, patch: number];
  littleEndian: boolean;
  sizeType: IntegerType & { letter: string };
}

export interface Listing extends Header {
  methods: WireMethod[];
}

/** The index that no method has asks for the list. */
export const LIST_REQUEST = 0xff;

/** The most values that one reply may hold. */
export const MAX_VALUES = 1 << 20;

/** Throws an Error that says what is wrong. */
export function makeHeader(version: Header['version'], order: string, sizeLetter: string): Header {
  if (version[0] !== 3 && version[0] !== 4) {
    throw new Error(`version mismatch: simpleRPC protocol ${version.join('.')} is not 3 or 4`);
  }
  if (order !== '<' && order !== '>') throw new Error('the byte order is neither < nor >');
  const sizeType = letterType(sizeLetter, sizeLetter);
  if (sizeType?.kind !== 'int') throw new Error('size_t is not an integer type');
  return { version, littleEndian: order === '<', sizeType };
}

export function letterType(letter: string, sizeLetter: string): WireType | undefined {
  if (letter === 's') return { kind: 'string', letter };
  const type = letter === 'e' ? undefined : SCALAR_LETTERS.get(letter);
  // Only 64-bit desktop builds announce size_t as L, and their longs have 8 bytes.
  const wide = sizeLetter === 'L' && letter.toUpperCase() === 'L';
  return type?.kind === 'int' && wide ? { ...type, bytes: 8, letter } : type && { ...type, letter };
}

/** Several types side by side are a bare tuple of protocol 3. */
export function groupOf(members: WireType[]): WireType {
  return members.length === 1 ? (members[0] as WireType) : { kind: 'record', members };
}

export function vectorOf(members: WireType[], { sizeType }: Header): WireType {
  const groups = Math.min(Number(integerRange(sizeType)[1]), 2 ** 32);
  const flat = members.length > 1;
  return { kind: 'list', item: groupOf(members), maxLength: groups * members.length, flat };
}

/** Of several methods with one name the last keeps it, as in the original client. */
export function withUniqueNames(methods: WireMethod[]): WireMethod[] {
  const owners = new Map(methods.map((method) => [method.name, method]));
  return methods.map((method) => {
    let { name } = method;
    while ((owners.get(name) ?? method) !== method) name += `_${method.index}`;
    owners.set(name, method);
    return { ...method, name };
  });
}

/** As the original client spells it. */
export function pythonTypeName(type: ValueType): string {
  switch (type.kind) {
    case 'char':
    case 'string':
      return 'bytes';
    case 'record':
      return `(${type.members.map(pythonTypeName).join(', ')})`;
    case 'list': {
      const item = pythonTypeName(type.item);
      return `[${type.flat ? item.slice(1, -1) : item}]`;
    }
    default:
      return type.kind;
  }
}
