import { writeFile } from 'node:fs/promises';
import * as vscode from 'vscode';
import { PROTOCOLS } from '../../rpc/protocols';
import { addCommand } from '../commands';
import type { Board } from '../board';
import type { Services } from '../services';
import { askWhatToOpen, askWhereToSave } from '../workspace';
import type { Discoveries } from './discoveries';

const NONE = 'none';

export function addDiscoveryCommands(
  services: Services,
  discoveries: Discoveries,
  sidebarIsVisible: () => boolean,
): void {
  const { devices } = services;

  /** The sidebar shows the failure under the device. */
  function throwUnlessShown(error: unknown): void {
    if (!sidebarIsVisible()) throw error;
  }

  function discover(board: Board, id: string): Promise<void> {
    return discoveries.discover(board.reachable(), id).catch(throwUnlessShown);
  }

  addCommand(services, 'discover', () => {
    const board = devices.current();
    const { protocol, members } = board.remote;
    // A protocol that has listed nothing may be the wrong one.
    return discover(board, protocol && members.length > 0 ? protocol.id : 'auto');
  });
  addCommand(services, 'chooseProtocol', async (given) => {
    const board = devices.current();
    const id = typeof given === 'string' ? given : await pickProtocol(board, discoveries);
    if (id === NONE) await discoveries.forget(board);
    else if (id) await discover(board, id);
  });
  addCommand(services, 'findBoards', async () => {
    const board = devices.current().reachable();
    const { protocol } = board.remote;
    if (!protocol) throw new Error('Run "Serial Lens: Discover methods" first.');
    if (!protocol.boards) throw new Error(`${protocol.title} reaches only one board on a line.`);
    const { title, prompt } = protocol.boards;
    const boards = prompt ? await vscode.window.showInputBox({ title, prompt }) : 'all';
    if (boards) await discoveries.findBoards(board, boards).catch(throwUnlessShown);
  });
  addCommand(services, 'saveInterface', async (given) => {
    const text = await devices.current().reachable().remote.saveInterface();
    const name = text.startsWith('{') ? 'interface.json' : 'interface.yml';
    const path = await askWhereToSave('Save interface', name, given);
    if (path) await writeFile(path, text);
  });
  addCommand(services, 'loadInterface', async (given) => {
    const board = devices.current().reachable();
    const path = await askWhatToOpen('Load interface', given);
    if (!path) return;
    const finding = discoveries.of(board);
    const before = finding.interfacePath;
    finding.interfacePath = path;
    await discoveries.discover(board, 'auto').catch((error: unknown) => {
      finding.interfacePath = before;
      throw error;
    });
  });
}

async function pickProtocol(board: Board, discoveries: Discoveries): Promise<string | undefined> {
  const { fromProject, fromGreeting } = discoveries.of(board);
  const protocols = [...new Set([...fromGreeting, ...fromProject, ...PROTOCOLS])].map(
    (protocol) => {
      const reasons = [
        protocol === board.remote.protocol && 'in use',
        fromGreeting.includes(protocol) && 'sounds like the device',
        fromProject.includes(protocol) && 'in the workspace',
      ];
      return {
        id: protocol.id,
        label: protocol.title,
        description: reasons.filter(Boolean).join(', '),
      };
    },
  );
  const items = [
    ...protocols,
    { id: 'auto', label: 'Find out', description: 'probes in an order that runs no method' },
    { id: NONE, label: 'None', description: 'only listen' },
  ];
  const placeHolder = "A wrong choice may run one of the device's methods";
  return (await vscode.window.showQuickPick(items, { title: 'Choose protocol', placeHolder }))?.id;
}
