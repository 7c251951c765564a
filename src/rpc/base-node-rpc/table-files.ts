import { CallError } from '../errors';
import type { ProjectFile } from '../protocol';
import {
  wireType,
  type Command,
  type CommandTable,
  type OffsetBytes,
  type WireType,
} from './commands';

const PYTHON_CODE = /^[ \t]*_CMD_(\w+)\s*=\s*(0x[\da-f]+|\d+)/gim;
const HEADER_CODE = /\bCMD_(\w+)\s*=\s*(0x[\da-f]+|\d+)\s*;/gi;
const C_ARRAY = /^(U?Int\d+|Float)Array$/;

/** What is wrong with a file, without its name. */
class Fault extends Error {}

export function isTableFile(file: ProjectFile): boolean {
  return readerOf(file) !== undefined;
}

/** Reads `node.py`, `Commands.h` or JSON. The files are parsed as text, never run. */
export function readTableFile({ path, text }: ProjectFile): CommandTable {
  try {
    const read = readerOf({ path, text });
    if (!read)
      throw new Fault('it is not a generated node.py or Commands.h, nor JSON with "commands"');
    const table = read(text.replace(/\r\n?/g, '\n'));
    if (table.commands.length === 0) throw new Fault('it has no commands');
    const names = new Set<string>();
    for (const { name, code } of table.commands) {
      if (!/^\w+$/.test(name)) throw new Fault(`${JSON.stringify(name)} is not a C name`);
      if (names.has(name)) throw new Fault(`${name} occurs twice`);
      if (!(Number.isInteger(code) && code >= 0 && code <= 0xffff)) {
        throw new Fault(`${name} has no code from 0 to 65535`);
      }
      names.add(name);
    }
    return { ...table, path };
  } catch (error) {
    if (!(error instanceof Fault || error instanceof SyntaxError)) throw error;
    throw new CallError('refused', `${path} is no command table: ${error.message}`);
  }
}

function readerOf({ path, text }: ProjectFile): ((text: string) => CommandTable) | undefined {
  const isJson = /\.json$/i.test(path) || /^\s*\{/.test(text);
  if (isJson) return /"commands"\s*:/.test(text) ? readJson : undefined;
  if (/\bself\s*\.\s*_CMD_\w/.test(text)) return readProxy;
  return /\bCMD_\w/.test(text) && /\}\s*\w+Request\s*;/.test(text) ? readHeader : undefined;
}

function readJson(text: string): CommandTable {
  const { commands, pointerBytes, deviceId } = JSON.parse(text) as Record<string, unknown>;
  if (pointerBytes !== undefined && pointerBytes !== 2 && pointerBytes !== 4) {
    throw new Fault('"pointerBytes" must be 2 or 4');
  }
  const [name, version] = typeof deviceId === 'string' ? deviceId.split('::') : [];
  return {
    name,
    version,
    offsetBytes: pointerBytes,
    commands: namedObjects(commands, '"commands"').map((command) => ({
      code: command.code as number,
      name: command.name,
      args: namedObjects(command.args ?? [], `"args" of ${command.name}`).map((arg) => ({
        name: arg.name,
        type: knownType(arg.type, command.name),
      })),
      returns:
        (command.returns ?? null) === null ? undefined : knownType(command.returns, command.name),
    })),
  };
}

type Named = Record<string, unknown> & { name: string };

function namedObjects(list: unknown, what: string): Named[] {
  const isNamed = (it: Partial<Named> | null): boolean => typeof it?.name === 'string';
  if (Array.isArray(list) && list.every(isNamed)) return list as Named[];
  throw new Fault(`${what} must be a list of objects, each with a "name"`);
}

function readProxy(text: string): CommandTable {
  if (/dtype\(\s*['"]uint8['"]\s*\)\s*\.\s*type\(\s*self\._CMD_/.test(text)) {
    throw new Fault('its one-byte codes, from before arduino-rpc 1.8, are not supported');
  }
  const codes = readCodes(text, PYTHON_CODE);
  const commands: Command[] = [];
  let offsetBytes: OffsetBytes | undefined;
  for (const body of text.split(/^[ \t]*def\s+/m).slice(1)) {
    const name = /^\w+/.exec(body)?.[0];
    const constant = /\bself\s*\.\s*_CMD_(\w+)/.exec(body)?.[1];
    if (!name || !constant) continue;
    if (!body.includes('_send_command')) throw new Fault(`${name} is cut off`);
    const list = /\bdtype\s*=\s*\[([^\]]*)/.exec(body)?.[1] ?? '';
    const pairs = list.matchAll(/['"](\w+)['"]\s*,\s*['"](\w+)['"]/g);
    const fields = new Map([...pairs].map(([, field = '', type = '']) => [field, type]));
    const arrays = body.matchAll(/ascontiguousarray\(\s*(\w+)\s*,\s*dtype\s*=\s*['"](\w+)/g);
    const elements = new Map([...arrays].map(([, array = '', type = '']) => [array, type]));
    const parameters = (/\(([^)]*)/.exec(body)?.[1]?.match(/\w+/g) ?? []).slice(1);
    const args = parameters.map((parameter) => {
      const element = elements.get(parameter);
      if (element) offsetBytes = fields.get(`${parameter}_data`) === 'uint32' ? 4 : 2;
      const spelled = element ? `${element}[]` : fields.get(parameter);
      const type = knownType(spelled, name);
      // The generator writes a `bool` as `uint8`.
      if (spelled !== 'uint8') return { name: parameter, type };
      return { name: parameter, type: { ...type, scalar: { ...type.scalar, orBool: true } } };
    });
    const result = /response\s*\.\s*data\(\s*\)\s*,\s*dtype\s*=\s*['"](\w+)/.exec(body)?.[1];
    const suffix = /^[ \t]*return\s+result\s*\[/m.test(body) ? '' : '[]';
    const returns = result === undefined ? undefined : knownType(result + suffix, name);
    commands.push({ code: codes.get(constant) ?? NaN, name, args, returns });
  }
  if (commands.length < codes.size) throw new Fault('it has codes without a method');
  return { commands, offsetBytes };
}

function readHeader(given: string): CommandTable {
  const text = given.replace(/\/\*[^]*?(?:\*\/|$)|\/\/.*/g, ' ');
  const blocks = text.matchAll(/\{([^{}]*)\}\s*(\w+)\s*;/g);
  const structs = new Map([...blocks].map(([, body = '', name = '']) => [name, body]));
  const commands = [...readCodes(text, HEADER_CODE)].map(([constant, code]): Command => {
    const name = constant.toLowerCase();
    const camel = name.replace(/(?:^|_)([^_]?)/g, (_, first: string) => first.toUpperCase());
    const fieldsOf = (struct: string): Command['args'] => {
      const body = structs.get(struct);
      if (body === undefined) throw new Fault(`the struct ${struct} is missing`);
      const fields = body.split(';').map((field) => field.trim().split(/\s+/));
      return fields.slice(0, -1).map((words) => ({
        name: words.at(-1) ?? '',
        type: knownType(fromC(words.slice(0, -1).join(' ')), name),
      }));
    };
    const [result] = fieldsOf(`${camel}Response`);
    return { code, name, args: fieldsOf(`${camel}Request`), returns: result?.type };
  });
  return { commands, name: /\bnamespace\s+(\w+)/.exec(text)?.[1] };
}

function fromC(type: string): string {
  const element = C_ARRAY.exec(type)?.[1]?.toLowerCase();
  if (element) return `${fromC(element)}[]`;
  return type === 'float' ? 'float32' : type === 'double' ? 'float64' : type.replace(/_t$/, '');
}

function readCodes(text: string, pattern: RegExp): Map<string, number> {
  return new Map([...text.matchAll(pattern)].map(([, name = '', code]) => [name, Number(code)]));
}

function knownType(spelled: unknown, command: string): WireType {
  const type = typeof spelled === 'string' ? wireType(spelled) : undefined;
  if (type) return type;
  throw new Fault(`${command} has the unknown type ${JSON.stringify(spelled ?? null)}`);
}
