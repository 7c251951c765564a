import * as vscode from 'vscode';
import type { Services } from '../services';
import { sourceLink } from '../workspace';
import { LOG_LANGUAGE } from './log-channel';

/** As `rowLine` ends a message: one place, or several with `or` between them. */
const PLACES = /^(.* {2}\()(.+:\d+)\)$/;
const PLACE = /(.+?):(\d+)(?: or |$)/gy;

interface Link {
  range: vscode.Range;
  path: string;
  line: number;
}

/** Makes each `file:line` at the end of a line of a log lead to the source. */
export function linkLogLines({ context, messages }: Services): void {
  function linksOn({ text, lineNumber }: vscode.TextLine): Link[] {
    const [, before = '', places = ''] = (text.endsWith(')') && PLACES.exec(text)) || [];
    return [...places.matchAll(PLACE)].flatMap(({ 1: file = '', 2: line = '', index }) => {
      const path = messages.places.resolve(file);
      const start = before.length + index;
      const range = new vscode.Range(
        lineNumber,
        start,
        lineNumber,
        start + `${file}:${line}`.length,
      );
      return path ? { range, path, line: Number(line) } : [];
    });
  }

  context.subscriptions.push(
    vscode.languages.registerDocumentLinkProvider(LOG_LANGUAGE, {
      provideDocumentLinks: (document) =>
        Array.from({ length: document.lineCount }, (_, index) => linksOn(document.lineAt(index)))
          .flat()
          .map(({ range, path, line }) => new vscode.DocumentLink(range, sourceLink(path, line))),
    }),
    // The editor asks for links only once a document rests, which a live log may never do.
    // A definition answers the same Ctrl+click on demand.
    vscode.languages.registerDefinitionProvider(LOG_LANGUAGE, {
      provideDefinition(document, position) {
        const place = linksOn(document.lineAt(position)).find((it) => it.range.contains(position));
        if (!place) return undefined;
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
