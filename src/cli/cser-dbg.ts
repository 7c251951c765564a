import { access } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Command, Option } from 'commander';
import { Device } from '../device/device';
import type { DeviceEvent } from '../device/events';
import { cser } from '../log/cser';
import { guessNote } from '../log/entry-text';
import { describeLoss, describeUnknown } from '../log/event-text';
import { loadCatalog } from '../log/harvest/files';
import { withOnlyColour } from '../log/safe-text';
import { unreadableFile } from '../transport/errors';
import { listen } from './listen';
import { positiveInteger } from './options';
import { runProgram, UsageError, warn } from './program';

/* Stands in for cser's own host tool: its flags, and its lines on stderr. */

interface Flags {
  messages?: string;
  source: string;
  serial?: string;
  ip?: string;
  file?: string;
  baud: number;
}

function line(event: DeviceEvent): string {
  if (event.kind === 'message') {
    // On a line of its own, so that scripts find the message's line as cser's tool writes it.
    const doubt = event.guess ? `WARNING:root:That is a ${guessNote(event)}\n` : '';
    return `INFO:root:Log Msg:${event.text.replace(/\r?\n/g, '')}\n${doubt}`;
  }
  if (event.kind === 'loss') return `WARNING:root:${describeLoss(event)}\n`;
  if (event.kind !== 'unknown') return '';
  return event.reason === 'unknown id'
    ? `WARNING:root:Missing hash: ${event.id}\n`
    : `WARNING:root:${describeUnknown(event)}\n`;
}

async function run({ messages, source, serial, ip, file, baud }: Flags): Promise<void> {
  const address = serial ?? (ip && `tcp://${ip}`) ?? (file && resolve(file));
  if (!address) throw new UsageError('one of --serial, --ip and --file is needed');
  // As an address, a missing file would be taken for an unplugged board.
  if (file) await access(file).catch((cause) => Promise.reject(unreadableFile(file, cause)));
  const catalog = await loadCatalog({ messages: messages ? [messages] : [], source, warn });
  await listen(new Device({ address, baudRate: baud, catalog, formats: [cser] }), {
    output: process.stderr,
    render: (events) => withOnlyColour(events.map(line).join('')),
  });
}

// The results go to stderr here, so that is where a reader such as `head` has had enough.
process.stderr.on('error', ({ code }: NodeJS.ErrnoException) =>
  process.exit(code === 'EPIPE' ? 0 : 1),
);

void runProgram(
  new Command('cser-dbg')
    .description("Print a cser_dbg stream as text, as cser's own tool does.")
    .option('--messages <log>', "the build's output, for hash mode")
    .addOption(new Option('--serial <port>', 'read a serial port').conflicts(['ip', 'file']))
    .addOption(new Option('--ip <host:port>', 'read a TCP socket').conflicts('file'))
    .option('--file <file>', 'read a capture')
    .option('--source <dir>', "the firmware's source", '.')
    .option('--baud <rate>', 'bits a second', positiveInteger, 9600)
    .action(run),
);
