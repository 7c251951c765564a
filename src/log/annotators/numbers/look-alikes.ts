// Digits that measure nothing: addresses, dates, times, versions, places in source, parts of labels.
import { LETTERS } from './field';
import { isHexBytes, isUnit, MONTH } from './words';

const HEX = '[\\da-fA-F]';
const CLOCK_WORD = String.raw`\b(?:at|is|to|from|until|since|\w*[Tt]ime|[Aa]larm|[Cc]lock|[Ee]lapsed)`;

/** Each is tried where the number starts. */
const AT_START = new RegExp(
  [
    // The rest of a date, a range, a fraction or a path.
    String.raw`(?<=[${LETTERS}\d][-+/])`,
    // The rest of a time, or of an IP or MAC address, and a port.
    String.raw`(?<=(?:\d:\d+|\b${HEX}{2}:${HEX}{2}|(?::${HEX}{1,4}){3}|:|\d\.\d+\.\d+|//[\w.-]+):)`,
    // Minutes, but not a value of `Motor 9:40,Motor 10:55`.
    String.raw`(?<!\b\k<word> \d+:[-\d.]+[,\s]+(?<word>\w+) \d\d:)` +
      String.raw`(?<=(?:(?<![${LETTERS}\d])\d\d|(?<![${LETTERS}\d] ?)\d|${CLOCK_WORD} \d):)[0-5]\d(?!\d|\.\d)`,
    String.raw`(?<=\.(?:c|cc|cpp|cxx|h|hpp|ino|py|rs|S):)`,
    // A day of the month.
    String.raw`\d\d? ${MONTH}\b`,
    // An index, as in `zone[0]`, a line, as in `run(12):`, and a time stamp in brackets.
    String.raw`(?<=[${LETTERS}\d\]]\[)\d+\]|(?<=\w\()\d+\):|(?<=(?:^|\])\[ *)[\d.]+\]`,
    // The number in a label such as `Motor 1:` or `Sensor 2 =`.
    String.raw`(?<![:=]\s*)\d+ *[:=]`,
    // The start of a version, an address, a date, a time or a range.
    String.raw`[-+]?\d+(?:\.\d+\.\d|[-:]${HEX}+\b(?![:=] ?[-+]?\d+(?:$|[^:\d]))|:\d|/\d+/\d)`,
    // A register.
    String.raw`0\d{7}\b`,
  ].join('|'),
  'y',
);
const NEIGHBOUR_BYTES = new RegExp(
  String.raw`(?:(?<=\b${HEX}{2} )|(?=.. ${HEX}{2}\b))(?<=((?:\b${HEX}{2} ){0,16}))(${HEX}{2}(?: ${HEX}{2}\b){0,16})`,
  'y',
);
/** The rest of a hex number or of a name such as `3v3`, or an ordinal. */
const NO_UNIT = /^x|^[a-f]+$|(?<![ms^])\d|\d.|_|^(?:st|nd|rd|th)$/i;

/** `unitEnd` is the end of the letters that touch the number. */
export function isLookAlike(text: string, start: number, end: number, unitEnd: number): boolean {
  const next = unitEnd < text.length ? text[unitEnd] : ' ';
  if (unitEnd > end) {
    const unit = text.slice(end, unitEnd);
    if (next === ':' || next === '=' || (NO_UNIT.test(unit) && !isUnit(unit))) return true;
  }
  const length = unitEnd - start;
  // For speed: of those that stand alone, only a byte, a day, a label's number or a register is one.
  if ((next === ' ' || next === ',') && start > 0 && (length !== 8 || text[start] !== '0')) {
    const before = text[start - 1];
    if (before === '=') return false;
    if (before === ' ' && length > 2 && !/[:=]/.test(text.charAt(unitEnd + 1))) return false;
  }
  AT_START.lastIndex = NEIGHBOUR_BYTES.lastIndex = start;
  if (AT_START.test(text)) return true;
  const bytes = length === 2 ? NEIGHBOUR_BYTES.exec(text) : null;
  return bytes !== null && isHexBytes(`${bytes[1]}${bytes[2]}`);
}
