import * as vscode from 'vscode';
import { CallError } from '../../rpc/errors';
import { runOnConsole } from '../../rpc/repl';
import { addCommand, runCommand } from '../commands';
import type { Board } from '../board';
import type { Services } from '../services';
import { settings } from '../settings';

/** "Run selection on device", for MicroPython. What the code prints goes to the device's log. */
export function addRunSelection(services: Services): void {
  const warned = new WeakSet<Board>();

  addCommand(services, 'runSelection', async () => {
    const board = services.devices.current().reachable();
    const editor = vscode.window.activeTextEditor;
    if (!editor) throw new Error('Open a Python file, and select the code to run.');
    const { document, selection } = editor;
    const source = selection.isEmpty
      ? document.lineAt(selection.active).text
      : selectedCode(editor);
    if (!warned.has(board) && !(await confirm(board))) return;
    warned.add(board);
    if (settings().showOnConnect !== 'nothing')
      await runCommand('showOutput', settings().showOnConnect);

    const progress = {
      location: vscode.ProgressLocation.Notification,
      title: 'Running the selection on the device',
      cancellable: true,
    };
    await vscode.window.withProgress(progress, async (_, token) => {
      const cancel = new AbortController();
      token.onCancellationRequested(() => cancel.abort());
      await run(board, source, cancel.signal);
    });
  });
}

function run({ remote }: Board, source: string, signal: AbortSignal): Promise<void> {
  return remote.runRaw('Run selection', { signal }, async (exchange) => {
    const log = (text: string): void => exchange.passOn(Buffer.from(text));
    await runOnConsole(exchange, source, log).catch((error: unknown) => {
      if (!(error instanceof CallError && error.kind === 'device')) throw error;
      // A notification has room for a traceback's last line.
      log(`\n${error.message}\n`);
      throw new CallError('device', error.message.trim().split('\n').at(-1) ?? '');
    });
  });
}

/** With the first line's indentation, which the lines after it have too. */
function selectedCode({ document, selection }: vscode.TextEditor): string {
  const before = document.lineAt(selection.start).text.slice(0, selection.start.character);
  return (before.trim() === '' ? before : '') + document.getText(selection);
}

async function confirm({ name }: Board): Promise<boolean> {
  const question = `Run Python code on ${name}?`;
  const detail = 'This is for MicroPython, and stops the program that it is running.';
  return !!(await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Run'));
}
