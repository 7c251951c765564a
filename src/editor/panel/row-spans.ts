import { fieldsOf, wholeText } from '../../log/annotators/numbers/fields';
import type { Entry, PlainText } from '../../log/events';
import { COLOUR_CODE, withoutColour, withoutControls } from '../../log/safe-text';
import { splitColours } from '../../timeline/colours';
import { plainText } from '../../timeline/row-text';
import type { Row } from '../../timeline/rows';
import type { Span } from './messages';

/** A line of nothing but colour codes or numbers must not slow the page. */
const MAX_NUMBERS = 32;

export function spansOf(row: Row): Span[] {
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
  // The level and the time have columns of their own, so a logger's prefix steps back.
  addUpTo(prefixEnd(row));
  for (const span of spans) span.style = { ...span.style, dim: true };
  for (const { start, end, plot } of numbersIn(row)) {
    addUpTo(start);
    addUpTo(end, plot);
  }
  addUpTo(row.text.length);
  return spans;
}

/** Its entry's fields, placed in the row's own text. That has colour codes, and may be only the line's end. */
function numbersIn({ text, entry }: Row): { start: number; end: number; plot: Span['plot'] }[] {
  if (!entry) return [];
  const { cut, indexOf } = placing(text, entry);
  return [...fieldsOf(entry).entries()]
    .filter(([, { end }]) => end > cut)
    .slice(0, MAX_NUMBERS)
    .map(([index, { name, start, end }]) => ({
      start: indexOf(Math.max(start, cut)),
      end: indexOf(end - 1) + 1,
      plot: { name: withoutControls(name), index },
    }));
}

function prefixEnd({ text, entry }: Row): number {
  const { start = 0 } = (entry ?? {}) as Partial<PlainText>;
  if (!entry || start === 0) return 0;
  const { cut, indexOf } = placing(text, entry);
  return start > cut ? indexOf(start - 1) + 1 : 0;
}

/** From an index in the whole line without colour to one in the row's text. */
function placing(text: string, entry: Entry): { cut: number; indexOf: (plain: number) => number } {
  const cut = wholeText(entry).length - withoutColour(text).length;
  const codes = [...text.matchAll(COLOUR_CODE)];
  const indexOf = (plain: number): number =>
    codes.reduce((at, code) => (code.index <= at ? at + code[0].length : at), plain - cut);
  return { cut, indexOf };
}

function oneRow(text: string): string {
  return text.replaceAll('\n', '↵');
}
