import { splitColours } from '../../timeline/colours';
import { findNumbers } from '../../timeline/numbers';
import { clockTime, plainText, rowPlaces, rowTag, shortPlace } from '../../timeline/row-text';
import type { Row } from '../../timeline/rows';
import { guessAdvice, guessNote } from '../../log/entry-text';
import { withoutControls } from '../../log/safe-text';
import type { RowView, Span, TimeMode } from './messages';

/** How far back to look for a row with the device's time. */
const MAX_LOOK_BACK = 100;
/** A line of nothing but colour codes or numbers must not slow the page. */
const MAX_NUMBERS = 32;

export function rowView(rows: readonly Row[], index: number, mode: TimeMode): RowView {
  const row = rows[index] as Row;
  const { seq, kind, entry } = row;
  const time = timeOf(rows, index, mode);
  const note = entry && guessNote(entry, shortPlace);
  const guess = note ? { note: withoutControls(note), advice: guessAdvice(entry) } : undefined;
  return { seq, kind, time, tag: rowTag(row), spans: spansOf(row), guess, places: rowPlaces(row) };
}

function timeOf(rows: readonly Row[], index: number, mode: TimeMode): string {
  const { at, entry } = rows[index] as Row;
  if (mode === 'host') return clockTime(at);
  if (mode === 'host-delta') return delta(at - (rows[index - 1]?.at ?? at));
  if (mode === 'none' || entry?.time === undefined) return '';
  if (mode === 'device') return (entry.time / 1000).toFixed(3);
  const earlier = rows.slice(Math.max(0, index - MAX_LOOK_BACK), index);
  const before = earlier.findLast((row) => row.entry?.time !== undefined)?.entry?.time;
  return delta(entry.time - (before ?? entry.time));
}

function delta(ms: number): string {
  return `${ms < 0 ? '' : '+'}${(ms / 1000).toFixed(3)}`;
}

function spansOf(row: Row): Span[] {
  if (row.kind !== 'message' && row.kind !== 'text') return [{ text: oneRow(plainText(row)) }];
  const spans: Span[] = [];
  let [style, done] = [row.style, 0];
  const addUpTo = (end: number, plot?: Span['plot']): void => {
    for (const piece of splitColours(row.text.slice(done, end), style)) {
      if (piece.text) spans.push({ text: oneRow(piece.text), style: piece.style, plot });
      style = piece.style;
    }
    done = end;
  };
  for (const [index, { source, start, end }] of findNumbers(row).slice(0, MAX_NUMBERS).entries()) {
    addUpTo(start);
    addUpTo(end, { name: withoutControls(source.name), index });
  }
  addUpTo(row.text.length);
  return spans;
}

function oneRow(text: string): string {
  return text.replaceAll('\n', '↵');
}
