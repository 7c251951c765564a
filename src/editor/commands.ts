import * as vscode from 'vscode';
import { CallError } from '../rpc/errors';
import { forMessage } from './plain-text';
import type { Services } from './services';

/** A failure is shown to the user, and the command then gives `undefined`. */
export function addCommand(
  { context }: Services,
  name: string,
  run: (...args: unknown[]) => unknown,
): void {
  const handler = (...args: unknown[]): Promise<unknown> => showingFailure(() => run(...args));
  context.subscriptions.push(vscode.commands.registerCommand(`serialLens.${name}`, handler));
}

export function runCommand(name: string, ...args: unknown[]): Thenable<unknown> {
  return vscode.commands.executeCommand(`serialLens.${name}`, ...args);
}

export async function showingFailure<T>(task: () => T): Promise<Awaited<T> | undefined> {
  try {
    return await task();
  } catch (error) {
    if (!isCancellation(error)) void vscode.window.showErrorMessage(sentence(error));
    return undefined;
  }
}

export function isCancellation(error: unknown): boolean {
  return error instanceof CallError && error.kind === 'cancelled';
}

export function tell(text: string): void {
  void vscode.window.showInformationMessage(forMessage(text));
}

/** An error or a reason from the core, ready for a notification. */
export function sentence(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  // A first word that may be a method's or a file's name keeps its case.
  return forMessage(
    text.replace(/^(?:the|there|cannot|no) /, (it) => it[0]?.toUpperCase() + it.slice(1)),
  );
}
