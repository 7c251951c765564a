// What the host tests share. They have only the editor's API and our commands.
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { until } from '../support/until';

export const extension = vscode.extensions.getExtension('serial-lens.serial-lens')!;
export const inWorkspace = (path: string) =>
  join(vscode.workspace.workspaceFolders![0]!.uri.fsPath, path);

export async function run(name: string, ...args: unknown[]): Promise<unknown> {
  await extension.activate();
  return vscode.commands.executeCommand(`serialLens.${name}`, ...args);
}

export function write(path: string, content: string | Uint8Array): string {
  mkdirSync(dirname(inWorkspace(path)), { recursive: true });
  writeFileSync(inWorkspace(path), content);
  return inWorkspace(path);
}

export interface ExportedRow {
  kind: string;
  text: string;
  file?: string;
  line?: number;
  level?: string;
}

export async function rows(): Promise<ExportedRow[]> {
  await run('exportRows', 'rows.jsonl');
  const lines = readFileSync(inWorkspace('rows.jsonl'), 'utf8').split('\n').filter(Boolean);
  return lines.map((line) => JSON.parse(line));
}

export function rowWith(text: string): Promise<ExportedRow> {
  return until(
    `the row "${text}"`,
    async () => (await rows()).find((it) => it.text.includes(text)),
    20_000,
  );
}

/** Connects to a device that the test plays. */
export async function withDevice(body: (socket: Socket) => Promise<void>): Promise<void> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const accepted = once(server, 'connection');
  await run('connect', `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`);
  const [socket] = (await accepted) as [Socket];
  try {
    await body(socket.on('error', () => {}));
  } finally {
    await run('disconnect');
    server.close();
  }
}

/** Gives the exit code. */
export async function runTask(task: vscode.Task): Promise<number | undefined> {
  let exitCode: number | undefined;
  let ended = false;
  const listeners = vscode.Disposable.from(
    vscode.tasks.onDidEndTaskProcess((event) => (exitCode = event.exitCode)),
    vscode.tasks.onDidEndTask(() => (ended = true)),
  );
  await vscode.tasks.executeTask(task);
  await until(`the task ${task.name}`, () => ended);
  listeners.dispose();
  return exitCode;
}

export function shellTask(name: string, command: string, matchers: string[] = []): vscode.Task {
  const execution = new vscode.ShellExecution(command);
  return new vscode.Task(
    { type: 'shell', name },
    vscode.TaskScope.Workspace,
    name,
    'test',
    execution,
    matchers,
  );
}
