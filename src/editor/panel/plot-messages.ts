// The plot's part of what the extension and the serial panel say to each other.

export interface SeriesView {
  key: string;
  name: string;
  /** For an x-y plot, both numbers. */
  latest: number[];
  /** Present where `latest` is not the present value: since when, in words. */
  staleNote?: string;
  /** The largest size of any value, by which it gets an axis. */
  peak: number;
  /** The kinds of line that its values came from. With more than one, it may mix different numbers. */
  wordings: string[];
  isXy: boolean;
  /** Each x is in milliseconds since 1970, except in an x-y plot. A null is a gap. */
  points: [xs: number[], ys: (number | null)[]];
}

export interface PlotView {
  series: SeriesView[];
  /** Resets and reconnections. */
  marks: { time: number; label: string }[];
  from: number;
  to: number;
  /** Why the picture is not live. Empty if it is. */
  note: string;
}

export type FromPlot =
  | { kind: 'plotNumber'; seq: number; index: number }
  | { kind: 'removeSeries' | 'splitSeries'; key: string }
  /** Without `range` it shows the latest minute. */
  | { kind: 'plotViewport'; columns: number; paused: boolean; range?: [from: number, to: number] };
