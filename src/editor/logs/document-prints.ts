import * as vscode from 'vscode';
import type { Prints } from '../../log/annotators/prints/prints';
import type { PrintCall } from '../../source/prints/model';
import { isFrom, type CallTest } from '../../timeline/chosen-calls';
import type { Hit, Hits } from '../../timeline/hits';
import { workspacePath } from '../workspace';
import { DocumentCache } from './document-cache';

/** A longer file would make typing in it slow. */
const MAX_LENGTH = 512 * 1024;

export interface DocumentPrint extends CallTest {
  range: vscode.Range;
  /** It only goes on with a line that another call has begun. */
  continuesLine: boolean;
}

/** The print calls of open documents, as they stand now. */
export class DocumentPrints {
  private readonly cache = new DocumentCache((document) => this.find(document));

  constructor(private readonly prints: Prints) {}

  in(document: vscode.TextDocument): DocumentPrint[] {
    return this.cache.get(document, this.prints);
  }

  /** All the calls that make one line with the call on this line of the document. */
  chainAt(document: vscode.TextDocument, position: vscode.Position): DocumentPrint[] {
    const calls = this.in(document);
    let first = calls.indexOf(callAt(calls, position) as DocumentPrint);
    if (first < 0) return [];
    let end = first + 1;
    while (first > 0 && calls[first]?.continuesLine) first--;
    while (calls[end]?.continuesLine) end++;
    return calls.slice(first, end);
  }

  private find(document: vscode.TextDocument): DocumentPrint[] {
    const text = document.getText();
    if (text.length > MAX_LENGTH) return [];
    const name = nameOf(document);
    const found = this.prints.callsIn(name, { text, encoding: 'utf8' });
    const uses = new Map<string, PrintCall[]>();
    for (const { call } of found)
      if (!uses.get(call.wording)?.push(call)) uses.set(call.wording, [call]);
    return found.map(({ call, continuesLine }) => ({
      range: new vscode.Range(document.positionAt(call.start), document.positionAt(call.end)),
      continuesLine,
      keys: [call.wording],
      // By wording, since lines move while a file is edited. Only twins need their line.
      isAt: ({ file, line }) =>
        file === name && (uses.get(call.wording)?.length === 1 || line === call.line),
      takesUnplaced: false,
    }));
  }
}

/** What places call the document. */
export function nameOf({ fileName }: vscode.TextDocument): string {
  return workspacePath(fileName) ?? fileName;
}

/** The innermost call at this position, or else the first on its line. */
export function callAt<Call extends { range: vscode.Range }>(
  calls: readonly Call[],
  position: vscode.Position,
): Call | undefined {
  const isOnLine = ({ range }: Call): boolean =>
    range.start.line <= position.line && position.line <= range.end.line;
  return calls.findLast(({ range }) => range.contains(position)) ?? calls.find(isOnLine);
}

export function hitOf(call: CallTest, hits: Hits): Hit | undefined {
  const heard = call.keys.map((key) => hits.get(key)).find(Boolean);
  return heard?.findLast(({ last }) => isFrom(call, last));
}
