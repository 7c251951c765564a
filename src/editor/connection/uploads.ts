import * as vscode from 'vscode';
import { addCommand, showingFailure } from '../commands';
import type { Board } from '../board';
import type { Services } from '../services';
import { settings } from '../settings';
import { commandPattern, taskCommandLine } from '../tasks';

/** A task that uses this variable starts only once the port is free. */
const RELEASE_VARIABLE = '${command:serialLens.releasePort}';

/** Gives the serial ports up while a task or a terminal's command flashes a board. */
export function releaseForUploads(services: Services): void {
  const { context, devices } = services;
  const uploads = new Set<object>();
  /** Not those that the user released, which stay so. */
  const toResume = new Set<Board>();
  /** The commands of tasks that only their names show to be uploads. */
  let uploadCommands: RegExp[] = [];
  const ports = (): Board[] => devices.all.filter(({ kind }) => kind === 'serial');

  function isUpload(text: string): boolean {
    const { uploadTasks } = settings();
    try {
      return uploadTasks !== '' && new RegExp(uploadTasks, 'i').test(text);
    } catch (error) {
      throw new Error(`The setting serialLens.uploadTasks is wrong. ${(error as Error).message}`);
    }
  }

  /**
   * In a terminal that is used again, the editor may report a task only after its program has
   * begun. The terminal announces the command in time, but not the task's name.
   */
  async function learnCommands(): Promise<void> {
    if (ports().length === 0 || !vscode.workspace.isTrusted) return;
    const tasks = await vscode.tasks.fetchTasks();
    uploadCommands = tasks.filter(({ name }) => isUpload(name)).flatMap(commandPattern);
  }

  function began(upload: object, text: string): void {
    if (ports().length === 0) return;
    void showingFailure(() => {
      const released = text.includes(RELEASE_VARIABLE);
      const known = uploadCommands.some((pattern) => pattern.test(text));
      if (!released && !known && !isUpload(text)) return;
      uploads.add(upload);
      for (const board of ports()) {
        if (released || board.state.kind !== 'released') toResume.add(board);
        if (!released) void board.release();
      }
    });
  }

  function ended(upload: object): void {
    if (!uploads.delete(upload) || uploads.size > 0) return;
    for (const board of toResume) void board.resume();
    toResume.clear();
  }

  addCommand(services, 'releasePort', async () => {
    await Promise.all(ports().map((board) => board.release()));
    return (ports().find((board) => board === devices.active) ?? ports()[0])?.address ?? '';
  });
  addCommand(services, 'resumePort', async () => {
    await Promise.all(ports().map((board) => board.resume()));
    return '';
  });

  const learn = (): Promise<unknown> => showingFailure(learnCommands);
  context.subscriptions.push(
    devices.onDidAdd((board) => board.once('state', () => setImmediate(() => void learn()))),
    vscode.workspace.onDidChangeConfiguration(
      (event) =>
        ['tasks', 'serialLens.uploadTasks'].some((it) => event.affectsConfiguration(it)) && learn(),
    ),
    vscode.tasks.onDidStartTask(({ execution }) => {
      const { task } = execution;
      began(execution, `${task.name} ${taskCommandLine(task)}`);
    }),
    vscode.tasks.onDidEndTask(({ execution }) => ended(execution)),
    vscode.window.onDidStartTerminalShellExecution(({ terminal, execution }) =>
      began(terminal, execution.commandLine.value),
    ),
    vscode.window.onDidEndTerminalShellExecution(({ terminal }) => ended(terminal)),
    vscode.window.onDidCloseTerminal(ended),
  );
}
