import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { version } from '../../package.json';
import type { Remote } from '../device/remote';
import { ScriptedDevice } from '../library/scripted-device';
import { withoutControls } from '../log/safe-text';
import { parametersFor } from '../rpc/arguments';
import { CallError } from '../rpc/errors';
import type { Member, ValueType } from '../rpc/model';
import { pythonTypeName } from '../rpc/simplerpc/types';
import { formatValue } from '../rpc/value-text';
import { fileError } from '../file-error';
import { parseAddress } from '../transport/address';
import { positiveInteger, seconds } from './options';
import { print, Program, runProgram, warn } from './program';
import { dumpValue, readArgument } from './python-values';

/* Stands in for simpleRPC's own command line: its flags, exit codes and output. */

const STANDARD_OUTPUT = '-';
/** What the original always sleeps. Here it is the longest that a board is waited for. */
const BOOT_MS = 2000;
/** The original waits for ever, so methods may be slow. */
const CALL_TIMEOUT_SECONDS = 60;

interface Flags {
  o: string;
  b: number;
  w?: number;
  s?: string;
  l?: string;
  t: number;
}

function list(address: string, flags: Flags): Promise<void> {
  return withRemote(address, flags, async (remote) => {
    if (!flags.s) return withoutControls(remote.members.map(describeMethod).join(''));
    await write(flags.s, await remote.saveInterface());
    return '';
  });
}

function call(address: string, name: string, words: string[], flags: Flags): Promise<void> {
  return withRemote(address, flags, async (remote) => {
    const method = remote.method(name);
    const args = parametersFor(method, words.length).map(({ name, type }, index) =>
      readArgument(words[index] as string, type, (given, sent) =>
        warn(`simple_rpc: warning: ${name}: ${formatValue(given)} is sent as ${formatValue(sent)}`),
      ),
    );
    const result = await remote.call(name, args, { timeoutMs: flags.t * 1000 });
    return method.returns ? `${dumpValue(result, method.returns.type)}\n` : '';
  });
}

async function withRemote(
  address: string,
  { o: output, b: baudRate, w: wait, l: load }: Flags,
  task: (remote: Remote) => Promise<string>,
): Promise<void> {
  // A file that cannot be written must show before a method runs.
  await write(output, '');
  const waitMs = wait === undefined ? undefined : wait * 1000;
  const device = await ScriptedDevice.create(
    address,
    { protocol: 'simplerpc', interface: load, baudRate, waitMs, reconnect: false },
    { bootMs: waitMs ?? (parseAddress(address).kind === 'serial' ? BOOT_MS : 0) },
  );
  await device.open();
  try {
    await write(output, await task(await device.ready()));
  } finally {
    await device.close();
  }
}

async function write(path: string, text: string): Promise<void> {
  if (path === STANDARD_OUTPUT) return print(text);
  await writeFile(path, text).catch((cause) => {
    throw fileError('write', path, cause);
  });
}

function describeMethod(method: Member): string {
  if (method.kind !== 'method') return '';
  const { name, doc, parameters, returns } = method;
  const note = (head: string, text: string): string => `    ${head}${text && `: ${text}`}`;
  const typed = (it: { type: ValueType; name: string; doc: string }): string =>
    note(`${pythonTypeName(it.type)} ${it.name}`, it.doc);
  const paragraphs = [
    [name, ...parameters.map((it) => it.name)].join(' ') + (doc && `\n    ${doc}`),
    parameters.map(typed).join('\n'),
    returns && note(`returns ${pythonTypeName(returns.type)}`, returns.doc),
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n\n\n`;
}

/** The original ends with 1 where a value does not fit its type, and with 2 on all else. */
function exitCode(error: Error): number {
  if (!(error instanceof CallError)) return 2;
  const doesNotFit = error.kind === 'refused' && /out of range|one byte/.test(error.message);
  return doesNotFit || error.kind === 'timeout' ? 1 : 2;
}

const program = new Program('simple_rpc')
  .description("Call a simpleRPC device, as the library's own command line does.")
  .version(`simple_rpc version ${version} (Serial Lens)`, '-v');
const addCommand = (name: string, description: string): Command =>
  program
    .command(name)
    .description(description)
    .argument('<device>', 'a port, or socket://host:port')
    .option('-o <output>', 'output file', STANDARD_OUTPUT)
    .option('-b <baudrate>', 'baud rate', positiveInteger, 9600)
    .option('-w <wait>', 'seconds to send nothing after opening', seconds);
addCommand('list', "list the device's methods")
  .option('-s <file>', 'save the interface in place of printing it')
  .action(list);
addCommand('call', 'call a method')
  .argument('<name>')
  .argument('[arg...]', 'JSON, or else text')
  .option('-l <file>', 'load the interface in place of asking the device')
  .option('-t <seconds>', 'how long the method may take', seconds, CALL_TIMEOUT_SECONDS)
  .action(call);
void runProgram(program, exitCode);
