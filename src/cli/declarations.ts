import { withoutControls } from '../log/safe-text';
import type { Member, Method, ValueType, Variable } from '../rpc/model';
import { escapeControls } from './event-lines';

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new
  null package private protected public return static super switch this throw true try typeof var
  void while with yield`.split(/\s+/),
);

/** A `.d.ts` for the library's `connect`. Names and docs come from the device, and stay text. */
export function declarations(members: readonly Member[]): string {
  const methods = members.flatMap((it) => (it.kind === 'method' ? declareMethod(it) : []));
  const variables = members.flatMap((it) => (it.kind === 'variable' ? declareVariable(it) : []));
  const block = (name: string, lines: string[]): string =>
    `export interface ${name} {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
  return [
    '// Written by "serial-lens list --types". Use it as connect<Methods, Variables>(address).\n',
    block('Methods', methods),
    block('Variables', variables),
  ].join('\n');
}

function declareMethod({ name, doc, parameters, rest, returns }: Method): string[] {
  const taken = new Set<string>();
  const identifier = (wanted: string): string => {
    let free = IDENTIFIER.test(wanted) ? wanted : `arg${taken.size}`;
    while (taken.has(free) || RESERVED.has(free)) free += '_';
    taken.add(free);
    return free;
  };
  const named = parameters.map((it) => ({ ...it, name: identifier(it.name) }));
  const list = named.map((it) => `${it.name}: ${typeText(it.type, true)}`);
  if (rest) list.push(`...${identifier(rest.name)}: ${arrayOf(typeText(rest.type, true))}`);
  const result = returns ? typeText(returns.type, false) : 'void';
  const tags = named.map((it) => it.doc && `@param ${it.name} ${it.doc}`);
  return [
    ...comment([doc, ...tags, returns?.doc && `@returns ${returns.doc}`]),
    `${key(name)}(${list.join(', ')}): Promise<${result}>;`,
  ];
}

function declareVariable({ name, doc, type, writable }: Variable): string[] {
  return [
    ...comment([doc]),
    `${writable ? '' : 'readonly '}${key(name)}: ${typeText(type, false)};`,
  ];
}

function typeText(type: ValueType, isArgument: boolean): string {
  const inner = (it: ValueType): string => typeText(it, isArgument);
  switch (type.kind) {
    case 'bool':
      return 'boolean';
    case 'int':
      return type.bytes === 8 ? 'number | bigint' : 'number';
    case 'float':
      return 'number';
    case 'char':
      return 'string';
    case 'string':
      return type.zeros ? 'string | Uint8Array' : 'string';
    case 'bytes':
      return 'Uint8Array';
    case 'list': {
      const items = type.flat && type.item.kind === 'record' ? type.item.members : [type.item];
      const list = arrayOf([...new Set(items.map(inner))].join(' | '));
      return type.text && isArgument ? `${list} | string` : list;
    }
    case 'record':
      return `[${type.members.map(inner).join(', ')}]`;
    case 'any':
      return 'unknown';
  }
}

function arrayOf(item: string): string {
  return item.includes('|') ? `(${item})[]` : `${item}[]`;
}

/** Bare, `new(…)` would declare a constructor. */
function key(name: string): string {
  return IDENTIFIER.test(name) && name !== 'new' ? name : escapeControls(JSON.stringify(name));
}

function comment(notes: (string | undefined)[]): string[] {
  const text = withoutControls(notes.filter(Boolean).join('\n')).replaceAll('*/', '*\\/');
  if (text === '') return [];
  const lines = text.split('\n');
  if (lines.length === 1) return [`/** ${text} */`];
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'];
}
