import { withoutControls } from '../log/safe-text';
import type { Series } from './series';

/** A line for each moment, and a column for each series. */
export function* csvLines(all: readonly Series[]): Generator<string> {
  yield ['time', 'seconds', ...all.map(({ title }) => csvText(title))].join(',');
  const cursors = all.map((series) => ({ series, next: 0 }));
  const earliest = (): number =>
    Math.min(...cursors.map(({ series, next }) => series.times[next] ?? Infinity));
  for (let start = earliest(), time = start; time < Infinity; time = earliest()) {
    const cells = cursors.map((it) =>
      it.series.times[it.next] === time ? it.series.values[it.next++] : '',
    );
    yield [new Date(time).toISOString(), ((time - start) / 1000).toFixed(6), ...cells].join(',');
  }
}

/** A spreadsheet runs a cell that starts like a formula, also where `;` or a tab divides cells. */
function csvText(text: string): string {
  const safe = withoutControls(text).replace(/(^|[;\t\n])(?=[\s"]*[=+\-@])/g, "$1'");
  return `"${safe.replaceAll('"', '""')}"`;
}
