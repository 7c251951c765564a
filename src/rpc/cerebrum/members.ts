import { MAX_NESTING } from '../arguments';
import { CallError } from '../errors';
import type { Member, ValueType } from '../model';
import { typeName } from '../signature';
import { Struct } from '../struct';
import { isTable, type Descriptor } from './descriptor';

/** Over all of a descriptor's formats. `1000B` counts as a thousand. */
const MAX_VALUES = 500_000;

const CONTAINERS = ['members', 'properties', 'functions'];

/** A member with what the wire needs. A property has one format for both ways. */
export interface Entry {
  member: Member;
  id: number;
  sent: string;
  received: string;
}

interface Reading {
  /** Put before every name. */
  prefix: string;
  /** Put after every member's documentation. */
  note: string;
  warn(text: string): void;
}

/** The properties and functions at every depth, in the order of their ids. */
export function readEntries(descriptor: Descriptor, reading: Reading): Entry[] {
  const entries = new Map<string, Entry>();
  let valueCount = 0;

  const typesOf = (format: unknown): ValueType[] | undefined => {
    const types = typeof format === 'string' ? Struct.parse(format)?.types : null;
    if ((valueCount += types?.length ?? 0) <= MAX_VALUES) return types ?? undefined;
    throw new CallError('garbled', `the descriptor declares over ${MAX_VALUES} values`);
  };

  const add = (kind: Member['kind'], given: string, doc: string, spec: unknown): void => {
    const { id, fmt, args = '', returns = '', access } = isTable(spec) ? spec : ({} as Descriptor);
    const [sent, received] = kind === 'variable' ? [fmt, fmt] : [args, returns];
    const taken = kind === 'method' ? typesOf(sent) : [];
    const results = typesOf(received);
    if (!isId(id) || !taken || !results) {
      return reading.warn(`${given} is left out: its id or format makes no sense`);
    }
    // Properties come first, and keep a name that a function shares.
    const name = entries.has(given) ? `${given}_${id}` : given;
    const type = joinTypes(results);
    const writable = typeof access !== 'string' || access.includes('w');
    const member: Member =
      kind === 'variable'
        ? { kind, name, doc, type, writable: writable && isId(id + 1) }
        : {
            kind,
            name,
            doc,
            parameters: taken.map((it, index) => ({ name: `arg${index}`, type: it, doc: '' })),
            returns: results.length > 0 ? { type, doc: '' } : undefined,
          };
    entries.set(name, { member, id, sent: sent as string, received: received as string });
  };

  const visit = (node: Descriptor, path: string, depth: number): void => {
    if (depth > MAX_NESTING) {
      throw new CallError('garbled', `the descriptor nests more than ${MAX_NESTING} deep`);
    }
    const doc = [depth > 0 ? describeModule(node) : '', reading.note].filter(Boolean).join(' ');
    for (const [name, spec] of children(node.properties)) add('variable', path + name, doc, spec);
    for (const [name, spec] of children(node.functions)) add('method', path + name, doc, spec);
    for (const [name, inner] of children(node.members)) {
      if (isTable(inner)) visit(inner, `${path}${clipped(name)}.`, depth + 1);
    }
  };

  visit(descriptor, reading.prefix, 0);
  return [...entries.values()].sort((a, b) => a.id - b.id);
}

function children(table: unknown): [string, unknown][] {
  return isTable(table) ? Object.entries(table) : [];
}

function isId(id: unknown): id is number {
  return typeof id === 'number' && Number.isInteger(id) && id > 0 && id <= 0xffff;
}

function joinTypes(types: ValueType[]): ValueType {
  const [item] = types;
  if (item && types.length === 1) return item;
  const alike = item?.kind !== 'string' && new Set(types.map(typeName)).size === 1;
  return item && alike
    ? { kind: 'list', item, length: types.length }
    : { kind: 'record', members: types };
}

/** A descriptor has no documentation, but the settings say which pin a member is. */
function describeModule(node: Descriptor): string {
  if (typeof node.type !== 'string') return '';
  const settings = Object.entries(node)
    .filter(([key, it]) => key !== 'type' && !CONTAINERS.includes(key) && typeof it !== 'object')
    .map(([key, value]) => `${key} ${String(value)}`);
  return `${clipped([`Module ${node.type}`, ...settings].join(', '))}.`;
}

/** Such text is repeated for each member below it. */
function clipped(text: string): string {
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}
