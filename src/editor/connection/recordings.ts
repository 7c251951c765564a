import * as vscode from 'vscode';
import { startRecorder, type Recorder } from '../../device/recorder';
import { fileName } from '../../source/paths';
import { RECORDING_EXTENSION } from '../../transport/recording';
import { addCommand, runCommand } from '../commands';
import type { Board } from '../board';
import { forMessage } from '../plain-text';
import type { Services } from '../services';
import { askWhatToOpen, askWhereToSave, datedName } from '../workspace';

/** The recordings that are being made, and the commands that start, stop and open one. */
export class Recordings {
  private readonly running = new Map<Board, Recorder>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(services: Services) {
    const { context, devices } = services;
    context.subscriptions.push(devices.onDidRemove((board) => this.running.get(board)?.stop()));
    addCommand(services, 'startRecording', (path) => this.start(devices.current(), path));
    addCommand(services, 'stopRecording', async () => {
      const recorder = this.running.get(devices.current());
      if (!recorder) throw new Error(`${devices.current().name} is not being recorded.`);
      await recorder.stop();
    });
    addCommand(services, 'openRecording', async (given) => {
      const address = await askWhatToOpen('Open recording', given);
      if (address) await runCommand('connect', { address });
    });
  }

  has(board: Board): boolean {
    return this.running.has(board);
  }

  async stopAll(): Promise<void> {
    await Promise.all([...this.running.values()].map((recorder) => recorder.stop()));
  }

  private async start(board: Board, given: unknown): Promise<void> {
    if (this.has(board)) throw new Error(`${board.name} is already being recorded.`);
    if (board.kind === 'file') throw new Error(`${board.name} is a recording already.`);
    const name = datedName('recording', RECORDING_EXTENSION);
    const path = await askWhereToSave('Record to', name, given);
    if (!path) return;
    const recorder = await startRecorder(board, path);
    const note = (text: string): void => board.report({ kind: 'notice', severity: 'info', text });
    note(`Recording to ${fileName(path)}`);
    this.running.set(board, recorder);
    this.changed.fire();
    void recorder.ended.then((failure) => {
      this.running.delete(board);
      this.changed.fire();
      if (failure) void vscode.window.showErrorMessage(forMessage(failure.message));
      else note(`Saved ${fileName(path)}`);
    });
  }
}
