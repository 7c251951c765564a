import type { Recording } from '../support/replay';

export interface TableCommand {
  code: number;
  name: string;
  args: { name: string; type: string }[];
  returns: string | null;
}

export interface NodeRecording extends Recording {
  commands: TableCommand[];
  pointerBytes: number;
  deviceId: string;
}

const element = (type: string) => type.replace('[]', '').replace('bool', 'uint8');
const constant = ({ name }: TableCommand) => `CMD_${name.toUpperCase()}`;

/** The parts of a generated `node.py` that tell the table. */
export function proxySource({ commands, pointerBytes }: NodeRecording): string {
  const methods = commands.flatMap((command) => {
    const { name, args, returns } = command;
    const fields = args.map(({ name: arg, type }) =>
      type.endsWith('[]')
        ? `('${arg}_length', 'uint32'), ('${arg}_data', 'uint${8 * pointerBytes}'), `
        : `('${arg}', '${element(type)}'), `,
    );
    const body = [
      `code = self._${constant(command)}`,
      ...args
        .filter(({ type }) => type.endsWith('[]'))
        .map((it) => `${it.name} = np.ascontiguousarray(${it.name}, dtype='${element(it.type)}')`),
      args.length > 0 && `block = np.array(values,\n            dtype=[${fields.join('')}])`,
      'response = self._send_command(packet)',
      returns && `result = np.frombuffer(response.data(), dtype='${element(returns)}')`,
      returns && `return result${returns.endsWith('[]') ? '' : '[0]'}`,
    ];
    const head = `    def ${name}(${['self', ...args.map((it) => it.name)].join(', ')}):`;
    return [head, ...body.filter(Boolean).map((line) => `        ${line}`), ''];
  });
  const codes = commands.map((it) => `    _${constant(it)} = 0x${it.code.toString(16)}`);
  return ['class Proxy(ProxyBase):', ...codes, '    MAX_COMMAND_CODE = 1', '', ...methods].join(
    '\n',
  );
}

/** The parts of a generated `Commands.h` that tell the table. */
export function headerSource({ commands }: NodeRecording, namespace: string): string {
  const cType = (type: string): string => {
    const scalar = type.replace('[]', '').replace('float32', 'float').replace('float64', 'double');
    if (!type.endsWith('[]')) return scalar.includes('int') ? `${scalar}_t` : scalar;
    return `${scalar.replace(/^u?./, (it) => it.toUpperCase())}Array`;
  };
  const struct = (name: string, fields: TableCommand['args']) =>
    `typedef struct __attribute__((packed)) {\n${fields.map((it) => `  ${cType(it.type)} ${it.name};\n`).join('')}} ${name};`;
  const structs = commands.flatMap(({ name, args, returns }) => {
    const camel = name.toLowerCase().replace(/(?:^|_)(.)/g, (_, it: string) => it.toUpperCase());
    const result = returns ? [{ name: 'result', type: returns }] : [];
    return [struct(`${camel}Request`, args), struct(`${camel}Response`, result)];
  });
  const codes = commands.map(
    (it) => `static const int ${constant(it)} = 0x${it.code.toString(16)};`,
  );
  return ['/* Generated. */', `namespace ${namespace} {`, ...structs, ...codes, '}'].join('\n');
}
