// A member's types as things to fill in, and back from what was typed to values.
import { checkValue } from '../../rpc/arguments';
import type { Member, Parameter, Value, ValueType } from '../../rpc/model';
import { integerRange } from '../../rpc/scalars';
import { typeName } from '../../rpc/signature';
import { parseJson } from '../../rpc/value-json';
import { parseValue } from '../../rpc/value-text';
import { withoutControls } from '../../log/safe-text';
import type { Field } from './messages';

const WORD = /"((?:[^"\\]|\\.)*)"|\S+/g;

/** `many` takes any number of arguments in one text. */
export interface Input extends Parameter {
  many?: true;
  undivided?: true;
}

/** A method's parameters, or the new value of a variable that can be set. */
export function inputsOf(member: Member): Input[] {
  if (member.kind === 'variable') {
    return member.writable ? [{ name: member.name, type: member.type, doc: '' }] : [];
  }
  const { parameters, rest } = member;
  return rest ? [...parameters, { ...rest, many: true }] : parameters;
}

export function toField(input: Input, lastText?: string): Field {
  const { name, type, doc, many } = input;
  const isNested = type.kind === 'record' || (type.kind === 'list' && !type.text);
  const control = many ? 'line' : type.kind === 'bool' ? 'checkbox' : isNested ? 'json' : 'line';
  return {
    label: withoutControls(name),
    control,
    type: many ? 'optional' : typeName(type),
    hint: input.undivided ? 'text' : many ? hintForMany(type) : hint(type),
    doc: withoutControls(doc),
    text: lastText ?? '',
  };
}

/** The arguments that one input gives. Throws an error that names it. */
export function readInput({ name, type, many, undivided }: Input, text: string): Value[] {
  if (!many) return [parseValue(type, text, name)];
  if (undivided) return text === '' ? [] : [text];
  const listed = takesJson(type) ? tryList(text) : undefined;
  if (listed) return listed.map((value) => checkValue(type, value, name));
  return [...text.matchAll(WORD)].map(([word, quoted]) =>
    parseValue(type, takesJson(type) ? word : (quoted?.replace(/\\(.)/g, '$1') ?? word), name),
  );
}

/** What is wrong with the text; empty if nothing is. */
export function inputError(input: Input, text: string): string {
  try {
    readInput(input, text);
    return '';
  } catch (error) {
    return withoutControls((error as Error).message.replace(`${input.name}: `, ''));
  }
}

function tryList(text: string): Value[] | undefined {
  try {
    return parseJson(`[${text}]`) as Value[];
  } catch {
    return undefined;
  }
}

/** A text shell gets its words as they were typed: `1,2` and `1.50` stay so. */
function takesJson(type: ValueType): boolean {
  return type.kind === 'any' && !type.verbatim;
}

function hintForMany(type: ValueType): string {
  return `words separated by spaces${takesJson(type) ? ', or JSON values by commas' : ''}`;
}

function hint(type: ValueType): string {
  switch (type.kind) {
    case 'bool':
      return 'true or false';
    case 'int':
      return `${integerRange(type).join(' to ')}, decimal or hex`;
    case 'float':
      return 'a number';
    case 'char':
      return 'one character';
    case 'string':
      return type.maxBytes === undefined ? 'text' : `text, up to ${type.maxBytes} bytes`;
    case 'bytes':
      return 'hex, such as 00 ff';
    case 'any':
      return 'JSON or text';
    default:
      return `JSON, such as ${example(type)}`;
  }
}

function example(type: ValueType): string {
  if (type.kind === 'record') return `[${type.members.map(example).join(', ')}]`;
  if (type.kind === 'list') {
    const item = type.flat ? example(type.item).slice(1, -1) : example(type.item);
    return type.length === 1 ? `[${item}]` : `[${item}, …]`;
  }
  return {
    bool: 'true',
    int: '1',
    float: '1.5',
    any: '1',
    char: '"a"',
    string: '"text"',
    bytes: '[0]',
  }[type.kind];
}
