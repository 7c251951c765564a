import * as vscode from 'vscode';
import { LEVELS } from '../../log/events';
import { addCommand } from '../commands';
import type { Services } from '../services';
import { addFirmwareLibrary } from './add-library';

export function registerFirmware(services: Services): void {
  addCommand(services, 'addFirmwareLibrary', addFirmwareLibrary);
  addCommand(services, 'setLogLevel', async (given) => {
    const board = services.devices.current().reachable();
    if (!board.remote.offers('setLogLevel')) {
      throw new Error(`Only firmware with the Lens library can change its log level.`);
    }
    const placeHolder = 'The lowest level that the device sends';
    const level =
      typeof given === 'string'
        ? given
        : await vscode.window.showQuickPick([...LEVELS, 'off'], { placeHolder });
    if (!level) return;
    await board.remote.run('setting the log level', {}, async (client, exchange) => {
      await client.setLogLevel?.(exchange, level);
    });
    board.report({ kind: 'notice', severity: 'info', text: `Log level: ${level}` });
  });
}
