import * as vscode from 'vscode';
import type { CallRecord, DeviceEvent } from '../../device/events';
import { clip, describeRequest, describeResult } from '../../timeline/call-text';
import { asNumber } from '../../timeline/plot';
import { withoutControls } from '../../log/safe-text';
import type { Value } from '../../rpc/model';
import type { Board } from '../board';
import type { Services } from '../services';
import type { FormValues, HistoryView, ResultView } from './messages';

/** The number is the version of what is stored. */
const LAST_TEXTS_KEY = 'lastArguments.1';
const MAX_REMEMBERED = 200;
const MAX_HISTORY = 50;
/** "Copy result" takes all of it. */
const MAX_SHOWN_LENGTH = 2000;

export interface Request
  extends Pick<CallRecord, 'op' | 'name' | 'args'>, Omit<FormValues, 'texts'> {}

interface Result {
  view: ResultView;
  fullText: string;
}

/** Makes the user's calls, and keeps what the sidebar and the code lenses show of them. */
export class Calls {
  history: { view: HistoryView; address: string; request: Request }[] = [];
  private readonly results = new WeakMap<Board, Map<string, Result>>();
  private readonly running = new Set<{ board: Board; name: string; cancel: AbortController }>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly state: vscode.Memento;
  private nextId = 0;

  constructor({ context, devices }: Services) {
    this.state = context.workspaceState;
    context.subscriptions.push(
      devices.onDidAdd((board) => {
        this.results.set(board, new Map());
        board.on('events', (events) => events.forEach((event) => this.note(board, event)));
      }),
    );
  }

  resultsOf(board: Board): ReadonlyMap<string, Result> {
    return this.results.get(board) ?? new Map();
  }

  /** A failure is shown as the member's result, and also thrown. */
  async run(board: Board, request: Request): Promise<Value> {
    const { name } = request;
    const call = { board, name, cancel: new AbortController() };
    this.running.add(call);
    let view = this.show(board, name, { tone: 'busy', text: 'waiting for the device' });
    const record = (events: DeviceEvent[]): void => {
      const [event] = events;
      if (event?.kind === 'call' && event.name === name && !event.watched) {
        view = this.showRecord(board, event);
      }
    };
    board.on('events', record);
    try {
      return await send(board, request, call.cancel.signal);
    } catch (error) {
      const text = (error as Error).message;
      if (view.tone !== 'error') view = this.show(board, name, { tone: 'error', text });
      throw error;
    } finally {
      board.off('events', record);
      this.running.delete(call);
      this.addToHistory(board, request, view);
    }
  }

  cancel(board: Board, name: string): void {
    for (const call of this.running)
      if (call.board === board && call.name === name) call.cancel.abort();
  }

  clearHistory(): void {
    this.history = [];
    this.changed.fire();
  }

  /** What was last typed for a member, one text for each input. */
  lastTexts(name: string): string[] {
    return this.remembered().find(([known]) => known === name)?.[1] ?? [];
  }

  rememberTexts(name: string, texts: string[]): void {
    const others = this.remembered().filter(([known]) => known !== name);
    void this.state.update(LAST_TEXTS_KEY, [[name, texts], ...others].slice(0, MAX_REMEMBERED));
  }

  private remembered(): [name: string, texts: string[]][] {
    return this.state.get(LAST_TEXTS_KEY, []);
  }

  /** What comes without a click: a watch's results, and values that the device sends. */
  private note(board: Board, event: DeviceEvent): void {
    if (event.kind !== 'value' && !(event.kind === 'call' && event.watched)) return;
    const { name } = event;
    if (this.resultsOf(board).get(name)?.view.tone === 'busy' || !board.member(name)) return;
    if (event.kind === 'call') this.showRecord(board, event);
    else this.show(board, name, { ...valueView(board, name, event.value), requested: false });
  }

  private showRecord(board: Board, record: CallRecord): ResultView {
    const { op, name, args, result = null, error, durationMs, watched } = record;
    const duration = formatDuration(durationMs);
    const common = { duration, requested: !watched };
    if (error !== undefined)
      return this.show(board, name, { ...common, tone: 'error', text: error });
    if (result !== null)
      return this.show(board, name, { ...common, ...valueView(board, name, result) });
    const text =
      op === 'set' ? `set to ${describeResult(args[0] ?? null, board.member(name))}` : 'done';
    return this.show(board, name, { ...common, tone: 'done', text });
  }

  private show(
    board: Board,
    name: string,
    given: Pick<ResultView, 'tone' | 'text'> & Partial<ResultView>,
  ): ResultView {
    const fullText = withoutControls(given.text);
    const defaults = { id: this.nextId++, duration: '', requested: true, plottable: false };
    const view = { ...defaults, ...given, text: clip(fullText, MAX_SHOWN_LENGTH) || '""' };
    this.results.get(board)?.set(name, { view, fullText });
    this.changed.fire();
    return view;
  }

  private addToHistory(board: Board, request: Request, result: ResultView): void {
    if (request.op === 'get') return;
    const text = clip(withoutControls(describeRequest(request, board.member(request.name))), 200);
    const view = { id: this.nextId++, request: text, deviceName: board.name, result };
    this.history = [{ view, address: board.id, request }, ...this.history].slice(0, MAX_HISTORY);
    this.changed.fire();
  }
}

async function send({ remote }: Board, request: Request, signal: AbortSignal): Promise<Value> {
  const { op, name, args, encoding, skipReply } = request;
  if (op === 'get') return remote.get(name, { signal });
  if (op === 'set') await remote.set(name, args[0], { signal });
  else if (skipReply) await remote.notify(name, args, { signal, encoding });
  else return remote.call(name, args, { signal, encoding });
  return null;
}

function valueView(
  board: Board,
  name: string,
  value: Value,
): Pick<ResultView, 'tone' | 'text' | 'plottable'> {
  const text = describeResult(value, board.member(name));
  return { tone: 'value', text, plottable: Number.isFinite(asNumber(value)) };
}

function formatDuration(ms: number): string {
  if (ms >= 1000) return `${(ms / 1000).toFixed(1)} s`;
  return `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
}
