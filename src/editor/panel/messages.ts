// What the extension and the serial panel say to each other. All text is ready to be shown, as text.
// The rows stay in the extension; the page gets only those in sight.
import type { FromPlot, PlotView } from './plot-messages';

export type TimeMode = 'host' | 'host-delta' | 'device' | 'device-delta' | 'none';
export type LineEnding = '' | '\n' | '\r' | '\r\n';

/** How the rows are shown. */
export interface ViewOptions {
  text: string;
  regex: boolean;
  /** Empty for all, like `file` and `tag`. */
  level: '' | 'debug' | 'info' | 'warn' | 'error';
  file: string;
  tag: string;
  hex: boolean;
  time: TimeMode;
}

export interface Span {
  text: string;
  style?: {
    /** One of the terminal's 16 colours, or `#rrggbb`. */
    colour?: number | string;
    background?: number | string;
    bold?: boolean;
    dim?: boolean;
    italic?: boolean;
    underline?: boolean;
  };
  /** A number that can be plotted: its name, and which of the row's it is. */
  plot?: { name: string; index: number };
}

export interface RowView {
  seq: number;
  kind: string;
  time: string;
  /** A level, or a sign for the kind. */
  tag: string;
  spans: Span[];
  guess?: { note: string; advice: string };
  places: string[];
}

export interface RowsView {
  /** How many rows pass the filter, and the index of the first one given. */
  total: number;
  first: number;
  rows: RowView[];
  /** What was left out, or is waiting. */
  note: string;
  /** Shown where there are no rows. */
  emptyText: string;
  filterProblem?: string;
  /** The calls whose lines are shown alone, or hidden. */
  calls: string[];
}

export interface DeviceState {
  devices: { address: string; name: string }[];
  /** The one whose rows are shown. It may have been disconnected. */
  address?: string;
  canSend: boolean;
  /** Present where the connection has such lines. */
  signals?: { dtr: boolean; rts: boolean };
  canReset: boolean;
  files: { file: string; label: string }[];
  tags: { tag: string; label: string }[];
  completions: string[];
}

export interface SendState {
  history: string[];
  ending: LineEnding;
}

/** Indexes of the rows that pass the filter, both included. */
export type Selection = [first: number, last: number];

export type ToPanel =
  /** Starts the page afresh. */
  | { kind: 'restore'; options: ViewOptions; send: SendState; pausedAt?: number }
  | { kind: 'frame'; device?: DeviceState; rows?: RowsView; plot?: PlotView }
  | { kind: 'sendFailed'; text: string; message: string };

export type PanelCommand =
  | 'connect'
  | 'connectDemo'
  | 'resetBoard'
  | 'sendControl'
  | 'choosePlot'
  | 'copyRows'
  | 'exportPlot';

export type FromPanel =
  /** The last frame is on the screen. Until then no other is sent, so none can pile up. */
  | { kind: 'drawn' }
  | { kind: 'options'; options: ViewOptions }
  /** Without `first` it follows the newest rows; with it, it is paused. */
  | { kind: 'viewport'; first?: number; count: number }
  | { kind: 'selection'; selection?: Selection }
  | { kind: 'open'; seq: number }
  | { kind: 'forgetCall'; index: number }
  | FromPlot
  | { kind: 'send'; text: string; hex: boolean; ending: LineEnding; remember: boolean }
  | { kind: 'signals'; signals: { dtr?: boolean; rts?: boolean } }
  | { kind: 'selectDevice'; address: string }
  | { kind: 'command'; name: PanelCommand };
