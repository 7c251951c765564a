// Picks the points that are worth drawing.
import type { Series } from './series';

const MAX_XY_POINTS = 5000;

/** A null is a gap in the line. */
export type Points = [xs: number[], ys: (number | null)[]];

/** The lowest and the highest point of each column, so that no spike hides, and a gap if it has one. */
export function pointsOverTime(series: Series, from: number, to: number, columns: number): Points {
  const { times, values } = series;
  const [start, end] = [indexAt(times, from), indexAt(times, to)];
  const step = (to - from) / columns;
  // A point beyond each edge lets the line run out of the picture.
  const kept = start > 0 ? [start - 1] : [];
  for (let index = start; index < end;) {
    const limit = from + step * (Math.floor(((times[index] as number) - from) / step) + 1);
    const first = index;
    let [low, high, gap] = [-1, -1, -1];
    do {
      const value = values[index] as number;
      if (Number.isNaN(value)) gap = index;
      else if (low < 0) low = high = index;
      else if (value < (values[low] as number)) low = index;
      else if (value > (values[high] as number)) high = index;
    } while (++index < end && (times[index] as number) < limit);
    const chosen = [...new Set([low, high, gap])].filter((it) => it >= first);
    kept.push(...chosen.sort((a, b) => a - b));
  }
  if (end < times.length) kept.push(end);
  return [kept.map((it) => times[it] as number), kept.map((it) => orGap(values[it]))];
}

/** The path from `from` to `to`, with every gap and evenly fewer points if it is long. */
export function pointsOfPath({ times, xs, values }: Series, from: number, to: number): Points {
  const start = indexAt(times, from);
  const last = times.findLastIndex((time) => time <= to);
  const stride = Math.ceil((last + 1 - start) / MAX_XY_POINTS);
  const path: Points = [[], []];
  for (let index = start, hasGap = false; index <= last; index++) {
    const y = orGap(values[index]);
    hasGap ||= y === null;
    if ((last - index) % stride !== 0 || y === null) continue;
    const x = xs[index] as number;
    path[0].push(...(hasGap ? [x, x] : [x]));
    path[1].push(...(hasGap ? [null, y] : [y]));
    hasGap = false;
  }
  return path;
}

function orGap(value = NaN): number | null {
  return Number.isNaN(value) ? null : value;
}

/** The first point at or after this time. */
function indexAt(times: readonly number[], time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((times[middle] as number) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}
