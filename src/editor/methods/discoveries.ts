import { resolve } from 'node:path';
import * as vscode from 'vscode';
import { chooseProtocol, proposeProtocols, type ProjectPlaces } from '../../device/choose-protocol';
import type { Watch } from '../../device/watches';
import type { Protocol } from '../../rpc/protocol';
import type { RequestOptions } from '../../rpc/session';
import { isCancellation, sentence } from '../commands';
import type { Board } from '../board';
import type { Services } from '../services';
import { settings } from '../settings';
import { Throttle } from '../throttle';
import { homeFolder, workspaceFolders } from '../workspace';
import type { Registrations } from './registrations';

/** The number is the version of what is stored. */
const CHOICES_KEY = 'protocols.1';

export interface Finding {
  fromProject: Protocol[];
  fromGreeting: Protocol[];
  /** Present while the device is being probed or listed. */
  search?: { cancel: AbortController; progress?: string };
  failure?: string;
  interfacePath?: string;
  /** The further boards that the user has found on its line. */
  boards?: string;
  /** Watches that start again once the members are listed anew. */
  shelved: Watch[];
}

/**
 * Finds each device's protocol and members. A probe for one library can run a method on another,
 * so it sends only when the user asks or has chosen before, or device and source agree on one.
 */
export class Discoveries {
  private readonly findings = new WeakMap<Board, Finding>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly state: vscode.Memento;

  constructor(
    { context, devices }: Services,
    private readonly registrations: Registrations,
  ) {
    this.state = context.workspaceState;
    context.subscriptions.push(devices.onDidAdd((board) => this.follow(board)));
  }

  of(board: Board): Finding {
    const finding = this.findings.get(board) ?? { fromProject: [], fromGreeting: [], shelved: [] };
    this.findings.set(board, finding);
    return finding;
  }

  /** `id` is a protocol's or `auto`. A failure is kept for the sidebar, and also thrown. */
  discover(board: Board, id: string): Promise<void> {
    const { remote } = board;
    const finding = this.of(board);
    // Choosing a protocol ends all watches and forgets further boards, even if it is the same one.
    this.shelveWatches(board);
    const before = remote.protocol;
    return this.search(board, async (options) => {
      await chooseProtocol(remote, { ...this.places(board), ...options, protocol: id, ask });
      if (remote.protocol !== before) Object.assign(finding, { shelved: [], boards: undefined });
      const { boards } = finding;
      // If a further board has gone, trying again lists the first one alone.
      finding.boards = undefined;
      await remote.discover({ ...options, boards });
      finding.boards = boards;
      this.restoreWatches(board);
      // A device that shows its protocol needs no memory, and its port may get other firmware.
      await this.remember(board, remote.protocol?.carrier ? undefined : remote.protocol?.id);
    });
  }

  /** The members that are known stay while it searches, and if it fails. */
  findBoards(board: Board, boards: string): Promise<void> {
    return this.search(board, async (options) => {
      await board.remote.discover({ ...options, boards });
      this.of(board).boards = boards;
    });
  }

  unwatch(board: Board, name: string): void {
    board.remote.watches.stop(name);
    this.update(board, { shelved: this.of(board).shelved.filter((it) => it.name !== name) });
  }

  /** Back to only listening. */
  async forget(board: Board): Promise<void> {
    this.of(board).search?.cancel.abort();
    board.remote.choose(undefined);
    this.update(board, { failure: undefined, interfacePath: undefined, shelved: [] });
    await this.remember(board, undefined);
  }

  private async search(
    board: Board,
    task: (options: RequestOptions) => Promise<void>,
  ): Promise<void> {
    const finding = this.of(board);
    finding.search?.cancel.abort();
    const search: Finding['search'] = { cancel: new AbortController() };
    this.update(board, { search, failure: undefined });
    const onProgress = (progress: string): void => {
      search.progress = progress;
      this.changed.fire();
    };
    try {
      await task({ signal: search.cancel.signal, onProgress });
    } catch (error) {
      if (finding.search === search && !isCancellation(error)) {
        finding.failure = (error as Error).message;
      }
      throw error;
    } finally {
      if (finding.search === search) this.update(board, { search: undefined });
    }
  }

  private follow(board: Board): void {
    const { remote } = board;
    const path = board.profile.interface || settings().interface;
    if (path) this.of(board).interfacePath = resolve(homeFolder(), path);
    let heard = 0;
    const reading = new Throttle(500, () => {
      heard = remote.greeting.length;
      void proposeProtocols({}, remote.greeting).then((fromGreeting) =>
        this.update(board, { fromGreeting }),
      );
    });
    board.on(
      'events',
      () => !remote.protocol && remote.greeting.length !== heard && reading.request(),
    );
    board.on('state', () => {
      if (!board.canSend) {
        // It may return with other firmware, whose commands must first be read from the project.
        if (!remote.protocol?.carrier) this.shelveWatches(board);
        return;
      }
      this.begin(board).catch((error: Error) => {
        if (!isCancellation(error)) this.update(board, { failure: error.message });
      });
    });
    // A failure shows in `remote.discovery`.
    board.on('members', () => void this.listIfExpected(board).catch(() => {}));
  }

  /** A device that logs in a protocol's frames may still leave its input to the firmware's own code. */
  private async listIfExpected(board: Board): Promise<void> {
    const { remote } = board;
    const { protocol } = remote;
    if (!protocol?.carrier || remote.discovery.kind !== 'none') return;
    if (board.kind !== 'simulator' && !(await this.registrations.hasAny(protocol.id))) return;
    const untouched = remote.protocol === protocol && remote.discovery.kind === 'none';
    if (untouched && board.canSend && !this.of(board).search) await remote.discover();
  }

  private async begin(board: Board): Promise<void> {
    const fromProject = await proposeProtocols(this.places(board));
    this.update(board, { fromProject, failure: undefined });
    const id = this.chosenFor(
      board,
      fromProject.map((it) => it.id),
    );
    if (!board.canSend || this.of(board).search) return;
    if (id) await this.discover(board, id);
    else this.restoreWatches(board);
  }

  private shelveWatches(board: Board): void {
    const { watches } = board.remote;
    this.of(board).shelved.unshift(...watches.list());
    watches.suspend();
    watches.stopAll();
  }

  private restoreWatches(board: Board): void {
    for (const watch of this.of(board).shelved.splice(0)) restore(board, watch);
    this.changed.fire();
  }

  private chosenFor(board: Board, proposed: string[]): string | undefined {
    const configured = board.profile.protocol ?? settings().protocol;
    if (configured !== 'auto') return configured;
    if (this.of(board).interfacePath && proposed.length === 1) return proposed[0];
    if (!vscode.workspace.isTrusted) return undefined;
    const remembered = this.choices()[board.id];
    // A project that has moved to another library has outdated the choice.
    return remembered && (proposed.length === 0 || proposed.includes(remembered))
      ? remembered
      : undefined;
  }

  private places(board: Board): ProjectPlaces {
    return { folders: workspaceFolders(), interfacePath: this.of(board).interfacePath };
  }

  private choices(): Record<string, string | undefined> {
    return this.state.get(CHOICES_KEY, {});
  }

  private async remember(board: Board, id: string | undefined): Promise<void> {
    await this.state.update(CHOICES_KEY, { ...this.choices(), [board.id]: id });
  }

  private update(board: Board, changes: Partial<Finding>): void {
    Object.assign(this.of(board), changes);
    this.changed.fire();
  }
}

function restore({ remote }: Board, { name, intervalMs, args, encoding }: Watch): void {
  try {
    if (!remote.watches.list().some((it) => it.name === name))
      remote.watches.start(name, intervalMs, args, encoding);
  } catch {
    // New firmware may lack the member, or take other arguments.
  }
}

async function ask(candidates: Protocol[], reason: string): Promise<Protocol | undefined> {
  const items = candidates.map((protocol) => ({ label: protocol.title, protocol }));
  const title = 'Which library does the firmware use?';
  const options = { title, placeHolder: sentence(reason), ignoreFocusOut: true };
  return (await vscode.window.showQuickPick(items, options))?.protocol;
}
