import * as vscode from 'vscode';
import type { Hit, Hits } from '../../device/timeline/hits';
import type { Catalog } from '../../log/catalog';
import type { Descriptor } from '../../log/descriptor';
import { describeCall, LOG_MACROS } from '../../log/harvest/harvester';
import { findLogCalls, type LogCall } from '../../source/log-calls';
import { fileName } from '../../source/paths';
import { C_EXTENSIONS, C_FILE, MAX_SOURCE_BYTES } from '../../source/source-files';

/** By name, since `.ino` has no language of its own. */
export const C_DOCUMENTS: vscode.DocumentFilter = { pattern: `**/*.{${C_EXTENSIONS.join(',')}}` };

export interface DocumentCall {
  range: vscode.Range;
  /** What it may be on the wire, the likeliest first. */
  descriptors: Descriptor[];
}

/** The log calls of open documents, as they stand now, matched with the catalogue. */
export class DocumentCalls {
  private readonly cache = new WeakMap<object, { key: string; calls: DocumentCall[] }>();

  constructor(private readonly catalog: Catalog) {}

  in(document: vscode.TextDocument): DocumentCall[] {
    const key = `${document.version} ${this.catalog.revision}`;
    const cached = this.cache.get(document);
    if (cached?.key === key) return cached.calls;
    const calls = C_FILE.test(document.fileName) ? this.find(document) : [];
    this.cache.set(document, { key, calls });
    return calls;
  }

  private find(document: vscode.TextDocument): DocumentCall[] {
    const text = document.getText();
    if (text.length > MAX_SOURCE_BYTES) return [];
    const file = vscode.workspace.asRelativePath(document.uri, false);
    const built = this.catalog
      .all()
      .filter((it) => it.origin !== 'source' && fileName(it.file) === fileName(file))
      .reverse();
    return findLogCalls({ text, encoding: 'utf8' }, LOG_MACROS).map((call) => ({
      range: new vscode.Range(document.positionAt(call.start), document.positionAt(call.end)),
      descriptors: match(call, file, built),
    }));
  }
}

export function hitOf({ descriptors }: DocumentCall, hits: Hits): Hit | undefined {
  return descriptors.map(({ id, text }) => hits.get(id) ?? hits.get(text)).find(Boolean);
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
