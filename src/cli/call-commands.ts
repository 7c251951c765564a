import type { Command } from 'commander';
import type { Remote } from '../device/remote';
import { ScriptedDevice } from '../library/scripted-device';
import { Catalog } from '../log/catalog';
import { withOnlyColour, withoutControls } from '../log/safe-text';
import { CallError } from '../rpc/errors';
import type { Member, Value, ValueType } from '../rpc/model';
import { signature, typeName } from '../rpc/signature';
import { toJson } from '../rpc/value-json';
import { formatValue, parseArguments, parseValue } from '../rpc/value-text';
import { declarations } from './declarations';
import { jsonLine, textRenderer } from './event-lines';
import { addOptions, connectOptions, DEVICE_FORMS, type Flags } from './options';
import { print, UsageError, warn } from './program';
import { answerRequests } from './run-requests';

interface CallFlags extends Flags {
  log?: boolean;
  types?: boolean;
  save?: string;
  encoding?: string;
  notify?: boolean;
}

export function addCallCommands(program: Command): void {
  const add = (name: string, description: string): Command =>
    addOptions(program.command(name), ['calls', 'source', 'port', 'json'])
      .description(description)
      .argument('<device>', DEVICE_FORMS)
      .option('--log', "show the device's log on stderr; takes decode's options");
  add('list', "list a device's methods and variables")
    .option('--types', 'write TypeScript declarations for the library')
    .option('--save <file>', 'write the file that --interface reads')
    .action(list);
  add('call', 'call a method')
    .argument('<name>')
    .argument('[arg...]', 'numbers, text, or JSON for nested values')
    .option('--encoding <kind>', 'where the protocol has several ways to send arguments')
    .option('--notify', 'do not wait for the result')
    .action(call);
  add('get', 'read a variable').argument('<name>').action(get);
  add('set', 'write a variable').argument('<name>').argument('<value>').action(set);
  add('run', 'answer JSON requests from standard input over one connection').action(run);
}

function list(address: string, flags: CallFlags): Promise<void> {
  return withDevice(address, flags, async ({ members }, device) => {
    if (flags.save) await device.save(flags.save);
    if (flags.types) await print(declarations(members));
    else if (flags.json) await print(jsonLine(members.map(memberJson)));
    else if (!flags.save) await print(withoutControls(members.map(memberLines).join('')));
  });
}

function call(address: string, name: string, words: string[], flags: CallFlags): Promise<void> {
  return withDevice(address, flags, async (remote) => {
    const method = remote.method(name);
    const args = parseArguments(method, words);
    const options = { encoding: flags.encoding };
    if (flags.notify) await remote.notify(name, args, options);
    else await printValue(await remote.call(name, args, options), method.returns?.type, flags);
  });
}

function get(address: string, name: string, flags: CallFlags): Promise<void> {
  return withDevice(address, flags, async (remote) => {
    const { type } = remote.variable(name);
    await printValue(await remote.get(name), type, flags);
  });
}

function set(address: string, name: string, text: string, flags: CallFlags): Promise<void> {
  return withDevice(address, flags, async (remote) => {
    await remote.set(name, parseValue(remote.variable(name).type, text, name));
    await printValue(null, undefined, flags);
  });
}

function run(address: string, flags: CallFlags): Promise<void> {
  return withDevice(address, flags, (_, device) => answerRequests(device), true);
}

async function withDevice(
  address: string,
  flags: CallFlags,
  task: (remote: Remote, device: ScriptedDevice) => Promise<void>,
  reconnect = false,
): Promise<void> {
  const options = { ...connectOptions(flags), reconnect };
  // Descriptors take time to find, and only the log needs them.
  const device = await ScriptedDevice.create(
    address,
    options,
    flags.log ? {} : { catalog: new Catalog() },
  );
  const render = textRenderer(process.stderr);
  device.on('notice', ({ text }) => warn(text));
  if (flags.log) device.on('log', (event) => process.stderr.write(render([event])));
  await device.open();
  try {
    await task(await device.ready(), device).catch((error: Error) => {
      const refused = error instanceof CallError && error.kind === 'refused';
      throw refused ? new UsageError(error.message) : error;
    });
  } finally {
    // A frame that the closing cuts short would show as a loss.
    await device.removeAllListeners('log').close();
  }
}

async function printValue(value: Value, type: ValueType | undefined, flags: Flags): Promise<void> {
  if (flags.json) await print(jsonLine(toJson(value)));
  else if (value !== null) await print(withOnlyColour(`${formatValue(value, type)}\n`));
}

function memberLines(member: Member): string {
  const head = member.name + signature(member);
  const notes = [member.doc];
  if (member.kind === 'method') {
    notes.push(...member.parameters.map(({ name, doc }) => doc && `${name}: ${doc}`));
    if (member.returns?.doc) notes.push(`returns: ${member.returns.doc}`);
  }
  const body = notes.filter(Boolean).flatMap((note) => note.split(/\r?\n/));
  const readOnly = member.kind === 'variable' && !member.writable ? ' (read-only)' : '';
  return `${[head + readOnly, ...body].join('\n    ')}\n`;
}

/** Only the model's fields: a protocol may keep its own in a member. */
function memberJson(member: Member): object {
  const { name, kind, doc } = member;
  const common = { name, kind, doc, signature: signature(member) };
  if (kind === 'variable')
    return { ...common, type: typeName(member.type), writable: member.writable };
  const { parameters, rest, returns } = member;
  const typed = (it: { name?: string; type: ValueType; doc: string }): object => ({
    name: it.name,
    type: typeName(it.type),
    doc: it.doc,
  });
  return {
    ...common,
    parameters: parameters.map(typed),
    rest: rest && typed(rest),
    returns: returns ? typed(returns) : null,
  };
}
