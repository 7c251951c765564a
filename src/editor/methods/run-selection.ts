import * as vscode from 'vscode';
import { runOnConsole } from '../../rpc/repl';
import { addCommand, runCommand } from '../commands';
import type { Board } from '../devices';
import type { Services } from '../services';
import { settings } from '../settings';

/** "Run selection on device", for MicroPython. What the code prints goes to the device's log. */
export function addRunSelection(services: Services): void {
  const warned = new WeakSet<Board>();

  addCommand(services, 'runSelection', async () => {
    const board = services.devices.current();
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
      await board.remote.runRaw('Run selection', { signal: cancel.signal }, (exchange) =>
        runOnConsole(exchange, source, (text) => exchange.passOn(Buffer.from(text))),
      );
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
