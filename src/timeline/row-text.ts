import { currentPlaces, guessNote, spellPlace } from '../log/entry-text';
import { formatBytes } from '../log/event-text';
import type { Place } from '../log/events';
import { withoutControls } from '../log/safe-text';
import { fileName } from '../source/paths';
import { BYTES_PER_ROW } from './byte-rows';
import { isReset, type Row } from './rows';

const SIGNS: Partial<Record<Row['kind'], string>> = {
  unknown: '?',
  loss: '!',
  warning: '!',
  notice: '*',
  call: '>',
  failure: '>',
  sent: '>',
  out: '>',
  value: '<',
  in: '<',
};

/** Without colour, and safe to show. */
export function plainText({ kind, text }: Row): string {
  if (kind !== 'in' && kind !== 'out') return withoutControls(text);
  const hex = formatBytes(Buffer.from(text, 'latin1')).padEnd(3 * BYTES_PER_ROW);
  return `${hex} ${text.replace(/[^ -~]/g, '·')}`;
}

/** A message's level, or a sign for a row that is not the device's own words. */
export function rowTag(row: Row): string {
  return isReset(row) ? 'reset' : (row.entry?.level ?? SIGNS[row.kind] ?? '');
}

/** The host's local time, as in `14:03:59.250`. */
export function clockTime(at: number): string {
  const date = new Date(at);
  const parts = [date.getHours(), date.getMinutes(), date.getSeconds()];
  const clock = parts.map((part) => String(part).padStart(2, '0')).join(':');
  return `${clock}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

/** As in `main.c:12`. */
export function shortPlace({ file, line }: Place): string {
  return `${fileName(file)}:${line}`;
}

/** A row's places. Each has its folder too if two would else look alike. */
export function rowPlaces({ entry }: Row, spell = shortPlace): string[] {
  const places = entry ? currentPlaces(entry) : [];
  const short = places.map(spell);
  const withFolder = (place: Place): string =>
    spellPlace(place).replace(/^.*[\\/](?=[^\\/]+[\\/])/, '');
  const spellings = [short, places.map(withFolder), places.map(spellPlace)];
  return (spellings.find((all) => new Set(all).size === all.length) ?? short).map(withoutControls);
}

/** What stands before a row's text in the output channel, the clipboard and a text export. */
export function linePrefix(row: Row): string {
  return `${clockTime(row.at)} ${rowTag(row).padEnd(5)} `;
}

/** Further lines of one message are indented, so that none can pass for a row of its own. */
export function rowLine(row: Row, spell = shortPlace): string {
  const prefix = linePrefix(row);
  const text = plainText(row).replaceAll('\n', `\n${' '.repeat(prefix.length)}`);
  return prefix + text + rowNotes(row, spell);
}

/** What stands after a row's text: that it is a guess, and its places. */
export function rowNotes(row: Row, spell = shortPlace): string {
  const notes = [row.entry && guessNote(row.entry, spell), rowPlaces(row, spell).join(' or ')];
  return notes.map((note) => (note ? `  (${withoutControls(note)})` : '')).join('');
}
