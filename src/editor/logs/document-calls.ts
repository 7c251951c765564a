import * as vscode from 'vscode';
import type { CallTest } from '../../timeline/chosen-calls';
import type { Catalog } from '../../log/catalog';
import { sharesLine, type Descriptor } from '../../log/descriptor';
import { describeCall, LOG_MACROS } from '../../log/harvest/harvester';
import { C_GLOB } from '../../source/extensions';
import { findLogCalls, type LogCall } from '../../source/log-calls';
import { fileName } from '../../source/paths';
import { MAX_SOURCE_BYTES } from '../../source/source-files';
import type { SourcePlaces } from './source-places';
import { DocumentCache } from './document-cache';

/** By name, since `.ino` has no language of its own. */
export const C_DOCUMENTS: vscode.DocumentFilter = { pattern: C_GLOB };

export interface DocumentCall extends CallTest {
  range: vscode.Range;
  /** What it may be on the wire, the likeliest first. */
  descriptors: Descriptor[];
}

/** The log calls of open documents, as they stand now, matched with the catalogue. */
export class DocumentCalls {
  private readonly cache = new DocumentCache((document) => this.find(document));

  constructor(
    private readonly catalog: Catalog,
    private readonly places: SourcePlaces,
  ) {}

  in(document: vscode.TextDocument): DocumentCall[] {
    return this.cache.get(document, this.catalog);
  }

  private find(document: vscode.TextDocument): DocumentCall[] {
    const text = document.getText();
    if (text.length > MAX_SOURCE_BYTES) return [];
    const file = vscode.workspace.asRelativePath(document.uri, false);
    const name = fileName(file);
    const isIn = (other: string, id?: number): boolean =>
      fileName(other) === name &&
      (this.places.resolve(other, id) ?? document.fileName) === document.fileName;
    const built = this.catalog.builds.flatMap(({ descriptors }) =>
      descriptors.filter((it) => isIn(it.file, it.id)),
    );
    const calls = findLogCalls({ text, encoding: 'utf8' }, LOG_MACROS).map((call) => ({
      range: new vscode.Range(document.positionAt(call.start), document.positionAt(call.end)),
      descriptors: match(call, file, built),
    }));
    const uses = new Map<number | undefined, number>();
    for (const {
      descriptors: [own],
    } of calls)
      uses.set(own?.id, (uses.get(own?.id) ?? 0) + 1);
    return calls.map(({ range, descriptors }): DocumentCall => {
      const [own] = descriptors;
      const hasTwin = uses.get(own?.id) !== 1;
      return {
        range,
        descriptors,
        keys: descriptors.flatMap(({ id, text }) => [id, text]),
        // Of calls with the same text, each takes only the messages that may be from its own place.
        isAt: ({ file, line }) =>
          !!own && isIn(file, own.id) && (!hasTwin || sharesLine(own, { line })),
        takesUnplaced: !hasTwin,
      };
    });
  }
}

/** By text, since lines move while a file is edited; by line where macros hide the text. */
function match(call: LogCall, file: string, built: Descriptor[]): Descriptor[] {
  const read = describeCall(call, file).flatMap((it) => [
    it,
    ...(it.alternatives ?? []).map((alternative) => ({ ...it, ...alternative })),
  ]);
  const distance = ({ line }: Descriptor): number =>
    Math.max(0, call.line - line, line - call.endLine);
  const same = built.filter((it) =>
    read.length > 0 ? read.some(({ text }) => text === it.text) : distance(it) === 0,
  );
  return [...same.sort((a, b) => distance(a) - distance(b)), ...read];
}
