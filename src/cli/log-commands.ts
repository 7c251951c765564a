import type { Command } from 'commander';
import { createDevice } from '../library/create-device';
import { STANDARD_INPUT } from '../transport/address';
import { openFile } from '../transport/file';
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
import { warn } from './program';

interface MonitorFlags extends Flags {
  count?: number;
  duration?: number;
  record?: string;
}

export function addLogCommands(program: Command): void {
  addOptions(program.command('decode'), ['source', 'log', 'json', 'lines'])
    .description('decode a capture or a recording, and exit')
    .argument('<file>', 'or - for standard input')
    .action(decode);
  addOptions(program.command('monitor'), ['source', 'log', 'port', 'json', 'lines'])
    .description('decode live')
    .argument('<device>', DEVICE_FORMS)
    .option('--count <n>', 'end after this many messages', positiveInteger)
    .option('--duration <seconds>', 'end after this long', seconds)
    .option('--record <file>', 'also record the raw bytes with their times')
    .option('--reconnect', 'wait for a device that goes away')
    .action(monitor);
}

function renderer(flags: Flags): Renderer {
  return flags.json ? jsonRenderer() : textRenderer(process.stdout, showsPlaces(flags));
}

function showsPlaces({ places = process.stdout.isTTY }: Flags): boolean {
  return places === true;
}

function isTextOnly(flags: Flags): boolean {
  return !flags.json && !showsPlaces(flags);
}

async function decode(file: string, flags: Flags): Promise<void> {
  // The name is no address: whatever it leads to is read as a capture.
  const device = await createDevice(STANDARD_INPUT, connectOptions(flags), {
    warn,
    clockless: true,
    textOnly: isTextOnly(flags),
    openTransport: (listener) => openFile(file, listener),
  });
  await listen(device, { output: process.stdout, render: renderer(flags) });
}

async function monitor(address: string, flags: MonitorFlags): Promise<void> {
  const { count, duration, json, record } = flags;
  const device = await createDevice(address, connectOptions(flags), {
    warn,
    wholeLines: json,
    textOnly: isTextOnly(flags),
  });
  await listen(device, {
    output: process.stdout,
    render: renderer(flags),
    count,
    durationMs: duration === undefined ? undefined : duration * 1000,
    record,
  });
}
