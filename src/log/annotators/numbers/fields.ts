import type { Entry, LogMessage, PlainText } from '../../events';
import { withoutColour } from '../../safe-text';
import { inArguments } from './arguments';
import type { Field } from './field';
import { inSentence } from './sentence';
import { inTableRow } from './table';
import { inTeleplotLine } from './teleplot';

export type { Field };

/** Most lines start so, and none of the other kinds does. */
const PLAIN_WORDS = /(?!(?:nan|inf|ovf|none|null) |[\da-f]{2} )[a-z]\w*[ :=]/iy;
/** Bytes after an address, or before their text. */
const HEXDUMP_ROW =
  / *(?:(?:0x[\da-f]+:?|0[\da-f]{3,7}:)(?: +[\da-f]{2}\b){2}|[\da-f]{2}(?: +[\da-f]{2}){1,31} *\|)/iy;

/** The numbers that can be plotted. They are found on demand, so a row that nobody reads costs nothing. */
export function fieldsOf(entry: Entry): readonly Field[] {
  const fields = fieldsAndFailuresOf(entry);
  return fields.every(isNumber) ? fields : fields.filter(isNumber);
}

/** The same, and readings such as `nan` and `ovf`, whose value is not finite. */
export function fieldsAndFailuresOf(entry: Entry | PlainText | LogMessage): readonly Field[] {
  if (!('kind' in entry)) return [];
  if (entry.kind === 'message') return inArguments(entry, inText);
  if (entry.reset || entry.frames) return [];
  return inText(wholeText(entry), entry.start, entry.columns);
}

/** The text that a field's `start` and `end` count in. */
export function wholeText(entry: Pick<PlainText, 'text' | 'whole'>): string {
  return withoutColour(entry.whole ?? entry.text);
}

function inText(text: string, from = 0, columns?: readonly string[]): Field[] {
  PLAIN_WORDS.lastIndex = HEXDUMP_ROW.lastIndex = from;
  if (PLAIN_WORDS.test(text)) return inSentence(text, from);
  if (HEXDUMP_ROW.test(text)) return [];
  return inTeleplotLine(text, from) ?? inTableRow(text, from, columns) ?? inSentence(text, from);
}

function isNumber({ value }: Field): boolean {
  return Number.isFinite(value);
}
