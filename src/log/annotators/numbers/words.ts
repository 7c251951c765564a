// What the words around a number mean.

const UNITS = new RegExp(
  '^(?:[pnuµμmcdhkKMG]?(?:[smgVAWJNTFlLB]|Hz|Pa|Wh|Ah|Wb|iB|bar|bps|[Oo]hms?|Ω)|' +
    '[°º*].*|%.*|.+/.+|[CKhvb]|dBm?|deg[CF]?|degrees|rad|rpm|RPM|bpm|fps|pp[mb]|lu?x|psi|' +
    'min|sec|seconds|bytes?|bits?|ticks|mph|kph|ft|inch(?:es)?|[Vv]olts|percent)$',
);

/** They say nothing about what was measured. */
const FILLERS = new Set(
  (
    'a an the is are was were be at in on to of for from by with after before about and or but ' +
    'than now only every within into over not has have'
  ).split(' '),
);

export const MONTH =
  '(?:Jan|Feb|Mar|Apr|May|June?|July?|Aug|Sept?|Oct|Nov|Dec|' +
  '(?:Jan|Febr)uary|March|April|August|(?:Septem|Octo|Novem|Decem)ber)';
const IS_MONTH = new RegExp(`^${MONTH}$`);
const IDENTIFIER =
  /(?:^|[ _.])(?:version|ver|rev|revision|firmware|fw|addr|address|sdk|bootloader)$/i;

/** A number of this name is a version, an address or a date. */
export function isNoQuantity(name: string): boolean {
  return IDENTIFIER.test(name) || IS_MONTH.test(name);
}

export function isUnit(word: string): boolean {
  return UNITS.test(word);
}

export function isFiller(word: string): boolean {
  return FILLERS.has(word);
}

/** As in `00 1F A0`. Decimal numbers have no letter and no leading zero. */
export function isHexBytes(text: string): boolean {
  return /^(?=.*(?:[a-f]|\b0))[\da-f]{2}(?: +[\da-f]{2}){2,}$/i.test(text);
}
