import { InvalidArgumentError, Option, type Command } from 'commander';
import type { ConnectOptions } from '../library/api';
import { MAX_DELAY_MS } from '../library/create-device';
import { wantedPrefix } from '../log/annotators/prefixes/loggers';
import { TARGETS } from '../log/descriptor';
import { LOG_FORMATS } from '../log/formats';
import { wantedEncoding } from '../log/lines/encoding';
import { PROTOCOLS } from '../rpc/protocols';
import { SETTING_CHOICES } from '../transport/settings';
import type { PortSettings } from '../transport/transport';

export const DEVICE_FORMS = 'a port, tcp://host:port, sim:demo or sim:FILE';

type SameNames = 'messages' | 'target' | 'byteOrder' | 'protocol' | 'interface' | 'boards';

export interface Flags extends Pick<ConnectOptions, SameNames | 'parity' | 'flowControl'> {
  source: string;
  format: string;
  textEncoding?: string;
  prefix?: string[];
  places?: boolean;
  json?: boolean;
  baud?: number;
  dataBits?: string;
  stopBits?: string;
  dtr?: 'on' | 'off';
  rts?: 'on' | 'off';
  wait?: number;
  timeout?: number;
  lineEnd?: keyof typeof LINE_ENDS;
  prompt?: string;
  delimiter?: string;
  lineLimit?: number;
  listCommand?: string;
}

const LINE_ENDS = { lf: '\n', cr: '\r', crlf: '\r\n' };

const GROUPS = {
  source: () => [new Option('--source <dir>', "the firmware's source").default('.')],
  log: () => [
    new Option(
      '--messages <path>',
      'a build log, ELF file or saved catalogue (repeatable)',
    ).argParser((path, earlier: string[] = []) => [...earlier, path]),
    choice('--format <id>', 'the log format', withAuto(LOG_FORMATS)).default('auto'),
    choice('--target <kind>', "the processor, for the sizes of cser's arguments", TARGETS),
    choice('--byte-order <order>', "for cser's text mode", ['little', 'big']),
    new Option('--text-encoding <name>', "of the device's text, such as gbk").argParser(encoding),
  ],
  port: () => [
    new Option('--baud <rate>', "default: the protocol's usual baud rate, or 115200").argParser(
      positiveInteger,
    ),
    choice('--data-bits <n>', 'default 8', SETTING_CHOICES.dataBits),
    choice('--parity <kind>', 'default none', SETTING_CHOICES.parity),
    choice('--stop-bits <n>', 'default 1', SETTING_CHOICES.stopBits),
    choice('--flow-control <kind>', 'default none', SETTING_CHOICES.flowControl),
    choice('--dtr <state>', 'DTR at opening', ['on', 'off']),
    choice('--rts <state>', 'RTS at opening', ['on', 'off']),
  ],
  calls: () => [
    choice('--protocol <id>', 'default auto', withAuto(PROTOCOLS)),
    new Option('--interface <file>', 'a file that describes the methods'),
    new Option('--boards <which>', 'further boards: all (Cerebrum), I2C addresses (base-node-rpc)'),
    new Option('--wait <seconds>', 'send nothing for this long after opening').argParser(seconds),
    new Option('--timeout <ms>', 'for each request, default 5000').argParser(positiveInteger),
    choice('--line-end <kind>', 'for a text shell', Object.keys(LINE_ENDS)),
    new Option('--prompt <text>', 'for a text shell'),
    new Option('--delimiter <text>', "between a text shell's arguments"),
    new Option('--line-limit <bytes>', "a text shell's longest line").argParser(positiveInteger),
    new Option('--list-command <text>', "what lists a text shell's commands"),
  ],
  lines: () => [
    new Option(
      '--prefix <pattern>',
      "your logger's prefix, with groups level, tag or time (repeatable)",
    ).argParser(ownPrefix),
    new Option('--places', "add each line's place and a crash's frames (default on a terminal)"),
    new Option('--no-places', 'leave them out'),
  ],
  json: () => [new Option('--json', 'write JSON')],
};

/** Every command takes them all, so a script can pass one set to each. Help shows those in use. */
export function addOptions(command: Command, used: (keyof typeof GROUPS)[]): Command {
  for (const [group, options] of Object.entries(GROUPS)) {
    const hidden = !used.some((it) => it === group);
    for (const option of options()) command.addOption(option.hideHelp(hidden));
  }
  return command;
}

export function connectOptions(flags: Flags): ConnectOptions {
  const { baud, dataBits, stopBits, dtr, rts, wait, timeout, lineEnd } = flags;
  const { prompt, delimiter, lineLimit: limit, listCommand } = flags;
  const shell = { lineEnd: lineEnd && LINE_ENDS[lineEnd], prompt, delimiter, limit, listCommand };
  return {
    ...flags,
    baudRate: baud,
    prefixes: flags.prefix,
    dataBits: dataBits ? (Number(dataBits) as PortSettings['dataBits']) : undefined,
    stopBits: stopBits ? (Number(stopBits) as PortSettings['stopBits']) : undefined,
    dtr: dtr && dtr === 'on',
    rts: rts && rts === 'on',
    waitMs: wait === undefined ? undefined : wait * 1000,
    timeoutMs: timeout,
    shell: Object.fromEntries(Object.entries(shell).filter(([, value]) => value !== undefined)),
  };
}

export function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_DELAY_MS) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MAX_DELAY_MS}.`);
}

export function seconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) * 1000 <= MAX_DELAY_MS) return Number(text);
  throw new InvalidArgumentError('It must be a number of seconds, up to 24 days.');
}

function encoding(name: string): string {
  const wanted = wantedEncoding(name);
  if (wanted) throw new InvalidArgumentError(`It must be ${wanted}.`);
  return name;
}

function ownPrefix(text: string, earlier: string[] = []): string[] {
  const wanted = wantedPrefix(text);
  if (wanted) throw new InvalidArgumentError(`It must be ${wanted}.`);
  return [...earlier, text];
}

function choice(flags: string, description: string, choices: readonly (string | number)[]): Option {
  return new Option(flags, description).choices(choices.map(String));
}

function withAuto(list: readonly { id: string }[]): string[] {
  return ['auto', ...list.map(({ id }) => id)];
}
