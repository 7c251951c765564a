import { bytesToText, detached, textAt, textToBytes } from '../../source/c-literals';
import { BoundedCache } from '../bounded-cache';
import type { Argument } from '../events';
import { createWriter, type Spec } from './conversions';
import { parseFormat, type Conversion, type FormatPiece } from './parse';

/**
 * Takes one argument for each of `formatSlots`, as C would pass it: an integer for an unsigned
 * conversion is not negative, and `%s` takes text or bytes, without a terminator.
 */
export type Formatter = (args: readonly Argument[]) => string;

/**
 * A message is `head + tail(args)`. With thousands of formats the time goes into fetching each from
 * memory; many differ only in the text before their first conversion, and so share their tail.
 */
export interface SplitMessage {
  head: string;
  tail: Formatter;
}

const sharedTails = new BoundedCache<Formatter>(4096);

/** C's `printf` as glibc does it, plus `%H`. */
export function compileFormat(format: string): Formatter {
  return compilePieces(parseFormat(format), false);
}

/** The same for a log message, whose text goes without one final line end. */
export function compileMessage(format: string): Formatter {
  const { head, tail } = splitMessage(format);
  return (args) => head + tail(args);
}

/** `compileMessage` for a decoder, which keeps the two parts in its own record. */
export function splitMessage(format: string): SplitMessage {
  const trimmed = dropLineEnd(format);
  const dropsLineEnd = trimmed === format;
  const pieces = parseFormat(trimmed);
  const [first] = pieces;
  // A line end just before an empty argument is the message's own, which the tail must see.
  const head = typeof first === 'string' && !/[\r\n]$/.test(first) ? first : '';
  const rest = head ? pieces.slice(1) : pieces;
  const key = JSON.stringify([rest, dropsLineEnd]);
  return {
    head: detached(head),
    tail: sharedTails.get(key, () => compilePieces(rest, dropsLineEnd)),
  };
}

function compilePieces(pieces: FormatPiece[], dropsLineEnd: boolean): Formatter {
  const conversions = pieces.filter((piece) => typeof piece === 'object');
  // Widths count bytes, and `%c` may give part of a character. All else can be joined as text.
  const inBytes = conversions.some(needsBytes);
  const last = pieces.at(-1);
  const argumentMayEndLine = dropsLineEnd && typeof last === 'object' && 'sc'.includes(last.letter);
  const steps = stepsOf(conversions, inBytes);
  const literals = literalsOf(pieces, inBytes);

  return (args) => {
    let text = literals[0] as string;
    let value = '';
    for (let index = 0; index < steps.length;) {
      value = (steps[index++] as Formatter)(args);
      text += value;
      text += literals[index] as string;
    }
    if (inBytes) text = bytesToText(text);
    // Looking at the end of the whole text would make the engine join its pieces now.
    const mayEndLine = argumentMayEndLine && (value === '' || value[value.length - 1] === '\n');
    return mayEndLine ? dropLineEnd(text) : text;
  };
}

/** The text before each conversion, and after the last. */
function literalsOf(pieces: FormatPiece[], inBytes: boolean): string[] {
  const literals = [''];
  for (const piece of pieces) {
    if (typeof piece === 'object') literals.push('');
    else literals[literals.length - 1] = inBytes ? textToBytes(piece) : piece;
  }
  return literals;
}

function stepsOf(conversions: Conversion[], inBytes: boolean): Formatter[] {
  let slots = 0;
  return conversions.map((conversion): Formatter => {
    const first = slots;
    slots += 1 + Number(conversion.width === '*') + Number(conversion.precision === '*');
    const last = slots - 1;
    if (first < last) {
      return (args) => createWriter(fillStars(conversion, args, first))(args[last] ?? 0);
    }
    const asText = conversion.letter === 's' && !inBytes;
    const write = asText ? writeText : createWriter(conversion as Spec);
    return (args) => write(args[last] ?? 0);
  });
}

function needsBytes({ letter, width, precision }: Conversion): boolean {
  return letter === 'c' || (letter === 's' && (width ?? precision) !== undefined);
}

function writeText(value: Argument): string {
  if (typeof value === 'string') return value;
  return typeof value === 'object' ? textAt(Buffer.from(value), 0, value.length) : String(value);
}

function dropLineEnd(text: string): string {
  return text.endsWith('\n') ? text.slice(0, text.endsWith('\r\n') ? -2 : -1) : text;
}

function fillStars(conversion: Conversion, args: readonly Argument[], slot: number): Spec {
  const width = conversion.width === '*' ? Number(args[slot++]) : (conversion.width ?? 0);
  const precision = conversion.precision === '*' ? Number(args[slot]) : conversion.precision;
  return {
    ...conversion,
    flags: width < 0 ? `${conversion.flags}-` : conversion.flags,
    width: Math.abs(width),
    precision: precision !== undefined && precision >= 0 ? precision : undefined,
  };
}
