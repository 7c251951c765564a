import { withoutControls } from '../../log/safe-text';
import { splitColours } from '../../timeline/colours';
import { findNumbers } from '../../timeline/numbers';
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
