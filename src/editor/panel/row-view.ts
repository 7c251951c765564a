import { clockTime, rowPlaces, rowTag, shortPlace } from '../../timeline/row-text';
import type { Row } from '../../timeline/rows';
import { GUESSED_FRAME_ADVICE } from '../../log/annotators/crashes/frame-text';
import { guessAdvice, guessNote } from '../../log/entry-text';
import { withoutControls } from '../../log/safe-text';
import type { RowView, TimeMode } from './messages';
import { spansOf } from './row-spans';

/** How far back to look for a row with the device's time. */
const MAX_LOOK_BACK = 100;

export function rowView(rows: readonly Row[], index: number, mode: TimeMode): RowView {
  const row = rows[index] as Row;
  const { seq, kind, entry } = row;
  const time = timeOf(rows, index, mode);
  const note = entry && guessNote(entry, shortPlace);
  const advice = kind === 'frame' ? GUESSED_FRAME_ADVICE : note && guessAdvice(entry);
  const guess = note && advice ? { note: withoutControls(note), advice } : undefined;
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
