import type { Command } from 'commander';
import type { DeviceEvent } from '../device/events';
import { createDevice, logFormats } from '../library/create-device';
import type { Catalog } from '../log/catalog';
import { LogDecoder } from '../log/decoder';
import { loadCatalog } from '../log/harvest/files';
import { readCapture } from '../transport/file';
import { jsonRenderer, textRenderer, type Renderer } from './event-lines';
import { listen } from './listen';
import {
  addOptions,
  connectOptions,
  DEVICE_FORMS,
  positiveInteger,
  seconds,
  type Flags,
} from './options';
import { print, warn } from './program';

/** The events of so few bytes are printed while they are still in the processor's cache. */
const SLICE_BYTES = 2048;

interface MonitorFlags extends Flags {
  count?: number;
  duration?: number;
  record?: string;
}

export function addLogCommands(program: Command): void {
  addOptions(program.command('decode'), ['source', 'log', 'json'])
    .description('decode a capture or a recording, and exit')
    .argument('<file>', 'or - for standard input')
    .action(decode);
  addOptions(program.command('monitor'), ['source', 'log', 'port', 'json'])
    .description('decode live')
    .argument('<device>', DEVICE_FORMS)
    .option('--count <n>', 'end after this many messages', positiveInteger)
    .option('--duration <seconds>', 'end after this long', seconds)
    .option('--record <file>', 'also record the raw bytes with their times')
    .option('--reconnect', 'wait for a device that goes away')
    .action(monitor);
}

function renderer({ json }: Flags): Renderer {
  return json ? jsonRenderer() : textRenderer();
}

/** It has no clock, so a capture gives the same output however slowly it is read. */
async function decode(file: string, flags: Flags): Promise<void> {
  const { messages, source, target, byteOrder, textEncoding } = flags;
  const render = renderer(flags);
  const events: DeviceEvent[] = [];
  const decoder = new LogDecoder({
    catalog: await loadCatalog({ messages, source, warn }),
    formats: logFormats(flags.format),
    target,
    byteOrder,
    textEncoding,
    emit: (event) => events.push(event),
    packet: () => {},
  });
  try {
    for await (const pieces of readCapture(file)) {
      let output = '';
      for (const piece of pieces) {
        if (piece.kind === 'mark') {
          decoder.end();
          events.push({ kind: 'notice', severity: 'info', text: piece.text });
        }
        for (let at = 0; piece.kind === 'in' && at < piece.bytes.length; at += SLICE_BYTES) {
          decoder.push(piece.bytes.subarray(at, at + SLICE_BYTES));
          output += render(events.splice(0));
        }
      }
      await print(output);
    }
  } finally {
    decoder.end();
    await print(render(events));
  }
}

async function monitor(address: string, flags: MonitorFlags): Promise<void> {
  const { count, duration, json, record } = flags;
  const device = await createDevice(address, connectOptions(flags), { warn, wholeLines: json });
  await listen(device, {
    output: process.stdout,
    render: renderer(flags),
    limit: count === undefined ? undefined : countMessages(count, device.catalog),
    durationMs: duration === undefined ? undefined : duration * 1000,
    record,
  });
}

/** For a device that shows no sign of logging, its lines of text are its messages. */
function countMessages(
  wanted: number,
  catalog: Catalog,
): (events: readonly DeviceEvent[]) => number | undefined {
  let [messages, lines] = [0, 0];
  return (events) => {
    for (const [index, event] of events.entries()) {
      if (event.kind === 'message' || event.kind === 'unknown') messages++;
      else if (event.kind === 'text' && !event.open && catalog.isEmpty) lines++;
      if ((messages || lines) === wanted) return index + 1;
    }
    return undefined;
  };
}
