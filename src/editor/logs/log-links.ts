import * as vscode from 'vscode';
import type { Services } from '../services';
import { sourceLink } from '../workspace';
import { LOG_LANGUAGE } from './log-channel';

/** As `rowLine` ends a message. */
const PLACE = /^(.* {2}\()(.+):(\d+)\)$/;

/** Makes the `file:line` at the end of each line of a log lead to the source. */
export function linkLogLines({ context, messages }: Services): void {
  function placeOn({
    text,
    lineNumber,
  }: vscode.TextLine): { range: vscode.Range; path: string; line: number } | undefined {
    const [, before = '', file, line] = (text.endsWith(')') && PLACE.exec(text)) || [];
    const path = file && messages.places.resolve(file);
    if (!path) return undefined;
    const range = new vscode.Range(lineNumber, before.length, lineNumber, text.length - 1);
    return { range, path, line: Number(line) };
  }

  context.subscriptions.push(
    vscode.languages.registerDocumentLinkProvider(LOG_LANGUAGE, {
      provideDocumentLinks: (document) =>
        Array.from({ length: document.lineCount }, (_, index) => placeOn(document.lineAt(index)))
          .filter((place) => place !== undefined)
          .map(({ range, path, line }) => new vscode.DocumentLink(range, sourceLink(path, line))),
    }),
    // The editor asks for links only once a document rests, which a live log may never do.
    // A definition answers the same Ctrl+click on demand.
    vscode.languages.registerDefinitionProvider(LOG_LANGUAGE, {
      provideDefinition(document, position) {
        const place = placeOn(document.lineAt(position));
        if (!place?.range.contains(position)) return undefined;
        const start = new vscode.Position(Math.max(0, place.line - 1), 0);
        const targetRange = new vscode.Range(start, start);
        return [
          {
            originSelectionRange: place.range,
            targetUri: vscode.Uri.file(place.path),
            targetRange,
          },
        ];
      },
    }),
  );
}
