// The plot's part of what the extension and the serial panel say to each other.

export interface SeriesView {
  key: string;
  name: string;
  latest?: number;
  /** In milliseconds since 1970. */
  points: [times: number[], values: number[]];
}

export interface PlotView {
  series: SeriesView[];
  from: number;
  to: number;
  paused: boolean;
}

export type FromPlot =
  | { kind: 'plotNumber'; seq: number; index: number }
  | { kind: 'removeSeries'; key: string }
  /** Without `range` it shows the latest minute. */
  | { kind: 'plotViewport'; columns: number; paused: boolean; range?: [from: number, to: number] };
