import { withoutControls } from '../log/safe-text';
import { titlesOf } from './plot';
import type { Series } from './series';

/** A line for each moment that has a value, and a column for each series, or two for an x-y plot. */
export function* csvLines(all: readonly Series[]): Generator<string> {
  const titles = titlesOf(all).flatMap((title, index) =>
    all[index]?.source.isXy ? [`${title} x`, `${title} y`] : [title],
  );
  yield ['time', 'seconds', ...titles.map(csvText)].join(',');
  const cursors = all.map(({ times, values, xs, source }) => {
    return { times, columns: source.isXy ? [xs, values] : [values], next: 0 };
  });
  const earliest = (): number =>
    Math.min(...cursors.map(({ times, next }) => times[next] ?? Infinity));
  for (let start = earliest(), time = start; time < Infinity; time = earliest()) {
    const cells = cursors.flatMap((cursor) => {
      const index = cursor.times[cursor.next] === time ? cursor.next++ : -1;
      return cursor.columns.map((column) => (Number.isFinite(column[index]) ? column[index] : ''));
    });
    if (cells.every((cell) => cell === '')) continue;
    yield [new Date(time).toJSON(), ((time - start) / 1000).toFixed(6), ...cells].join(',');
  }
}

/** A spreadsheet runs a cell that starts like a formula, also where `;` or a tab divides cells. */
function csvText(text: string): string {
  const safe = withoutControls(text).replace(/(^|[;\t\n])(?=[\s"]*[=+\-@])/g, "$1'");
  return `"${safe.replaceAll('"', '""')}"`;
}
