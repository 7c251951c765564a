import type { Command } from 'commander';
import { withoutControls } from '../log/safe-text';
import { describePort, listPorts } from '../transport/ports';
import { jsonLine } from './event-lines';
import { addOptions, type Flags } from './options';
import { print, warn } from './program';

export function addPortsCommand(program: Command): void {
  addOptions(program.command('ports'), ['json']).description('list serial ports').action(ports);
}

async function ports({ json }: Flags): Promise<void> {
  const found = await listPorts();
  if (json) return print(jsonLine(found));
  if (found.length === 0) warn('No serial ports were found. sim:demo works without a board.');
  const lines = found.map((port) => `${`${port.path}  ${describePort(port)}`.trimEnd()}\n`);
  await print(withoutControls(lines.join('')));
}
