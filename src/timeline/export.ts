import { doubtsJson } from '../log/entry-text';
import { withoutControls } from '../log/safe-text';
import { toJson } from '../rpc/value-json';
import { plainText } from './row-text';
import type { Row } from './rows';
import type { Series } from './series';

/** The fields of a message are those of `serial-lens decode --json`. */
export function rowJson(row: Row): string {
  const { kind, entry } = row;
  const at = new Date(row.at).toISOString();
  if (kind === 'in' || kind === 'out') {
    return JSON.stringify({ kind, at, bytes: Buffer.from(row.text, 'latin1').toString('hex') });
  }
  const { id, file, line, level, time } = entry ?? {};
  const text = plainText(row);
  const more = entry && { ...doubtsJson(entry), args: entry.args?.map(toJson) };
  return JSON.stringify({ kind, at, text, id, file, line, level, time, ...more });
}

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
