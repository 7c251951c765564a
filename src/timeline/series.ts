import type { Source } from './numbers';
import { dropOldest } from './rows';

export const MAX_POINTS = 200_000;
/** A device's clock that strays this far from the host's was reset, or has drifted. */
const MAX_CLOCK_ERROR_MS = 1000;
/** Sets apart points that came in one read. */
const TIE_BREAK_MS = 0.001;

export type Points = [times: number[], values: number[]];

/** One line of the plot. Its times are the host's, in milliseconds since 1970, and always rise. */
export class Series {
  times: number[] = [];
  values: number[] = [];
  /** Some of its values came from a message that is a guess. */
  hasGuesses = false;
  private clockOffset = NaN;

  constructor(readonly source: Source) {}

  get title(): string {
    return this.hasGuesses ? `${this.source.name} (guess)` : this.source.name;
  }

  /** The device's `clock`, where there is one, spaces points better than their arrival does. */
  add(value: number, at: number, clock?: number): void {
    if (!Number.isFinite(value)) return;
    if (clock !== undefined && !(Math.abs(clock + this.clockOffset - at) < MAX_CLOCK_ERROR_MS)) {
      this.clockOffset = at - clock;
    }
    const time = clock === undefined ? at : clock + this.clockOffset;
    this.times.push(Math.max(time, (this.times.at(-1) ?? -Infinity) + TIE_BREAK_MS));
    this.values.push(value);
    dropOldest(this.times, MAX_POINTS);
    dropOldest(this.values, MAX_POINTS);
  }

  snapshot(): Series {
    const [times, values] = [[...this.times], [...this.values]];
    return Object.assign(new Series(this.source), this, { times, values });
  }

  /** What to draw from `from` to `to`: the lowest and highest point of each column, so no spike hides. */
  thinned(from: number, to: number, columns: number): Points {
    const { times, values } = this;
    const [start, end] = [this.indexAt(from), this.indexAt(to)];
    const step = (to - from) / columns;
    // A point beyond each edge lets the line run out of the picture.
    const kept = start > 0 ? [start - 1] : [];
    for (let index = start; index < end;) {
      const limit = from + step * (Math.floor(((times[index] as number) - from) / step) + 1);
      let [low, high] = [index, index];
      for (index++; index < end && (times[index] as number) < limit; index++) {
        const value = values[index] as number;
        if (value < (values[low] as number)) low = index;
        if (value > (values[high] as number)) high = index;
      }
      kept.push(Math.min(low, high));
      if (low !== high) kept.push(Math.max(low, high));
    }
    if (end < times.length) kept.push(end);
    return [kept.map((it) => times[it] as number), kept.map((it) => values[it] as number)];
  }

  /** The first point at or after this time. */
  private indexAt(time: number): number {
    let [low, high] = [0, this.times.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.times[middle] as number) < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
