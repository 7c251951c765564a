import * as vscode from 'vscode';
import type { DeviceState } from '../../device/events';
import { addCommand, runCommand } from '../commands';
import type { Board } from '../board';
import { forLabel, oneLine } from '../plain-text';
import type { Services } from '../services';
import { NO_DEVICE } from '../status-item';
import type { Recordings } from './recordings';
import { describeState, stateCause } from './state-text';

const ICONS: Record<DeviceState['kind'], string> = {
  connecting: 'loading~spin',
  connected: 'plug',
  released: 'debug-pause',
  waiting: 'sync',
  closed: 'debug-disconnect',
};

/** The active device's state, and on a click what can be done with it. */
export function showStatus(
  services: Services,
  recordings: Recordings,
  item: vscode.StatusBarItem,
): void {
  const { context, devices } = services;

  function update(): void {
    const board = devices.active;
    const cause = board && stateCause(board);
    const recording = !!board && recordings.has(board);
    void vscode.commands.executeCommand('setContext', 'serialLens.recording', recording);
    const shown = board && {
      text: statusText(board),
      tooltip: oneLine(cause ?? board.address, 500),
      command: 'serialLens.deviceMenu',
    };
    Object.assign(item, shown ?? NO_DEVICE);
    item.backgroundColor = cause
      ? new vscode.ThemeColor('statusBarItem.warningBackground')
      : undefined;
  }

  function statusText(board: Board): string {
    const others = devices.all.length > 1 ? ` +${devices.all.length - 1}` : '';
    const recording = recordings.has(board) ? ' $(record) recording' : '';
    const name = forLabel(board.name, 40);
    return `$(${ICONS[board.state.kind]}) ${name}: ${describeState(board)}${recording}${others}`;
  }

  addCommand(services, 'deviceMenu', async () => {
    const board = devices.current();
    const [released, recording] = [board.state.kind === 'released', recordings.has(board)];
    const isSerial = board.kind === 'serial';
    const actions: [offered: boolean, label: string, command: string][] = [
      [released, '$(debug-continue) Take port again', 'resumePort'],
      [board.state.kind === 'closed', '$(plug) Connect again', 'connectAgain'],
      [true, '$(pulse) Show serial panel', 'showPanel'],
      [true, '$(output) Show device log', 'showLog'],
      [true, '$(symbol-method) Show methods', 'sidebar.focus'],
      [devices.all.length > 1, '$(list-selection) Select active device', 'selectDevice'],
      [isSerial, '$(settings-gear) Change port settings', 'portSettings'],
      [isSerial && !released, '$(debug-pause) Release port', 'releasePort'],
      [board.canSend && board.kind !== 'tcp', '$(debug-restart) Reset board', 'resetBoard'],
      [board.canSend && !recording, '$(record) Start recording', 'startRecording'],
      [recording, '$(debug-stop) Stop recording', 'stopRecording'],
      [true, '$(bookmark) Save connection as profile', 'saveProfile'],
      [true, '$(plug) Connect another device', 'connect'],
      [true, '$(debug-disconnect) Disconnect', 'disconnect'],
    ];
    const items = actions.flatMap(([offered, label, command]) =>
      offered ? { label, command } : [],
    );
    const chosen = await vscode.window.showQuickPick(items, { title: board.name });
    if (chosen) await runCommand(chosen.command);
  });

  context.subscriptions.push(devices.onDidChange(update), recordings.onDidChange(update));
}
