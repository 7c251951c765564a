import { fieldsOf, wholeText } from '../../log/annotators/numbers/fields';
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
  const cut = wholeText(entry).length - withoutColour(text).length;
  const codes = [...text.matchAll(COLOUR_CODE)];
  const indexOf = (plainIndex: number): number =>
    codes.reduce((at, code) => (code.index <= at ? at + code[0].length : at), plainIndex - cut);
  return [...fieldsOf(entry).entries()]
    .filter(([, { end }]) => end > cut)
    .slice(0, MAX_NUMBERS)
    .map(([index, { name, start, end }]) => ({
      start: indexOf(Math.max(start, cut)),
      end: indexOf(end - 1) + 1,
      plot: { name: withoutControls(name), index },
    }));
}

function oneRow(text: string): string {
  return text.replaceAll('\n', '↵');
}
