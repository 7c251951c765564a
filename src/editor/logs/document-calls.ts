import * as vscode from 'vscode';
import type { Hit, Hits } from '../../timeline/hits';
import type { Catalog } from '../../log/catalog';
import type { Descriptor } from '../../log/descriptor';
import { describeCall, LOG_MACROS } from '../../log/harvest/harvester';
import { C_FILE, C_GLOB } from '../../source/extensions';
import { findLogCalls, type LogCall } from '../../source/log-calls';
import { fileName } from '../../source/paths';
import { MAX_SOURCE_BYTES } from '../../source/source-files';

/** By name, since `.ino` has no language of its own. */
export const C_DOCUMENTS: vscode.DocumentFilter = { pattern: C_GLOB };

export interface DocumentCall {
  range: vscode.Range;
  /** What it may be on the wire, the likeliest first. */
  descriptors: Descriptor[];
  /** Another call in the file has the same id. */
  hasTwin: boolean;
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
    const calls = findLogCalls({ text, encoding: 'utf8' }, LOG_MACROS).map((call) => ({
      range: new vscode.Range(document.positionAt(call.start), document.positionAt(call.end)),
      descriptors: match(call, file, built),
    }));
    const uses = new Map<number | undefined, number>();
    for (const {
      descriptors: [own],
    } of calls)
      uses.set(own?.id, (uses.get(own?.id) ?? 0) + 1);
    return calls.map((call) => ({ ...call, hasTwin: uses.get(call.descriptors[0]?.id) !== 1 }));
  }
}

/** Of calls with the same text, each takes only the messages that name its own place. */
export function hitOf({ descriptors, hasTwin }: DocumentCall, hits: Hits): Hit | undefined {
  const [own] = descriptors;
  const heard = descriptors.map(({ id, text }) => hits.get(id) ?? hits.get(text)).find(Boolean);
  const here = heard?.filter(
    ({ last: { file } }) => !file || fileName(file) === fileName(own?.file ?? ''),
  );
  return hasTwin ? here?.find(({ last }) => last.line === own?.line) : here?.at(-1);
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
