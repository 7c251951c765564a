import { MAX_NESTING } from '../arguments';
import type { Member, Method, ValueType } from '../model';
import { SCALAR_LETTERS } from '../scalars';
import { Cursor, Malformed } from './values';

const LETTERS = '?cbBhHiIqQfd';

/** Reads what the device says of one member. */
export function readDescription(bytes: Buffer): Member {
  const cursor = new Cursor(bytes);
  const [kind, name, doc] = [cursor.letter(), cursor.text(), cursor.text()];
  const first = cursor.letter();
  if (kind === 'r' || kind === 'w') {
    const type = readType(first, cursor);
    return { kind: 'variable', name, doc: doc.trim(), type, writable: kind === 'w' };
  }
  if (kind !== 'm') throw new Malformed(`${JSON.stringify(name)} is of an unknown kind`);
  const method: Method = { kind: 'method', name, doc, parameters: [] };
  if (first !== 'v') method.returns = { type: readType(first, cursor), doc: '' };
  while (!cursor.atEnd) {
    const type = readType(cursor.letter(), cursor);
    method.parameters.push({ name: `arg${method.parameters.length}`, type, doc: '' });
  }
  return withNotes(method);
}

/** No type is empty, so the length of a reply bounds the work of reading it. */
function readType(letter: string, cursor: Cursor, depth = 0): ValueType {
  if (depth > MAX_NESTING) throw new Malformed(`a type is nested more than ${MAX_NESTING} deep`);
  const inner = (next = cursor.letter()): ValueType => readType(next, cursor, depth + 1);
  if (letter === 's') return { kind: 'string' };
  if (letter === 'S') return { kind: 'string', maxBytes: cursor.count() };
  if (letter === '<') return { kind: 'list', maxLength: cursor.count(), item: inner() };
  if (letter === '[') {
    const length = cursor.count();
    if (length === 0) throw new Malformed('an array has no items');
    return { kind: 'list', length, item: inner() };
  }
  if (letter === '(') {
    const members = [inner()];
    for (let next; (next = cursor.letter()) !== ')';) members.push(inner(next));
    return { kind: 'record', members };
  }
  const scalar = LETTERS.includes(letter) && SCALAR_LETTERS.get(letter);
  if (!scalar) throw new Malformed(`${JSON.stringify(letter)} is no type`);
  return scalar;
}

/** `What it does. @name: A parameter. @return: The result.` names the parameters in order. */
function withNotes(method: Method): Method {
  const [summary = '', ...notes] = method.doc.split(/(?<!\S)@(\w+):/);
  let position = 0;
  for (let index = 0; index < notes.length; index += 2) {
    const [name = '', doc = ''] = notes.slice(index, index + 2).map((it) => it.trim());
    const described = name === 'return' ? method.returns : method.parameters[position++];
    if (described) Object.assign(described, name === 'return' ? { doc } : { name, doc });
  }
  return { ...method, doc: summary.trim() };
}
