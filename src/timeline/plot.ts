import type { Value } from '../rpc/model';
import { findNumbers, sourceKey, type RowNumber, type Source } from './numbers';
import type { Row } from './rows';
import { Series } from './series';

export const MAX_SERIES = 12;

/** The series that the user chose. Nothing is collected for any other. */
export class Plot {
  readonly series = new Map<string, Series>();

  /** Starts with the numbers that `earlier` rows hold. */
  add(source: Source, earlier: readonly Row[]): void {
    const key = sourceKey(source);
    if (this.series.has(key)) return;
    if (this.series.size >= MAX_SERIES) {
      throw new Error(`A plot holds at most ${MAX_SERIES} series. Remove one first.`);
    }
    const series = new Series(source);
    this.series.set(key, series);
    for (const row of earlier) collect([series], row);
  }

  /** Keeps the series, without their points. */
  clear(): void {
    for (const [key, { source }] of this.series) this.series.set(key, new Series(source));
  }

  addRow(row: Row): void {
    if (this.series.size > 0) collect(this.series.values(), row);
  }

  addValue(name: string, value: Value, at: number): void {
    this.series.get(sourceKey({ kind: 'watch', name }))?.add(asNumber(value), at);
  }
}

/** NaN for what cannot be plotted. A text shell gives its numbers as text. */
export function asNumber(value: Value): number {
  if (typeof value === 'string') return value.trim() === '' ? NaN : Number(value);
  return typeof value === 'object' ? NaN : Number(value);
}

function collect(all: Iterable<Series>, row: Row): void {
  const { at } = row;
  const message = row.kind === 'message' ? row.entry : undefined;
  let numbers: RowNumber[] | undefined;
  for (const series of all) {
    const { source } = series;
    if (source.kind === 'argument' && source.format === message?.format) {
      series.add(Number(message.args?.[source.slot]), at, message.time);
      series.hasGuesses ||= message.guess === true;
    } else if (source.kind === 'text' && row.kind === 'text') {
      for (const found of (numbers ??= findNumbers(row))) {
        if (found.source.name === source.name) series.add(found.value, at, found.time);
      }
    }
  }
}
