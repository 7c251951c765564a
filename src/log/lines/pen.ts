import { COLOUR_CODE } from '../safe-text';

/** The colour codes that are in force, oldest first. Empty for the default colours. */
export type Pen = string;

const RESET = '\x1b[0m';
const MAX_PEN_LENGTH = 128;

export function penAfter(text: string, start: Pen): Pen {
  if (!text.includes('\x1b')) return start;
  if (text.endsWith(RESET)) return '';
  let pen = start;
  for (const code of text.match(COLOUR_CODE) ?? []) {
    if (/\[0*m/.test(code)) pen = '';
    else pen = /\[0*;/.test(code) ? code : pen.replace(code, '') + code;
    while (pen.length > MAX_PEN_LENGTH) pen = pen.slice(pen.indexOf('m') + 1);
  }
  return pen;
}

/** The codes that turn one pen into another. */
export function changePen(from: Pen, to: Pen): string {
  return to.startsWith(from) ? to.slice(from.length) : RESET + to;
}
