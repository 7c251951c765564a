import { COLOUR_CODE, withOnlyColour } from '../log/safe-text';

/** One of the terminal's 16 colours, or `#rrggbb`. */
export type Colour = number | string;

export interface Style {
  readonly colour?: Colour;
  readonly background?: Colour;
  readonly bold?: boolean;
  readonly dim?: boolean;
  readonly italic?: boolean;
  readonly underline?: boolean;
}

export interface StyledText {
  text: string;
  style?: Style;
}

const ATTRIBUTES: Record<number, Style> = {
  1: { bold: true },
  2: { dim: true },
  3: { italic: true },
  4: { underline: true },
  22: { bold: false, dim: false },
  23: { italic: false },
  24: { underline: false },
  39: { colour: undefined },
  49: { background: undefined },
};

/** Splits at colour codes, and spells out all other controls. The last piece may be empty. */
export function splitColours(text: string, start?: Style): StyledText[] {
  const [first = '', ...rest] = withOnlyColour(text).split(COLOUR_CODE);
  const pieces: StyledText[] = [{ text: first, style: start }];
  for (let index = 0, style = start; index < rest.length; index += 2) {
    style = apply(rest[index] as string, style);
    pieces.push({ text: rest[index + 1] as string, style });
  }
  return pieces;
}

export function styleAfter(text: string, start?: Style): Style | undefined {
  return text.includes('\x1b') ? splitColours(text, start).at(-1)?.style : start;
}

function apply(parameters: string, start?: Style): Style | undefined {
  const codes = parameters.split(';').map(Number);
  let style = start;
  for (let code; (code = codes.shift()) !== undefined;) {
    style = code === 0 ? undefined : { ...style, ...change(code, codes) };
  }
  return style;
}

function change(code: number, following: number[]): Style | undefined {
  if (code === 38) return { colour: takeExtendedColour(following) };
  if (code === 48) return { background: takeExtendedColour(following) };
  const [tens, index] = [Math.floor(code / 10), code % 10];
  if (index < 8 && (tens === 3 || tens === 9)) return { colour: tens === 9 ? index + 8 : index };
  if (index < 8 && (tens === 4 || tens === 10)) {
    return { background: tens === 10 ? index + 8 : index };
  }
  return ATTRIBUTES[code];
}

/** `2;R;G;B`, or `5;N` for xterm's palette: 16 colours, a 6×6×6 cube and 24 greys. */
function takeExtendedColour(codes: number[]): Colour {
  if (codes.shift() === 2) return rgb(codes.splice(0, 3));
  const index = Math.min(codes.shift() ?? 0, 255);
  if (index < 16) return index;
  if (index >= 232) return rgb(Array<number>(3).fill(8 + 10 * (index - 232)));
  const steps = [36, 6, 1].map((unit) => Math.floor((index - 16) / unit) % 6);
  return rgb(steps.map((step) => step && 55 + 40 * step));
}

function rgb([red = 0, green = 0, blue = 0]: number[]): string {
  return `#${Buffer.from([red, green, blue]).toString('hex')}`;
}
