import { proposeProtocols } from '../device/choose-protocol';
import { Device, type DeviceOptions } from '../device/device';
import { wantedPrefix } from '../log/annotators/prefixes/loggers';
import { LOG_FORMATS } from '../log/formats';
import { loadCatalog } from '../log/harvest/files';
import { wantedEncoding } from '../log/lines/encoding';
import { PROTOCOLS } from '../rpc/protocols';
import { ConnectionError } from '../transport/errors';
import { pickPortSettings } from '../transport/settings';
import type { ConnectOptions } from './api';

/** The longest that a timer can wait. */
export const MAX_DELAY_MS = 2 ** 31 - 1;

/** Reads the files that the options name. The device is not opened yet. */
export async function createDevice(
  address: string,
  options: ConnectOptions,
  more: Partial<DeviceOptions> & { warn(text: string): void },
): Promise<Device> {
  const { messages, source, target, byteOrder, timeoutMs, waitMs, reconnect, shell } = options;
  checkDelay('timeoutMs', timeoutMs, 1);
  checkDelay('waitMs', waitMs, 0);
  checkEncoding(options.textEncoding);
  options.prefixes?.forEach(checkPrefix);
  const formats = only('format', options.format, LOG_FORMATS);
  const [protocol] =
    only('protocol', options.protocol, PROTOCOLS) ??
    (options.interface ? await proposeProtocols({ interfacePath: options.interface }) : []);
  return new Device({
    ...pickPortSettings(options),
    ...{ address, formats, target, byteOrder, timeoutMs, reconnect, shell },
    baudRate: options.baudRate ?? protocol?.baudRate,
    bootMs: waitMs,
    textEncoding: options.textEncoding,
    prefixes: options.prefixes,
    boards: options.boards,
    catalog: more.catalog ?? (await loadCatalog({ messages, source, warn: (it) => more.warn(it) })),
    ...more,
  });
}

export function checkDelay(name: string, ms: number | undefined, least: number): void {
  if (ms === undefined || (typeof ms === 'number' && ms >= least && ms <= MAX_DELAY_MS)) return;
  throw new RangeError(`${name} must be a number from ${least} to ${MAX_DELAY_MS}, not ${ms}`);
}

function checkPrefix(source: string): void {
  const wanted = wantedPrefix(source);
  if (wanted) throw new ConnectionError('invalid', `A prefix must be ${wanted}, not "${source}".`);
}

function checkEncoding(name = 'utf-8'): void {
  const wanted = wantedEncoding(name);
  if (wanted)
    throw new ConnectionError('invalid', `textEncoding must be ${wanted}, not "${name}".`);
}

function only<T extends { id: string }>(
  option: string,
  id: string | undefined,
  all: readonly T[],
): T[] | undefined {
  if (id === undefined || id === 'auto') return undefined;
  const found = all.find((it) => it.id === id);
  if (found) return [found];
  const ids = ['auto', ...all.map((it) => it.id)].join(', ');
  throw new ConnectionError('invalid', `${option} must be one of ${ids}, not "${id}".`);
}
