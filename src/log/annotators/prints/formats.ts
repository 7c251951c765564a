import { asValue } from '../../../source/prints/expressions';
import {
  either,
  hasLiteral,
  literal,
  mapLeaves,
  UNKNOWN_MACRO,
} from '../../../source/prints/model';
import { value } from '../../../source/prints/model';
import type { Literal, Marks, Piece, Text, ValueType } from '../../../source/prints/model';
import { formatSlots, parseFormat, type Conversion } from '../../printf/parse';

const TYPES: Record<string, ValueType> = {
  d: 'integer',
  i: 'integer',
  u: 'integer',
  x: 'hex',
  X: 'hex',
  p: 'hex',
  o: 'octal',
  b: 'binary',
  c: 'char',
  s: 'text',
  a: 'text',
  A: 'text',
};

/** ArduinoLog's letters, as `printf` would spell them. */
const ARDUINO_LOG: Record<string, string> = {
  ...{ l: 'd', D: 'f', F: 'f', X: 'x', B: 'b' },
  ...{ S: 's', t: 's', T: 's', C: 's', p: 's' },
};

/** What a format prints. Neither it nor `args` holds a variable. */
export function fillFormat(format: Text, args: readonly Text[], dialect?: 'ArduinoLog'): Text {
  return mapLeaves(format, (piece) => {
    // Text that is given as a format is a logger's message.
    const use = 'use' in piece && piece.use ? { ...piece.use, isLogger: true } : undefined;
    if (piece.kind === 'literal') return fill({ ...piece, use }, args, dialect);
    return piece.kind === 'value' ? { ...piece, use } : piece;
  });
}

function fill({ text, use }: Literal, given: readonly Text[], dialect?: 'ArduinoLog'): Text {
  const format = dialect
    ? text.replace(/%(.)/g, (_, letter: string) => `%${ARDUINO_LOG[letter] ?? letter}`)
    : // avr-libc's string in flash.
      text.replace(/%(?:%|[-\d.]*S)/g, (conversion) => conversion.replace('S', 's'));
  // A macro in the format or among the values may stand for any number of them.
  const isInStep = formatSlots(format).length === given.length && !format.includes(UNKNOWN_MACRO);
  const args = isInStep ? [...given] : [];
  return parseFormat(format).flatMap((part): Piece | Text => {
    if (typeof part === 'string') return literal(part, { use });
    for (const count of [part.width, part.precision]) if (count === '*') args.shift();
    const printed = convert(part, args.shift() ?? [], { use });
    const blank = part.width || part.flags.includes(' ') ? [value('blank')] : [];
    return part.flags.includes('-') ? [...printed, ...blank] : [...blank, ...printed];
  });
}

function convert(conversion: Conversion, argument: Text, marks: Marks): Text {
  const { letter, flags, width, precision } = conversion;
  const type = TYPES[letter] ?? 'number';
  const [first] = argument;
  const given = first?.kind === 'value' || first?.kind === 'literal' ? first : undefined;
  const own = { use: given?.use ?? marks.use, isAdded: given?.isAdded };
  if (type === 'text' && given?.kind === 'value' && argument.length === 1) {
    return [given.type === 'unknown' ? { ...given, type, ...own } : { ...given, ...own }];
  }
  if (letter === 's' && (hasLiteral(argument) || argument.length > 1)) {
    // A precision may cut the text short.
    return precision === undefined ? asValue(argument) : [either(argument, [value(type, own)])];
  }
  if (given?.kind === 'value' && given.type === 'line') return [given];
  const digits = flags.includes('0') && !flags.includes('#') && width !== '*' ? width : undefined;
  return [{ ...value(type, own), digits }];
}
