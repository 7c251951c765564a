import { bytesToText, textToBytes } from '../../source/c-literals';
import type { Argument } from '../events';
import { createWriter, type Spec } from './conversions';
import { parseFormat, type Conversion } from './parse';

/**
 * Takes one argument for each of `formatSlots`, as C would pass it: an integer for an unsigned
 * conversion is not negative, and `%s` takes text or bytes, without a terminator.
 */
export type Formatter = (args: readonly Argument[]) => string;

/** C's `printf` as glibc does it, plus `%H`. */
export function compileFormat(format: string): Formatter {
  const pieces = parseFormat(format);
  let slot = 0;
  const steps = pieces.map((piece): string | Formatter => {
    if (typeof piece === 'string') return textToBytes(piece);
    const first = slot;
    slot += 1 + Number(piece.width === '*') + Number(piece.precision === '*');
    const last = slot - 1;
    if (first < last) {
      return (args) => createWriter(fillStars(piece, args, first))(args[last] ?? 0);
    }
    const write = createWriter(piece as Spec);
    return (args) => write(args[last] ?? 0);
  });
  const staysAscii =
    textToBytes(format) === format &&
    pieces.every((piece) => typeof piece === 'string' || !'sc'.includes(piece.letter));

  return (args) => {
    let bytes = '';
    for (const step of steps) bytes += typeof step === 'string' ? step : step(args);
    return staysAscii ? bytes : bytesToText(bytes);
  };
}

/** The same for a log message, whose text goes without one final line end. */
export function compileMessage(format: string): Formatter {
  const trimmed = dropLineEnd(format);
  const formatter = compileFormat(trimmed);
  const last = parseFormat(format).at(-1);
  const argumentMayEndLine = typeof last === 'object' && 'sc'.includes(last.letter);
  return argumentMayEndLine ? (args) => dropLineEnd(formatter(args)) : formatter;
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
