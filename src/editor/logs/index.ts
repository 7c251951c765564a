import { writeFile } from 'node:fs/promises';
import { serializeCatalog } from '../../log/catalog-file';
import { fileName } from '../../source/paths';
import { addCommand, tell } from '../commands';
import type { Panel } from '../panel/panel';
import type { Services } from '../services';
import { askWhatToOpen, askWhereToSave } from '../workspace';
import { addCallCommands } from './call-lines';
import { reportCollisions } from './collisions';
import { DocumentCalls } from './document-calls';
import { DocumentPrints } from './document-prints';
import { provideHovers } from './hovers';
import { showInlineMessages } from './inline-messages';
import { LogChannel } from './log-channel';
import { linkLogLines } from './log-links';

export function registerLogs(services: Services, panel: Panel): void {
  const calls = new DocumentCalls(services.messages.catalog, services.messages.places);
  const prints = new DocumentPrints(services.messages.catalog.prints);
  services.context.subscriptions.push(
    services.messages.onDidChangeSource(() => void services.messages.catalog.prints.prepare()),
  );
  reportCollisions(services);
  writeChannels(services);
  linkLogLines(services);
  provideHovers(services, calls, prints);
  showInlineMessages(services, calls, prints);
  addCallCommands(services, panel, calls, prints);
  addCatalogCommands(services);
}

function writeChannels(services: Services): void {
  const { context, devices, messages } = services;
  const channels = new Map<string, LogChannel>();
  context.subscriptions.push(
    devices.onDidAdd(({ id, name, timeline }) => {
      const channel = channels.get(id) ?? new LogChannel(name, messages.places);
      if (!channels.has(id)) context.subscriptions.push(channel);
      channels.set(id, channel);
      channel.follow(timeline);
    }),
    devices.onDidRemove(({ id }) => devices.find(id) ?? channels.get(id)?.detach()),
  );
  addCommand(services, 'showLog', () => {
    channels.get((devices.active ?? devices.departed ?? devices.current()).id)?.show();
  });
}

function addCatalogCommands(services: Services): void {
  const { messages } = services;
  addCommand(services, 'addMessages', async (given) => {
    const path = await askWhatToOpen('Add messages from a build log, ELF or catalogue', given);
    if (!path) return;
    const count = await messages.addFile(path);
    if (count > 0) tell(`Log messages read from ${fileName(path)}: ${count}.`);
    else if (messages.catalog.programs.current.some(({ name }) => name === path))
      tell(`${fileName(path)} holds no log descriptors. Its symbols will decode crashes.`);
    else throw new Error(`${fileName(path)} holds no log descriptors.`);
  });
  addCommand(services, 'exportCatalog', async (given) => {
    await messages.refresh();
    if (messages.catalog.isEmpty)
      throw new Error('The catalogue is empty. Build the firmware first.');
    const path = await askWhereToSave('Export message catalogue', 'catalog.json', given);
    if (path) await writeFile(path, serializeCatalog(messages.catalog));
  });
}
