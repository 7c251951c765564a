import * as vscode from 'vscode';
import type { DeviceOptions } from '../device/device';
import { Board } from './board';
import type { NamedProfile } from './settings';

/** Each holds a whole scrollback. */
const MAX_GONE = 3;

/** The devices of this window. */
export class Devices {
  readonly all: Board[] = [];
  /** The one that commands and views act on. */
  active?: Board;
  /** Those that were disconnected, the latest last. Each one's timeline goes on if it comes back. */
  private gone: Board[] = [];
  private readonly added = new vscode.EventEmitter<Board>();
  private readonly removed = new vscode.EventEmitter<Board>();
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires before the device opens, so that a listener misses no byte. */
  readonly onDidAdd = this.added.event;
  readonly onDidRemove = this.removed.event;
  /** The list, the active device, or any device's state, lines or members changed. */
  readonly onDidChange = this.changed.event;

  /** The last one that was disconnected, whose timeline can still be read. */
  get departed(): Board | undefined {
    return this.gone.at(-1);
  }

  find(address: string): Board | undefined {
    return this.all.find((board) => board.isAt(address));
  }

  /** For commands that need one. */
  current(): Board {
    if (this.active) return this.active;
    throw new Error('No device is connected. Run "Serial Lens: Connect device" first.');
  }

  async connect(options: DeviceOptions, profile: NamedProfile): Promise<Board> {
    const earlier = this.find(options.address);
    if (earlier) await this.disconnect(earlier);
    const before = this.gone.findLast(
      (it) =>
        it.isAt(options.address) &&
        it.kind !== 'file' &&
        !this.all.some(({ timeline }) => timeline === it.timeline),
    );
    const board = new Board(options, profile, before?.timeline);
    for (const event of ['state', 'members', 'signals'] as const) {
      board.on(event, () => this.changed.fire());
    }
    this.all.push(board);
    this.added.fire(board);
    this.activate(board);
    try {
      await board.open();
    } catch (error) {
      await this.remove(board);
      throw error;
    }
    return board;
  }

  disconnect(board: Board): Promise<void> {
    const others = this.gone.filter(({ timeline }) => timeline !== board.timeline);
    this.gone = [...others, board].slice(-MAX_GONE);
    return this.remove(board);
  }

  activate(board: Board | undefined): void {
    this.active = board;
    void vscode.commands.executeCommand('setContext', 'serialLens.hasDevice', !!board);
    this.changed.fire();
  }

  async closeAll(): Promise<void> {
    await Promise.all(this.all.map((board) => board.close()));
  }

  private async remove(board: Board): Promise<void> {
    if (!this.all.includes(board)) return;
    this.all.splice(this.all.indexOf(board), 1);
    this.activate(this.active === board ? this.all.at(-1) : this.active);
    await board.close();
    this.removed.fire(board);
  }
}
