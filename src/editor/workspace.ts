import { homedir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import * as vscode from 'vscode';

export function workspaceFolders(): string[] {
  return (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
}

/** Where relative paths in settings and addresses start. */
export function homeFolder(): string {
  return workspaceFolders()[0] ?? homedir();
}

/** Relative, and led by its folder's real name if there are several. Nothing for a file outside. */
export function workspacePath(path: string): string | undefined {
  const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path));
  if (!folder) return undefined;
  const relative = vscode.workspace.asRelativePath(path, false);
  return workspaceFolders().length > 1 ? `${basename(folder.uri.fsPath)}/${relative}` : relative;
}

export function watchFiles(
  glob: vscode.GlobPattern,
  listener: (path: string) => void,
): vscode.Disposable {
  const watcher = vscode.workspace.createFileSystemWatcher(glob);
  for (const subscribe of [watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete]) {
    subscribe(({ fsPath }) => listener(fsPath));
  }
  return watcher;
}

/** The file that a command's argument names, or else the user's choice. */
export async function askWhereToSave(
  title: string,
  name: string,
  given?: unknown,
): Promise<string | undefined> {
  const defaultUri = vscode.Uri.file(join(homeFolder(), name));
  return pathFrom(given) ?? (await vscode.window.showSaveDialog({ title, defaultUri }))?.fsPath;
}

export async function askWhatToOpen(title: string, given?: unknown): Promise<string | undefined> {
  const defaultUri = vscode.Uri.file(homeFolder());
  return (
    pathFrom(given) ?? (await vscode.window.showOpenDialog({ title, defaultUri }))?.[0]?.fsPath
  );
}

function pathFrom(given: unknown): string | undefined {
  if (given instanceof vscode.Uri) return given.fsPath;
  return typeof given === 'string' ? resolve(homeFolder(), given) : undefined;
}

/** As in `log-2026-03-01-140359.txt`, by the local clock. */
export function datedName(stem: string, extension: string): string {
  const now = new Date().toLocaleString('sv').replace(' ', '-').replaceAll(':', '');
  return `${stem}-${now}.${extension}`;
}

/** `line` counts from 1. */
export async function showSource(path: string, line: number): Promise<void> {
  const document = await vscode.workspace.openTextDocument(path);
  const index = Math.max(0, Math.min(line, document.lineCount) - 1);
  const column = document.lineAt(index).firstNonWhitespaceCharacterIndex;
  const selection = new vscode.Range(index, column, index, column);
  await vscode.window.showTextDocument(document, { selection });
}

/** Opens a file at a line when it is followed. */
export function sourceLink(path: string, line: number): vscode.Uri {
  return vscode.Uri.file(path).with({ fragment: `L${line}` });
}
