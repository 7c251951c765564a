import * as vscode from 'vscode';
import { fieldsOf } from '../../log/annotators/numbers/fields';
import { currentPlaces, spellPlace } from '../../log/entry-text';
import type { Source } from '../../timeline/sources';
import type { Timeline } from '../../timeline/timeline';
import type { Entry } from '../../log/events';
import { runCommand } from '../commands';
import type { Board } from '../board';
import { forLabel } from '../plain-text';
import type { Services } from '../services';
import { Throttle } from '../throttle';
import { WebviewHost } from '../webview-host';
import { showSource } from '../workspace';
import { deviceState } from './device-state';
import type { FromPanel, ToPanel, ViewOptions } from './messages';
import { PlotWindow } from './plot-window';
import { RowWindow } from './row-window';
import { readHex, SendMemory } from './sending';

const FRAME_MS = 50;
/** The plot and the controls are drawn less often than the rows. */
const SLOW_FRAME_MS = 100;

/** The device that the panel shows, and where it looks. */
export interface Shown {
  board: Board;
  rows: RowWindow;
  plot: PlotWindow;
}

/** The extension's side of the serial panel. */
export class Panel {
  readonly host: WebviewHost<FromPanel, ToPanel>;
  private readonly framing = new Throttle(FRAME_MS, () => this.sendFrame());
  private readonly memory: SendMemory;
  private readonly windows = new WeakMap<Timeline, Omit<Shown, 'board'>>();
  private options: ViewOptions = {
    text: '',
    regex: false,
    level: '',
    file: '',
    tag: '',
    hex: false,
    time: 'host',
  };
  private following?: { timeline?: Timeline; unsubscribe?: () => void };
  private frame = { drawn: true, wanted: false, slowAt: 0 };

  constructor(private readonly services: Services) {
    const { context, devices } = services;
    this.memory = new SendMemory(context.workspaceState);
    this.host = new WebviewHost(context, 'panel', {
      receive: (message) => this.receive(message),
      shown: () => this.restore(),
    });
    context.subscriptions.push(
      this.framing,
      devices.onDidChange(() => {
        const timeline = this.shown?.board.timeline;
        if (timeline === this.following?.timeline) return this.refresh();
        this.following?.unsubscribe?.();
        this.following = { timeline, unsubscribe: timeline?.onChange(this.refresh) };
        this.options = { ...this.options, file: '', tag: '' };
        this.restore();
      }),
    );
  }

  get visible(): boolean {
    return this.host.visible;
  }

  get shown(): Shown | undefined {
    const board = this.services.devices.active ?? this.services.devices.departed;
    if (!board) return undefined;
    const { timeline } = board;
    const windows = this.windows.get(timeline) ?? {
      rows: new RowWindow(timeline, this.options),
      plot: new PlotWindow(timeline.plot),
    };
    this.windows.set(timeline, windows);
    return { board, ...windows };
  }

  show(preserveFocus = false): Promise<void> {
    return this.host.show(preserveFocus);
  }

  async plot(board: Board, source: Source): Promise<void> {
    board.timeline.plot.add(source);
    if (board !== this.shown?.board) this.services.devices.activate(board);
    this.refresh();
    if (!this.visible) await this.show(true);
  }

  readonly refresh = (): void => {
    this.frame.wanted = true;
    if (this.frame.drawn && this.visible) this.framing.request();
  };

  private restore(): void {
    const { options } = this;
    const rows = this.shown?.rows;
    rows?.setOptions(options);
    this.host.post({ kind: 'restore', options, send: this.memory.get(), pausedAt: rows?.pausedAt });
    this.frame = { drawn: true, wanted: true, slowAt: 0 };
    this.refresh();
  }

  private sendFrame(): void {
    const { shown } = this;
    const now = performance.now();
    const withSlowParts = now >= this.frame.slowAt;
    const slowParts = withSlowParts && {
      device: deviceState(shown?.board, this.services.devices.all),
      plot: shown?.plot.view(),
    };
    this.host.post({ kind: 'frame', rows: shown?.rows.view(), ...slowParts });
    this.frame = {
      drawn: false,
      wanted: !withSlowParts || !!shown?.rows.busy || !!shown?.rows.isFlooded,
      slowAt: withSlowParts ? now + SLOW_FRAME_MS : this.frame.slowAt,
    };
  }

  private async receive(message: FromPanel): Promise<unknown> {
    const { devices } = this.services;
    const { shown } = this;
    switch (message.kind) {
      case 'drawn':
        this.frame.drawn = true;
        return this.frame.wanted && this.refresh();
      case 'command':
        return runCommand(message.name);
      case 'selectDevice':
        return devices.activate(devices.find(message.address) ?? devices.active);
      case 'options':
        this.options = message.options;
        shown?.rows.setOptions(message.options);
        return this.refresh();
      default:
        return shown && this.act(shown, message).finally(this.refresh);
    }
  }

  private async act({ board, rows, plot }: Shown, message: FromPanel): Promise<unknown> {
    switch (message.kind) {
      case 'viewport':
        return rows.setViewport(message.first, message.count);
      case 'selection':
        return (rows.selection = message.selection);
      case 'forgetCall':
        return (rows.calls = rows.calls.without(message.index));
      case 'open':
        return this.openSource(rows.row(message.seq)?.entry);
      case 'plotNumber': {
        const entry = rows.row(message.seq)?.entry;
        const field = entry && fieldsOf(entry)[message.index];
        return field && this.plot(board, board.timeline.plot.sourceOf(entry, field));
      }
      case 'splitSeries':
        return board.timeline.plot.split(message.key);
      case 'removeSeries':
        return board.timeline.plot.series.delete(message.key);
      case 'plotViewport':
        return plot.setViewport(message);
      case 'signals':
        return board.setSignals(message.signals);
      case 'send':
        return this.send(board, message);
      default:
        return undefined;
    }
  }

  private async openSource(message?: Entry): Promise<void> {
    const items = (message?.readings ?? (message ? [message] : [])).flatMap((reading) =>
      currentPlaces(reading).map((place) => {
        return { place, label: forLabel(spellPlace(place)), description: forLabel(reading.text) };
      }),
    );
    const title = 'Several calls fit this row';
    const chosen =
      items.length > 1 ? await vscode.window.showQuickPick(items, { title }) : items[0];
    if (!chosen) return;
    const { file, line } = chosen.place;
    const path = this.services.messages.places.resolve(file, message?.id);
    if (!path) throw new Error(`${file} is not in the workspace.`);
    await showSource(path, line);
  }

  private async send(
    board: Board,
    { text, hex, ending, remember }: Extract<FromPanel, { kind: 'send' }>,
  ): Promise<void> {
    try {
      await board.send(hex ? readHex(text) : Buffer.from(text + ending));
      if (remember) this.memory.add(text, ending);
    } catch (error) {
      this.host.post({ kind: 'sendFailed', text, message: (error as Error).message });
    }
  }
}
