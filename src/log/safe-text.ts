/* eslint-disable no-control-regex -- this file is about control characters */
const COLOUR = '\\[([\\d;]{0,64})m';
export const COLOUR_CODE = new RegExp(`\x1b${COLOUR}`, 'g');
const UNSAFE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/;
const COLOUR_OR_UNSAFE = new RegExp(`(${COLOUR_CODE.source})|${UNSAFE.source}`, 'g');
const UNSAFE_BESIDE_COLOUR = new RegExp(`${UNSAFE.source}(?!(?<=\x1b)${COLOUR})`);
/* eslint-enable no-control-regex */

/** For a terminal: colour passes, and every other control character becomes a visible escape. */
export function withOnlyColour(text: string): string {
  if (!UNSAFE_BESIDE_COLOUR.test(text)) return text;
  return text
    .replaceAll('\r\n', '\n')
    .replace(COLOUR_OR_UNSAFE, (match, colour?: string) => colour ?? spell(match));
}

/** The same for places that cannot show colour. Tabs and line feeds stay. */
export function withoutControls(text: string): string {
  return UNSAFE.test(text) ? withOnlyColour(text).replace(COLOUR_CODE, '') : text;
}

export function withoutColour(text: string): string {
  return text.includes('\x1b') ? text.replace(COLOUR_CODE, '') : text;
}

function spell(character: string): string {
  const hex = character.charCodeAt(0).toString(16);
  return hex.length > 2 ? `\\u${hex}` : `\\x${hex.padStart(2, '0')}`;
}
