import * as vscode from 'vscode';
import { fileName } from '../../source/paths';
import { addCommand } from '../commands';
import type { Panel } from '../panel/panel';
import type { Services } from '../services';
import type { DocumentCalls } from './document-calls';
import { callAt, type DocumentPrints } from './document-prints';

/** "Show its lines" and "Hide its lines", for the call at the cursor. */
export function addCallCommands(
  services: Services,
  panel: Panel,
  calls: DocumentCalls,
  prints: DocumentPrints,
): void {
  async function choose(isShown: boolean): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    await services.messages.load();
    const { shown } = panel;
    if (!shown) throw new Error('The serial panel is empty. Connect a device first.');
    const [document, position] = [editor?.document, editor?.selection.active];
    const logCall = document && position && callAt(calls.in(document), position);
    const chain = logCall ? [logCall] : document && position && prints.chainAt(document, position);
    if (!document || !chain?.[0]) throw new Error('Put the cursor on a call that logs or prints.');
    const path = document.fileName;
    const label = `${fileName(path)}:${chain[0].range.start.line + 1}`;
    shown.rows.calls = shown.rows.calls.with({ chain, label, path, isShown });
    panel.refresh();
    await panel.show(true);
  }

  addCommand(services, 'showCallLines', () => choose(true));
  addCommand(services, 'hideCallLines', () => choose(false));
}
