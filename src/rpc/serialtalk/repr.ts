import { MAX_NESTING } from '../arguments';
import { CallError } from '../errors';
import type { Value } from '../model';
import { narrowInteger } from '../scalars';

const ESCAPES = new Map(
  Object.entries({ n: '\n', r: '\r', t: '\t', '\\': '\\', "'": "'", '"': '"' }),
);
const ESCAPED = new Map([...ESCAPES].map(([letter, character]) => [character, `\\${letter}`]));
const WORDS = new Map<string, Value>(
  Object.entries({
    None: null,
    True: true,
    False: false,
    nan: NaN,
    inf: Infinity,
    '-inf': -Infinity,
  }),
);
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };
const TOKEN = /\s*(b?'(?:[^'\\]|\\.)*'|b?"(?:[^"\\]|\\.)*"|[\w.+-]+|\S)/gsy;

/** The device evaluates this text, so it holds nothing but literals. */
export function writeTuple(items: readonly Value[]): string {
  return `(${items.map(writeLiteral).join(', ')}${items.length === 1 ? ',' : ''})`;
}

function writeLiteral(value: Value): string {
  if (value === null) return 'None';
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value === 'string') return quote(value, /[\p{Cc}\\']/gu);
  if (typeof value === 'number' && !Number.isFinite(value)) {
    throw new CallError('refused', `repr cannot carry ${value}: use a struct format such as f`);
  }
  // Beyond this a number is a float, whose plain digits Python would read as an integer.
  if (typeof value === 'number' && Math.abs(value) > 2 ** 53) return value.toExponential();
  if (typeof value !== 'object') return Object.is(value, -0) ? '-0.0' : String(value);
  if (value instanceof Uint8Array) {
    return `b${quote(Buffer.from(value).toString('latin1'), /[^ -~]|[\\']/g)}`;
  }
  if (Array.isArray(value)) return `[${value.map(writeLiteral).join(', ')}]`;
  const pairs = Object.entries(value).map((pair) => pair.map(writeLiteral).join(': '));
  return `{${pairs.join(', ')}}`;
}

function quote(text: string, unsafe: RegExp): string {
  const escape = (it: string): string =>
    ESCAPED.get(it) ?? `\\x${it.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `'${text.replace(unsafe, escape)}'`;
}

/** Parses Python's literals, and gives `undefined` for anything else. Tuples become lists. */
export function readLiteral(text: string): Value | undefined {
  const tokens = [...text.matchAll(TOKEN)].map(([, token = '']) => token).reverse();
  try {
    const value = readValue(tokens, 0);
    return tokens.length === 0 ? value : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function readValue(tokens: string[], depth: number): Value {
  const token = tokens.pop() ?? '';
  if (/^[([{]$/.test(token) && depth <= MAX_NESTING) return readContainer(tokens, token, depth);
  if (WORDS.has(token)) return WORDS.get(token) ?? null;
  if (/^-?\d+$/.test(token)) return narrowInteger(BigInt(token));
  if (/^-?\d+(\.\d*)?(e[+-]?\d+)?$/.test(token)) return Number(token);
  const [, prefix, , body] = /^(b?)(['"])(.*)\2$/s.exec(token) ?? [];
  if (body === undefined) throw new SyntaxError(token);
  return prefix ? Uint8Array.from(Buffer.from(unescape(body), 'latin1')) : unescape(body);
}

function readContainer(tokens: string[], opener: string, depth: number): Value {
  const accept = (token?: string): boolean => tokens.at(-1) === token && Boolean(tokens.pop());
  const items: Value[] = [];
  const keys: string[] = [];
  while (!accept(CLOSERS[opener])) {
    if (opener === '{') {
      const key = readValue(tokens, depth + 1);
      keys.push(typeof key === 'string' ? key : writeKey(key));
      if (!accept(':')) throw new SyntaxError('a set');
    }
    items.push(readValue(tokens, depth + 1));
    if (!accept(',') && tokens.at(-1) !== CLOSERS[opener]) throw new SyntaxError('no comma');
  }
  if (opener !== '{') return items;
  if (new Set(keys).size < keys.length) throw new SyntaxError('keys that read alike');
  return Object.fromEntries(keys.map((key, index) => [key, items[index] ?? null]));
}

function writeKey(key: Value): string {
  if (typeof key === 'number' || typeof key === 'bigint') return String(key);
  throw new SyntaxError('a key that no object can have');
}

function unescape(body: string): string {
  return body.replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs, (_, code: string) => {
    const point = code.length > 1 ? parseInt(code.slice(1), 16) : Infinity;
    const character = point <= 0x10ffff ? String.fromCodePoint(point) : ESCAPES.get(code);
    if (character === undefined) throw new SyntaxError(code);
    return character;
  });
}
