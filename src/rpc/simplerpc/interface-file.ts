import type * as Yaml from 'yaml';
import { MAX_NESTING } from '../arguments';
import { CallError } from '../errors';
import type { ProjectFile } from '../protocol';
import {
  letterType,
  LIST_REQUEST,
  makeHeader,
  pythonTypeName,
  vectorOf,
  withUniqueNames,
  type Header,
  type Listing,
  type WireMethod,
  type WireType,
} from './types';
import { groupTypes } from './values';

const TUPLE_TAG = 'tag:yaml.org,2002:python/tuple';
/** Put first in a tagged sequence, so that the tag survives the step to plain data. */
const TUPLE_MARK = '(';
const MAX_FILE_CHARACTERS = 1 << 20;
const MAX_TYPES = 1 << 16;
/** A longer tuple of one type is shown as the fixed array that it most likely was. */
const LONGEST_LIKELY_RECORD = 8;

/** The original client's `interface.yml`. */
export async function writeInterface(listing: Listing): Promise<string> {
  const { Document, Scalar, YAMLSeq, visit } = await import('yaml');
  const tuple = (items: unknown[]): Yaml.YAMLSeq =>
    Object.assign(new YAMLSeq(), { tag: TUPLE_TAG, items });
  let typesLeft = MAX_TYPES;
  const format = (type: WireType): unknown => {
    if (--typesLeft < 0)
      throw new CallError('refused', 'the arrays are too long for interface.yml');
    if ('letter' in type) return type.letter;
    if (type.kind === 'record') return tuple(type.members.map(format));
    if (type.length === undefined) return groupTypes(type).map(format);
    // The format has no fixed arrays, but a record of as many members is the same on the wire.
    const items = [];
    while (items.length < type.length) items.push(format(type.item));
    return tuple(items);
  };
  const typed = ({ type, doc }: { type?: WireType; doc: string }): object => ({
    doc,
    fmt: type ? format(type) : '',
    typename: type ? pythonTypeName(type) : '',
  });
  const methods = listing.methods.map(({ name, doc, index, parameters, returns }) => ({
    doc,
    index,
    name,
    parameters: parameters.map((parameter) => ({ ...typed(parameter), name: parameter.name })),
    return: typed(returns ?? { doc: '' }),
  }));
  const content = {
    endianness: listing.littleEndian ? '<' : '>',
    methods: Object.fromEntries(methods.map((method) => [method.name, method])),
    protocol: 'simpleRPC',
    size_t: listing.sizeType.letter,
    version: tuple(listing.version),
  };
  const document = new Document(content, { schema: 'yaml-1.1', sortMapEntries: true });
  visit(document, {
    Scalar(_key, scalar) {
      const { value } = scalar;
      if (typeof value === 'string' && /[^ -~]|^(=|<<)$/.test(value))
        scalar.type = Scalar.QUOTE_DOUBLE;
    },
  });
  const text = document.toString({ indentSeq: false, lineWidth: 76, singleQuote: true });
  // Python reads the file in the locale's encoding, which only ASCII is sure to survive.
  return text.replace(/[^\n -~]/gu, (character) => {
    const hex = (character.codePointAt(0) as number).toString(16).toUpperCase();
    return hex.length > 4 ? `\\U${hex.padStart(8, '0')}` : `\\u${hex.padStart(4, '0')}`;
  });
}

export async function readInterface({ path, text }: ProjectFile): Promise<Listing> {
  const { parseDocument, Scalar, visit } = await import('yaml');
  try {
    if (text.length > MAX_FILE_CHARACTERS) throw new Error('it is larger than 1 MB');
    // Failsafe: every scalar stays a string, also a parameter called n or 1e3.
    const document = parseDocument(text.replace(/\r\n?/g, '\n'), { schema: 'failsafe' });
    if (document.errors[0]) throw new Error(document.errors[0].message.split('\n')[0]);
    visit(document, {
      Seq(_key, { tag, items }) {
        if (tag === TUPLE_TAG) items.unshift(new Scalar(TUPLE_MARK));
      },
    });
    return toListing(mapOf(document.toJS(), 'the file'));
  } catch (error) {
    const reason = (error as Error).message;
    throw new CallError('refused', `${path} is no usable simpleRPC interface: ${reason}`);
  }
}

function toListing(file: Record<string, unknown>): Listing {
  if (file.protocol !== 'simpleRPC') throw new Error('"protocol" is not simpleRPC');
  const numbers = listOf(file.version, '"version"').filter((item) => item !== TUPLE_MARK);
  const [major = 0, minor = 0, patch = 0] = numbers.map(Number);
  const header = makeHeader([major, minor, patch], textOf(file.endianness), textOf(file.size_t));
  const methods = Object.entries(mapOf(file.methods, '"methods"'))
    .map(([name, method]) => toMethod(name, mapOf(method, name), header))
    .sort((a, b) => a.index - b.index);
  return { ...header, methods: withUniqueNames(methods) };
}

function toMethod(name: string, entry: Record<string, unknown>, header: Header): WireMethod {
  const index = /^\d+$/.test(textOf(entry.index)) ? Number(entry.index) : Infinity;
  if (index >= LIST_REQUEST) throw new Error(`${name} has no index from 0 to ${LIST_REQUEST - 1}`);
  const toType = (format: unknown, depth: number): WireType => {
    if (depth > MAX_NESTING) throw new Error(`${name} nests more than ${MAX_NESTING} deep`);
    if (!Array.isArray(format) || format.length === 0) {
      const type = letterType(textOf(format), header.sizeType.letter);
      if (type) return type;
      throw new Error(`${name} has the unknown type ${JSON.stringify(textOf(format))}`);
    }
    const isTuple = format[0] === TUPLE_MARK;
    const members = format.slice(isTuple ? 1 : 0).map((it) => toType(it, depth + 1));
    return isTuple ? recordOrArray(members) : vectorOf(members, header);
  };
  const parameters = listOf(entry.parameters, `"parameters" of ${name}`).map((item, position) => {
    const parameter = mapOf(item, `a parameter of ${name}`);
    const type = toType(parameter.fmt, 0);
    return { name: textOf(parameter.name) || `arg${position}`, type, doc: textOf(parameter.doc) };
  });
  const { fmt, doc } = mapOf(entry.return, `"return" of ${name}`);
  const returns = fmt === '' ? undefined : { type: toType(fmt, 0), doc: textOf(doc) };
  return { kind: 'method', index, name, doc: textOf(entry.doc), parameters, returns };
}

function recordOrArray(members: WireType[]): WireType {
  const [item] = members;
  const alike =
    item && 'letter' in item && members.every((it) => 'letter' in it && it.letter === item.letter);
  return alike && members.length > LONGEST_LIKELY_RECORD
    ? { kind: 'list', item, length: members.length }
    : { kind: 'record', members };
}

function mapOf(value: unknown, what: string): Record<string, unknown> {
  if (typeof value === 'object' && value && !Array.isArray(value)) return { ...value };
  throw new Error(`${what} is not a map`);
}

function listOf(value: unknown, what: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new Error(`${what} is not a list`);
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}
