export type LengthModifier = '' | 'hh' | 'h' | 'l' | 'll' | 'j' | 'z' | 't' | 'L';

export interface Conversion {
  flags: string;
  width?: number | '*';
  precision?: number | '*';
  length: LengthModifier;
  /** C's letters, and `H` for a block of bytes. */
  letter: string;
}

/** Literal text and conversions in order. `%%`, and what is no conversion, is literal. */
export type FormatPiece = string | Conversion;

/** One argument that a format takes. A `*` takes one of its own, before its value. */
export interface Slot {
  kind: 'signed' | 'unsigned' | 'char' | 'pointer' | 'float' | 'string' | 'block' | 'star';
  length: LengthModifier;
  /** The literal text since the conversion before it. */
  before: string;
}

const CONVERSION =
  /%([-+ #0']*)(\*|[1-9]\d*)?(?:\.(\*|\d*))?(hh|ll|[hljztLq])?([diuoxXbcspfFeEgGaAH%])/g;

export function parseFormat(format: string): FormatPiece[] {
  const pieces: FormatPiece[] = [];
  let literal = '';
  let done = 0;
  for (const match of format.matchAll(CONVERSION)) {
    const [whole, flags = '', width, precision, length = '', letter = ''] = match;
    literal += format.slice(done, match.index);
    done = match.index + whole.length;
    if (letter === '%') {
      literal += '%';
      continue;
    }
    if (literal) pieces.push(literal);
    literal = '';
    pieces.push({
      flags,
      width: readCount(width),
      precision: readCount(precision),
      length: length === 'q' ? 'll' : (length as LengthModifier),
      letter,
    });
  }
  literal += format.slice(done);
  return literal ? [...pieces, literal] : pieces;
}

export function formatSlots(format: string): Slot[] {
  return parseFormat(format).flatMap((piece, index, pieces): Slot[] => {
    if (typeof piece === 'string') return [];
    const previous = pieces[index - 1];
    const before = typeof previous === 'string' ? previous : '';
    const stars = [piece.width, piece.precision].filter((count) => count === '*');
    return [
      ...stars.map((): Slot => ({ kind: 'star', length: '', before })),
      { kind: slotKind(piece.letter), length: piece.length, before },
    ];
  });
}

export function spellConversion({ flags, width, precision, length, letter }: Conversion): string {
  return `%${flags}${width ?? ''}${precision === undefined ? '' : `.${precision}`}${length}${letter}`;
}

function readCount(text: string | undefined): number | '*' | undefined {
  return text === undefined || text === '*' ? text : Number(text);
}

function slotKind(letter: string): Slot['kind'] {
  if ('di'.includes(letter)) return 'signed';
  if ('uoxXb'.includes(letter)) return 'unsigned';
  if (letter === 'c') return 'char';
  if (letter === 'p') return 'pointer';
  if (letter === 's') return 'string';
  return letter === 'H' ? 'block' : 'float';
}
