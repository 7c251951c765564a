import type * as vscode from 'vscode';
import { C_FILE } from '../../source/extensions';

/** Keeps the calls found in each C document, until it or `source` changes. */
export class DocumentCache<Call> {
  private readonly kept = new WeakMap<object, { key: string; calls: Call[] }>();

  constructor(private readonly find: (document: vscode.TextDocument) => Call[]) {}

  get(document: vscode.TextDocument, source: { revision: number }): Call[] {
    const key = `${document.version} ${source.revision}`;
    const cached = this.kept.get(document);
    if (cached?.key === key) return cached.calls;
    const calls = C_FILE.test(document.fileName) ? this.find(document) : [];
    this.kept.set(document, { key, calls });
    return calls;
  }
}
