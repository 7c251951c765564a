import { CallError } from '../errors';
import type { Method, Value } from '../model';
import { decodeText } from '../scalars';

export const COUNT_COMMAND = 'get_num_commands';
export const NAME_COMMAND = 'get_nth_command';
export const MODULE_COMMAND = 'module';

const BUILT_IN_DOCS = new Map([
  ['enable repl', 'Is acknowledged, but the reply undoes it: the command loop goes on.'],
  ['disable repl', "Takes the console off the command loop's port."],
  ['echo', 'Returns its arguments.'],
  ['raw echo', 'Takes one value, and returns nothing.'],
  [MODULE_COMMAND, 'Imports a module that is on the device, and adds its commands.'],
  [COUNT_COMMAND, 'How many commands there are.'],
  [NAME_COMMAND, 'The name of the command with this index, from 0.'],
  ['get_version', "The library's version."],
]);

/** A device tells only names. */
export function methodNamed(name: string, doc = ''): Method {
  const method: Method = {
    kind: 'method',
    name,
    doc: doc || (BUILT_IN_DOCS.get(name) ?? ''),
    parameters: [],
    returns: { type: { kind: 'any' }, doc: '' },
  };
  if (name !== MODULE_COMMAND) {
    return { ...method, rest: { name: 'args', type: { kind: 'any' }, doc: '' } };
  }
  const type = { kind: 'string', zeros: true } as const;
  return { ...method, parameters: [{ name: 'name', type, doc: 'Without .py.' }] };
}

/** Two built-in commands are sent as the original client sends them. */
export function builtInEncoding(name: string, args: Value[]): string | undefined {
  const [first] = args;
  if (name === NAME_COMMAND && args.length === 1 && typeof first === 'number') {
    return first > 0xff ? '<H' : 'B';
  }
  if (name !== MODULE_COMMAND) return undefined;
  const module = typeof first === 'string' ? first : decodeText(first as Uint8Array);
  // The device runs the name as part of a statement, and fails on anything but bytes.
  if (/^[A-Za-z_][\w.]*$/.test(module)) return `${module.length}s`;
  throw new CallError('refused', `${JSON.stringify(module)} is not the name of a module`);
}
