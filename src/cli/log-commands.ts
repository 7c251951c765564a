import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import type { Command } from 'commander';
import { Device } from '../device/device';
import type { DeviceEvent } from '../device/events';
import type { Catalog } from '../log/catalog';
import { LogDecoder } from '../log/decoder';
import { fileError } from '../log/harvest/files';
import { renderJson, textRenderer, type Renderer } from './event-lines';
import { listen } from './listen';
import {
  addLogOptions,
  addPortOptions,
  logOptions,
  portSettings,
  positiveInteger,
  seconds,
  type LogFlags,
  type PortFlags,
} from './options';

interface MonitorFlags extends LogFlags, PortFlags {
  count?: number;
  duration?: number;
}

export function addLogCommands(program: Command): void {
  addLogOptions(program.command('decode'))
    .description('decode a capture or a recording, and exit')
    .argument('<file>', 'or - for standard input')
    .action(decode);
  addPortOptions(addLogOptions(program.command('monitor')))
    .description('decode live')
    .argument('<device>', 'a port, tcp://host:port, sim:demo or sim:FILE')
    .option('--count <n>', 'end after this many messages', positiveInteger)
    .option('--duration <seconds>', 'end after this long', seconds)
    .action(monitor);
}

function renderer({ json }: LogFlags): Renderer {
  return json ? renderJson : textRenderer();
}

/** It has no clock, so a capture gives the same output however slowly it is read. */
async function decode(file: string, flags: LogFlags): Promise<void> {
  const render = renderer(flags);
  const events: DeviceEvent[] = [];
  const decoder = new LogDecoder({
    ...(await logOptions(flags)),
    emit: (event) => events.push(event),
    packet: () => {},
  });
  const print = async (): Promise<void> => {
    if (!process.stdout.write(render(events.splice(0)))) await once(process.stdout, 'drain');
  };
  try {
    for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
      decoder.push(chunk as Buffer);
      await print();
    }
  } catch (error) {
    throw fileError('read', file, error);
  }
  decoder.end();
  await print();
}

async function monitor(address: string, flags: MonitorFlags): Promise<void> {
  const { count, duration, json } = flags;
  const options = await logOptions(flags);
  const device = new Device({ address, ...portSettings(flags), ...options, wholeLines: json });
  await listen(device, {
    output: process.stdout,
    render: renderer(flags),
    limit: count === undefined ? undefined : countMessages(count, options.catalog),
    durationMs: duration === undefined ? undefined : duration * 1000,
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
