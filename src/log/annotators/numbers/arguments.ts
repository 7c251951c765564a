// The numbers of a message. Its text names them as in any line, and its arguments give exact values.
import { BoundedCache } from '../../bounded-cache';
import type { LogMessage } from '../../events';
import { compileFormat, type Formatter } from '../../printf/compile';
import { formatSlots, parseFormat, spellConversion } from '../../printf/parse';
import { withoutColour } from '../../safe-text';
import { unusedName, type Field } from './field';

/** Literal text, or a conversion that takes `count` arguments. */
type Piece = string | { letter: string; count: number; write: Formatter };

/** Where an argument stands. Only a number has a value. */
interface Written {
  start: number;
  end: number;
  value?: number;
  slot: number;
}

const layouts = new BoundedCache<Piece[]>(4096);
/** It is a part of an address, a date, a time or a version. */
const JOINED = /(?<=\d[.:-])|\S*?\d[.:-]\d/y;

export function inArguments(message: LogMessage, inText: (text: string) => Field[]): Field[] {
  const { text, written } = writeInDecimal(message);
  const named = inText(text);
  const fields: Field[] = [];
  for (const { start, end, value, slot } of written) {
    const found = named.filter((field) => field.start < end && field.end > start);
    for (const field of found) {
      // A number may be in a string, or be made of two arguments, as by `%d.%02d`.
      const isExact = value !== undefined && field.start >= start && field.end <= end;
      if (fields.at(-1) !== field) fields.push(isExact ? { ...field, value, slot } : field);
    }
    JOINED.lastIndex = start;
    if (value === undefined || found.length > 0 || JOINED.test(text.slice(0, end + 2))) continue;
    const name = unusedName(`value ${fields.length + 1}`, named);
    fields.push({ name, value, start, end });
  }
  return fields;
}

/** The message's text, with ones for the digits of other bases, so that they are read as a number. */
function writeInDecimal({ format, args }: LogMessage): { text: string; written: Written[] } {
  const written: Written[] = [];
  let [text, slot] = ['', 0];
  for (const piece of layouts.get(format, () => layoutOf(format))) {
    if (typeof piece === 'string') {
      text += piece;
      continue;
    }
    const { letter, count, write } = piece;
    let shown = withoutColour(write(args.slice(slot, (slot += count))));
    if ('xXoaAb'.includes(letter)) {
      text = text.replace(/\b0[xXb]$/, '  ');
      shown = shown.replace(/\S/g, '1');
    }
    const value = 'scpH'.includes(letter) ? undefined : Number(args[slot - 1]);
    const span = { start: text.length, end: text.length + shown.length, value, slot: slot - 1 };
    if (value !== undefined || letter === 's') written.push(span);
    text += shown;
  }
  return { text: text.trimEnd(), written };
}

function layoutOf(format: string): Piece[] {
  return parseFormat(format).map((piece) => {
    if (typeof piece === 'string') return withoutColour(piece);
    const conversion = spellConversion(piece);
    const count = formatSlots(conversion).length;
    return { letter: piece.letter, count, write: compileFormat(conversion) };
  });
}
