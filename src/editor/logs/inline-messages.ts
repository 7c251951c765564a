import * as vscode from 'vscode';
import { currentPlaces } from '../../log/entry-text';
import { messageOf } from '../../timeline/hits';
import { oneLine } from '../plain-text';
import type { Services } from '../services';
import { onDidChangeSetting, settings } from '../settings';
import { Throttle } from '../throttle';
import type { DocumentCalls } from './document-calls';
import { hitOf, nameOf, type DocumentPrints } from './document-prints';

const MAX_LENGTH = 100;

/** Shows each log or print call's latest message and count at the end of its line. */
export function showInlineMessages(
  { context, devices }: Services,
  calls: DocumentCalls,
  prints: DocumentPrints,
): void {
  const decoration = vscode.window.createTextEditorDecorationType({
    after: {
      color: new vscode.ThemeColor('editorCodeLens.foreground'),
      fontStyle: 'italic',
      margin: '0 0 0 2em',
    },
  });
  const shown = new WeakMap<vscode.TextEditor, string>();

  function notesFor(document: vscode.TextDocument): vscode.DecorationOptions[] {
    const board = devices.active;
    if (!board || !settings().inlineMessages) return [];
    const { hits } = board.timeline;
    const printing = hits.hasLinesFrom(nameOf(document)) ? prints.in(document) : [];
    return [...calls.in(document), ...printing].flatMap((call) => {
      const hit = hitOf(call, hits);
      if (!hit) return [];
      const { end } = document.lineAt(call.range.end).range;
      const { last, count } = hit;
      const doubt = last.guess ? ' (guess)' : currentPlaces(last)[1] ? ' (or another call)' : '';
      const contentText = `${oneLine(messageOf(last), MAX_LENGTH)}${doubt} ×${count.toLocaleString('en')}`;
      return [{ range: new vscode.Range(end, end), renderOptions: { after: { contentText } } }];
    });
  }

  const drawing = new Throttle(250, () => {
    for (const editor of vscode.window.visibleTextEditors) {
      const notes = notesFor(editor.document);
      const key = JSON.stringify(notes);
      if (key !== (shown.get(editor) ?? '[]')) editor.setDecorations(decoration, notes);
      shown.set(editor, key);
    }
  });
  const drawIfConnected = (): void => devices.active && drawing.request();

  context.subscriptions.push(
    decoration,
    drawing,
    devices.onDidAdd((board) => board.on('events', drawing.request)),
    devices.onDidChange(drawing.request),
    onDidChangeSetting('inlineMessages', drawing.request),
    vscode.window.onDidChangeVisibleTextEditors(drawIfConnected),
    vscode.workspace.onDidChangeTextDocument(drawIfConnected),
  );
}
