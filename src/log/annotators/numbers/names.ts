// Finds a number's name. A `gap` is the text from the number before it, or from the message's start.
import { LETTERS } from './field';
import { isFiller, isUnit } from './words';

const WORD = String.raw`[${LETTERS}](?:[${LETTERS}\d.-]{0,38}[${LETTERS}\d])?`;
/** Plotters take nearly any label, such as `3v3`, `a/b` or `Temp(C)`. */
const LABEL_WORD = String.raw`(?:(?<![^,\t])=)?(?:[^\s,;:=|"'(){}[\]<>]|\([^\s()]*\)|\[[^\s[\]]*\]){1,40}`;
/* These two look back from the gap's end, which costs the same however long the gap is. */
const LABEL = new RegExp(
  String.raw`(?<=([:=] *)?((?:${LABEL_WORD} ){0,3}${LABEL_WORD})["']?(\s*)([:=])[\s"'([]*)`,
  'y',
);
const WORDS_BEFORE = new RegExp(
  String.raw`(?<=(?<![${LETTERS}\d])((?:${WORD} +){0,2}${WORD})(?:[\s|#([]|->|=>| - |\.\.+)+)`,
  'y',
);
const WORDS_AFTER = new RegExp(
  String.raw` *(${WORD}|%)(?![${LETTERS}\d.]* *[:=])(?:(/\w+)| (${WORD})(?![${LETTERS}\d.]* *[:=]| [-+]?\d))?`,
  'y',
);
const HAS_LETTER = new RegExp(`[${LETTERS}]`);

/** The words before a `:` or `=`. `isFirst` says that no number comes before the gap. */
export function labelBefore(gap: string, isFirst: boolean): string | undefined {
  LABEL.lastIndex = gap.length;
  const match = LABEL.exec(gap);
  if (!match) return undefined;
  const [, earlierSign, phrase = '', blank, sign] = match;
  const words = phrase.replace(/ (?:is|are|was)$/, '').split(' ');
  // A number or a unit in brackets does not name a value alone: `Motor 1`, `Temp (C)`.
  const last = Math.max(0, words.length - (/(?:^| )(?:#?\d+|[([].*)$/.test(phrase) ? 2 : 1));
  const head = words[0] as string;
  const followsNumber = !isFirst && gap.startsWith(` ${phrase}`);
  // The first word may be what is left of the field before: `state: idle temp: 5`, `3 bar level: 5`.
  const isTaken = earlierSign || (followsNumber && (isUnit(head) || !/^[A-Z]/.test(head)));
  const limit = sign === '=' && !blank ? last : Math.max(isTaken ? 1 : 0, last - 2);
  let first = last;
  while (first > limit && isPartOfLabel(words[first - 1] as string)) first--;
  const label = words.slice(first).join(' ');
  return HAS_LETTER.test(label) ? label : undefined;
}

/** As in `Yaw, Pitch, Roll: ` and `x,y=`, but not `ok, pos=`. */
export function labelsBefore(gap: string): string[] | undefined {
  return /\b(\w+(?:(?:, \w+){2,}|(?:,\w+)+)) ?[:=][\s(]*$/.exec(gap)?.[1]?.split(/, ?/);
}

function isPartOfLabel(word: string): boolean {
  return /^[^[(].*[^.!?]$|^\w$/.test(word) && !/^\W+$|^\d\S\S/.test(word) && !isFiller(word);
}

/** As in `rssi -69` and `soil is at 395`. It is not the unit of the number before. */
export function wordBefore(gap: string, isFirst: boolean): string | undefined {
  WORDS_BEFORE.lastIndex = gap.length;
  const phrase = WORDS_BEFORE.exec(gap)?.[1];
  if (phrase === undefined) return undefined;
  const words = phrase.split(/ +/);
  // `a 1 b 2` has no filler.
  const index = phrase === 'a' ? 0 : words.findLastIndex((word) => !isFiller(word));
  const word = words[index];
  const followsNumber = !isFirst && index === 0 && gap.startsWith(` ${phrase}`);
  return word === undefined || (followsNumber && isUnit(word)) ? undefined : word;
}

/** As in `5 items`, `1200 rpm` and `500 ms pumped`. It is not the label of the next number. */
export function wordAfter(text: string, from: number): { word: string; end: number } | undefined {
  WORDS_AFTER.lastIndex = from;
  const [all = '', first, per = '', second] = WORDS_AFTER.exec(text) ?? [];
  if (first === undefined || isFiller(first)) return undefined;
  if (second && isUnit(first) && !isFiller(second)) return { word: second, end: from + all.length };
  const word = first + per;
  return { word, end: from + all.indexOf(word) + word.length };
}
