import { addCommand } from '../commands';
import type { Services } from '../services';
import { chooseProgram } from './choose-program';
import { CrashMark } from './crash-mark';
import { PastedDumps } from './pasted-dumps';

export function registerCrashes(services: Services): void {
  const { context, devices } = services;
  const mark = new CrashMark(services);
  const pasted = new PastedDumps(services, mark);
  context.subscriptions.push(
    mark,
    pasted,
    devices.onDidAdd((board) =>
      board.on('events', (events) => {
        for (const event of events)
          if (event.kind === 'text' && event.crash) mark.show(event.crash);
      }),
    ),
  );
  addCommand(services, 'decodeCrash', (given) => pasted.decode(given));
  addCommand(services, 'chooseElf', (given) => chooseProgram(services, given));
  addCommand(services, 'clearCrash', () => mark.clear());
}
