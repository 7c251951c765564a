import { InvalidArgumentError, Option, type Command } from 'commander';
import type { DeviceOptions } from '../device/device';
import { TARGETS, type Target } from '../log/descriptor';
import { LOG_FORMATS } from '../log/formats';
import { loadCatalog } from '../log/harvest/files';
import type { PortSettings } from '../transport/transport';
import { warn } from './program';

export interface LogFlags {
  messages?: string[];
  source: string;
  format: string;
  target?: Target;
  byteOrder?: 'little' | 'big';
  json?: boolean;
}

export interface PortFlags {
  baud?: number;
  dataBits?: string;
  parity?: PortSettings['parity'];
  stopBits?: string;
  flowControl?: PortSettings['flowControl'];
  dtr?: 'on' | 'off';
  rts?: 'on' | 'off';
}

export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

export function addLogOptions(command: Command): Command {
  const formats = ['auto', ...LOG_FORMATS.map(({ id }) => id)];
  return command
    .option(
      '--messages <path>',
      'a build log, ELF file or saved catalogue (repeatable)',
      (path: string, earlier: string[] = []) => [...earlier, path],
    )
    .option('--source <dir>', "the firmware's source", '.')
    .addOption(choice('--format <id>', 'the log format', formats).default('auto'))
    .addOption(
      choice('--target <kind>', "the processor, for the sizes of cser's arguments", TARGETS),
    )
    .addOption(choice('--byte-order <order>', "for cser's text mode", ['little', 'big']))
    .option('--json', 'write JSON');
}

export function addPortOptions(command: Command): Command {
  return command
    .option('--baud <rate>', 'bits a second', positiveInteger)
    .addOption(choice('--data-bits <n>', 'default 8', ['5', '6', '7', '8']))
    .addOption(choice('--parity <kind>', 'default none', ['none', 'even', 'odd', 'mark', 'space']))
    .addOption(choice('--stop-bits <n>', 'default 1', ['1', '1.5', '2']))
    .addOption(choice('--flow-control <kind>', 'default none', ['none', 'hardware', 'software']))
    .addOption(choice('--dtr <state>', 'DTR at opening', ['on', 'off']))
    .addOption(choice('--rts <state>', 'RTS at opening', ['on', 'off']));
}

export type LogOptions = Required<Pick<DeviceOptions, 'catalog' | 'formats'>> &
  Pick<DeviceOptions, 'target' | 'byteOrder'>;

export async function logOptions(flags: LogFlags): Promise<LogOptions> {
  const { messages, source, format, target, byteOrder } = flags;
  const formats = LOG_FORMATS.filter(({ id }) => format === 'auto' || format === id);
  return { catalog: await loadCatalog({ messages, source, warn }), formats, target, byteOrder };
}

export function portSettings(flags: PortFlags): PortSettings {
  const { baud, dataBits, parity, stopBits, flowControl, dtr, rts } = flags;
  return {
    baudRate: baud,
    dataBits: dataBits ? (Number(dataBits) as PortSettings['dataBits']) : undefined,
    parity,
    stopBits: stopBits ? (Number(stopBits) as PortSettings['stopBits']) : undefined,
    flowControl,
    dtr: dtr && dtr === 'on',
    rts: rts && rts === 'on',
  };
}

/** The longest that a timer can wait. */
const MAX_NUMBER = 2 ** 31 - 1;

export function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_NUMBER) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MAX_NUMBER}.`);
}

export function seconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) * 1000 <= MAX_NUMBER) return Number(text);
  throw new InvalidArgumentError('It must be a number of seconds, up to 24 days.');
}
