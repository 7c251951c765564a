import * as vscode from 'vscode';
import type { Member, Value } from '../../rpc/model';
import { runCommand } from '../commands';
import type { Board } from '../board';
import type { Panel } from '../panel/panel';
import type { Services } from '../services';
import { Throttle } from '../throttle';
import { WebviewHost } from '../webview-host';
import { showSource } from '../workspace';
import type { Calls } from './calls';
import { deviceView } from './device-view';
import type { Discoveries } from './discoveries';
import { inputError, inputsOf, readInput } from './fields';
import type { DeviceAction, FromSidebar, MemberAction, Target, ToSidebar } from './messages';
import type { Registrations } from './registrations';

export interface SidebarParts {
  calls: Calls;
  discoveries: Discoveries;
  registrations: Registrations;
  panel: Panel;
}

/** The extension's side of the sidebar. All state is here, so the page can be rebuilt at any time. */
export class Sidebar {
  readonly host: WebviewHost<FromSidebar, ToSidebar>;
  private readonly sendingDevices = new Throttle(50, () => this.sendDevices());
  private readonly sendingResults = new Throttle(50, () => this.sendResults());
  /** By the list of members, so that they go when the device is listed again. */
  private readonly docs = new WeakMap<Member[], Map<string, string>>();
  private sentHistory?: unknown;

  constructor(
    private readonly services: Services,
    private readonly parts: SidebarParts,
  ) {
    this.host = new WebviewHost(services.context, 'sidebar', {
      receive: (message) => this.receive(message),
      shown: () => {
        this.sentHistory = undefined;
        this.sendDevices();
      },
    });
    services.context.subscriptions.push(
      this.sendingDevices,
      this.sendingResults,
      services.devices.onDidChange(this.sendingDevices.request),
      parts.discoveries.onDidChange(this.sendingDevices.request),
      parts.registrations.onDidChange(this.sendingDevices.request),
      parts.calls.onDidChange(this.sendingResults.request),
    );
  }

  get visible(): boolean {
    return this.host.visible;
  }

  async reveal(target: Target): Promise<void> {
    await this.host.show();
    this.host.post({ kind: 'reveal', target });
  }

  private sendDevices(): void {
    if (!this.visible) return;
    const { devices } = this.services;
    const { calls, discoveries, registrations } = this.parts;
    const views = devices.all.map((board) => {
      const sources = registrations.sourcesOf(board);
      return deviceView(board, {
        active: board === devices.active,
        finding: discoveries.of(board),
        hasSource: (name) => sources.has(name),
        lastTexts: (name) => calls.lastTexts(name),
        docs: this.docsOf(board),
      });
    });
    this.host.post({ kind: 'devices', devices: views });
    this.sendResults();
  }

  private sendResults(): void {
    if (!this.visible) return;
    const { calls } = this.parts;
    const results = this.services.devices.all.flatMap((board) =>
      [...calls.resultsOf(board)].map(([name, { view }]) => ({
        target: { address: board.id, name },
        result: view,
      })),
    );
    this.host.post({ kind: 'results', results });
    if (calls.history !== this.sentHistory) {
      this.host.post({ kind: 'history', entries: calls.history.map(({ view }) => view) });
    }
    this.sentHistory = calls.history;
  }

  private async receive(message: FromSidebar): Promise<unknown> {
    const { calls } = this.parts;
    switch (message.kind) {
      case 'connect':
      case 'connectDemo':
        return runCommand(message.kind);
      case 'clearHistory':
        return calls.clearHistory();
      case 'repeat': {
        const entry = calls.history.find(({ view }) => view.id === message.id);
        return entry && calls.run(this.board(entry.address), entry.request).catch(shownInPlace);
      }
      case 'device':
        return this.actOnDevice(this.board(message.address), message.action);
      case 'member':
        return this.actOnMember(message.target, message.action);
    }
  }

  private async actOnDevice(board: Board, action: DeviceAction): Promise<void> {
    this.services.devices.activate(board);
    if (action.kind === 'command') await runCommand(action.name, action.argument);
    if (action.kind === 'cancelDiscovery') this.parts.discoveries.of(board).search?.cancel.abort();
  }

  private async actOnMember(target: Target, action: MemberAction): Promise<unknown> {
    const { calls, discoveries, registrations, panel } = this.parts;
    const { name } = target;
    const board = this.board(target.address);
    const member = board.remote.member(name);
    const isMethod = member.kind === 'method';
    switch (action.kind) {
      case 'run':
        return calls
          .run(board, { op: isMethod ? 'call' : 'get', name, args: [] })
          .catch(shownInPlace);
      case 'submit': {
        const { texts, ...options } = action.form;
        const args = this.readForm(target, member, texts);
        const op = isMethod ? 'call' : 'set';
        return args && calls.run(board, { op, name, args, ...options }).catch(shownInPlace);
      }
      case 'watch': {
        const args = isMethod ? this.readForm(target, member, action.texts) : [];
        return args && board.remote.watches.start(name, action.intervalMs, args, action.encoding);
      }
      case 'unwatch':
        return discoveries.unwatch(board, name);
      case 'cancel':
        return calls.cancel(board, name);
      case 'copy':
        return vscode.env.clipboard.writeText(calls.resultsOf(board).get(name)?.fullText ?? '');
      case 'plot':
        return panel.plot(board, { kind: 'watch', name });
      case 'showSource': {
        const source = registrations.sourcesOf(board).get(name);
        return source && showSource(source.path, source.place.line);
      }
      case 'describe':
        return this.fetchDoc(board, name);
    }
  }

  /** Gives nothing if a field is wrong, and shows why beside it. */
  private readForm(target: Target, member: Member, texts: string[]): Value[] | undefined {
    const inputs = inputsOf(member);
    const errors = inputs.map((input, index) => inputError(input, texts[index] ?? ''));
    this.host.post({ kind: 'fieldErrors', target, errors });
    if (errors.some(Boolean)) return undefined;
    if (texts.length > 0) this.parts.calls.rememberTexts(member.name, texts);
    return inputs.flatMap((input, index) => readInput(input, texts[index] ?? ''));
  }

  private async fetchDoc(board: Board, name: string): Promise<void> {
    const docs = this.docsOf(board);
    if (docs.has(name) || !board.remote.offers('describe')) return;
    // The short text from the listing stays if the long one cannot be had.
    const doc = await board.remote.describe(name).catch(() => undefined);
    if (doc) docs.set(name, doc);
    this.sendingDevices.request();
  }

  private docsOf({ remote: { members } }: Board): Map<string, string> {
    const docs = this.docs.get(members) ?? new Map<string, string>();
    this.docs.set(members, docs);
    return docs;
  }

  private board(address: string): Board {
    const board = this.services.devices.find(address);
    if (!board) throw new Error(`${address} is no longer connected.`);
    return board;
  }
}

/** A call's failure stands under its member. */
function shownInPlace(): void {}
