import { MAX_NESTING } from '../arguments';
import { decodeText, readScalar } from '../scalars';
import {
  groupOf,
  letterType,
  LIST_REQUEST,
  makeHeader,
  vectorOf,
  withUniqueNames,
  type Header,
  type Listing,
  type WireMethod,
  type WireType,
} from './types';

export const MAGIC = Buffer.from('simpleRPC\0');

const HEADER_BYTES = 6;
/** For one method's signature and doc string. */
const MAX_LINE_BYTES = 16 * 1024;
/** Bounds the backtracking between arrays and vectors. */
const MAX_TYPES_TRIED = 4096;

const INCOMPLETE = new Error('more bytes are needed');

/** Reads what follows the magic. Throws an Error that says what is wrong. */
export class ListingParser {
  private header?: Header;
  private readonly methods: WireMethod[] = [];
  private held: Buffer = Buffer.alloc(0);

  /** Once the list is whole: the list, and how many of these bytes lie behind it. */
  push(bytes: Uint8Array): { listing: Listing; surplus: number } | undefined {
    this.held = Buffer.concat([this.held, bytes]);
    const header = (this.header ??= this.readHeader());
    while (header && this.held.length > 0) {
      if (this.held[0] === 0) {
        const listing = { ...header, methods: withUniqueNames(this.methods) };
        return { listing, surplus: this.held.length - 1 };
      }
      if (!this.readMethod(header)) break;
    }
    return undefined;
  }

  private readHeader(): Header | undefined {
    if (this.held.length < HEADER_BYTES) return undefined;
    const [major = 0, minor = 0, patch = 0] = this.held;
    const [order = '', sizeLetter = ''] = this.held.toString('latin1', 3, 5);
    this.held = this.held.subarray(HEADER_BYTES);
    return makeHeader([major, minor, patch], order, sizeLetter);
  }

  private readMethod(header: Header): boolean {
    const index = this.methods.length;
    if (index === LIST_REQUEST) throw new Error(`it lists more than ${LIST_REQUEST} methods`);
    const line = new LineReader(this.held.subarray(0, MAX_LINE_BYTES), header, index);
    try {
      this.methods.push(line.method());
    } catch (error) {
      if (error !== INCOMPLETE) throw error;
      if (this.held.length < MAX_LINE_BYTES) return false;
      throw new Error(`method ${index} is described in more than ${MAX_LINE_BYTES} bytes`);
    }
    this.held = this.held.subarray(line.at);
    return true;
  }
}

/** Goes byte by byte, since an array's binary length may look like any delimiter. */
class LineReader {
  at = 0;
  private typesTried = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly header: Header,
    private readonly index: number,
  ) {}

  method(): WireMethod {
    const { index } = this;
    const method: WireMethod = {
      kind: 'method',
      index,
      name: `method${index}`,
      doc: '',
      parameters: [],
    };
    const returned = this.types(0);
    if (returned.length > 0) method.returns = { type: groupOf(returned), doc: '' };
    if (!this.skip(':')) throw this.problem('makes no sense');
    while (this.skip(' ')) {
      const members = this.types(0);
      const name = `arg${method.parameters.length}`;
      if (members.length > 0) method.parameters.push({ name, type: groupOf(members), doc: '' });
    }
    if (!this.skip(';')) throw this.problem('makes no sense');
    const end = this.bytes.indexOf(0, this.at);
    if (end < 0) throw INCOMPLETE;
    applyDoc(method, decodeText(this.bytes.subarray(this.at, end)));
    this.at = end + 1;
    return method;
  }

  private types(depth: number): WireType[] {
    if (depth > MAX_NESTING) throw this.problem(`nests more than ${MAX_NESTING} deep`);
    const types: WireType[] = [];
    for (let type; (type = this.type(depth));) types.push(type);
    return types;
  }

  /** Consumes nothing where no type stands. */
  private type(depth: number): WireType | undefined {
    if (++this.typesTried > MAX_TYPES_TRIED) throw this.problem('is too long');
    const first = String.fromCharCode(this.peek(0));
    const start = this.at++;
    const readings =
      first === '('
        ? [() => this.record(depth)]
        : first === '['
          ? this.listReadings(depth)
          : [() => letterType(first, this.header.sizeType.letter)];
    for (const read of readings) {
      this.at = start + 1;
      const type = read();
      if (type) return type;
    }
    this.at = start;
    return undefined;
  }

  /** The likelier one first: a small length has a high byte that no type letter could be. */
  private listReadings(depth: number): (() => WireType | undefined)[] {
    const { version, littleEndian, sizeType } = this.header;
    const vector = (): WireType | undefined => this.vector(depth);
    const array = (): WireType | undefined => this.array(depth);
    if (version[0] === 3) return [vector];
    const looksBinary = littleEndian
      ? this.peek(1) < 0x20 || (sizeType.bytes >= 4 && this.peek(2) === 0)
      : this.peek(0) < 0x20;
    return looksBinary ? [array, vector] : [vector, array];
  }

  private record(depth: number): WireType | undefined {
    const members = this.types(depth + 1);
    return this.skip(')') ? { kind: 'record', members } : undefined;
  }

  private vector(depth: number): WireType | undefined {
    const members = this.types(depth + 1);
    return members.length > 0 && this.skip(']') ? vectorOf(members, this.header) : undefined;
  }

  private array(depth: number): WireType | undefined {
    const { sizeType, littleEndian } = this.header;
    this.peek(sizeType.bytes);
    const length = Number(readScalar(sizeType, this.bytes.subarray(this.at), littleEndian));
    this.at += sizeType.bytes;
    const [item, ...more] = this.types(depth + 1);
    return item && more.length === 0 && this.skip(']') ? { kind: 'list', item, length } : undefined;
  }

  private peek(ahead: number): number {
    const byte = this.bytes[this.at + ahead];
    if (byte === undefined) throw INCOMPLETE;
    return byte;
  }

  private skip(character: string): boolean {
    const found = this.peek(0) === character.charCodeAt(0);
    if (found) this.at++;
    return found;
  }

  private problem(text: string): Error {
    return new Error(`the signature of method ${this.index} ${text}`);
  }
}

/** `name: text @parameter: text @return: text`. Any other form is ignored whole. */
function applyDoc(method: WireMethod, doc: string): void {
  const pieces = doc.split('@').map((piece) => piece.split(':').map((half) => half.trim()));
  if (pieces.some((piece) => piece.length !== 2)) return;
  const [title, ...notes] = pieces as [[string, string], ...[string, string][]];
  method.name = title[0] || method.name;
  method.doc = title[1];
  let position = 0;
  for (const [name, text] of notes) {
    if (name === 'return') {
      if (method.returns) method.returns.doc = text;
      continue;
    }
    const parameter = method.parameters[position++];
    if (parameter) Object.assign(parameter, { name: name || parameter.name, doc: text });
  }
}
