import { bytesToText, textAt, textToBytes } from '../../source/c-literals';
import { BoundedCache } from '../bounded-cache';
import type { Argument } from '../events';
import { createWriter, type Spec } from './conversions';
import { parseFormat, spellConversion, type Conversion, type FormatPiece } from './parse';

/**
 * Takes one argument for each of `formatSlots`, as C would pass it: an integer for an unsigned
 * conversion is not negative, and `%s` takes text or bytes, without a terminator.
 */
export type Formatter = (args: readonly Argument[]) => string;

/**
 * A message is `fill(words, args)`. With thousands of formats the time goes into fetching each from
 * memory, so all that is a format's own is one string, and formats with like conversions share the rest.
 */
export interface SplitMessage {
  /** The text before each conversion and after the last, each behind a character that is its length. */
  words: string;
  fill: (words: string, args: readonly Argument[]) => string;
}

const sharedFills = new BoundedCache<SplitMessage['fill']>(4096);

/** C's `printf` as glibc does it, plus `%H`. */
export function compileFormat(format: string): Formatter {
  const { words, fill } = split(parseFormat(format), false);
  return (args) => fill(words, args);
}

/** The same for a log message, whose text goes without one final line end. */
export function splitMessage(format: string): SplitMessage {
  const trimmed = dropLineEnd(format);
  const pieces = parseFormat(trimmed);
  const last = pieces.at(-1);
  return split(
    pieces,
    trimmed === format && typeof last === 'object' && 'sc'.includes(last.letter),
  );
}

function split(pieces: FormatPiece[], argumentMayEndLine: boolean): SplitMessage {
  const conversions = pieces.filter((piece) => typeof piece === 'object');
  // Widths count bytes, and `%c` may give part of a character. All else can be joined as text.
  const inBytes = conversions.some(needsBytes);
  const literals = [''];
  for (const piece of pieces) {
    if (typeof piece === 'object') literals.push('');
    else literals[literals.length - 1] = (inBytes ? textToBytes(piece) : piece).slice(0, 0xffff);
  }
  const key = conversions.map(spellConversion).join('') + (argumentMayEndLine ? '$' : '');
  return {
    words: literals.map((text) => String.fromCharCode(text.length) + text).join(''),
    fill: sharedFills.get(key, () => compileFill(conversions, inBytes, argumentMayEndLine)),
  };
}

function compileFill(
  conversions: Conversion[],
  inBytes: boolean,
  argumentMayEndLine: boolean,
): SplitMessage['fill'] {
  const steps = stepsOf(conversions, inBytes);
  return (words, args) => {
    let end = 1 + words.charCodeAt(0);
    let text = words.slice(1, end);
    let value = '';
    for (let index = 0; index < steps.length; index++) {
      value = (steps[index] as Formatter)(args);
      const start = end + 1;
      end = start + words.charCodeAt(end);
      text = text + value + words.slice(start, end);
    }
    if (inBytes) text = bytesToText(text);
    // Looking at the end of the whole text would make the engine join its pieces now.
    const mayEndLine = argumentMayEndLine && (value === '' || value[value.length - 1] === '\n');
    return mayEndLine ? dropLineEnd(text) : text;
  };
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
