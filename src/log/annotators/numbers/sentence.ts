// Numbers among words: `temp=23.9`, `Distance: 40cm`, `rssi -69 dBm`, `5 items`.
import { DECIMAL, FAILED, LETTERS, unusedName, type Field } from './field';
import { isLookAlike } from './look-alikes';
import { labelBefore, wordAfter, wordBefore } from './names';

/** A value that is not the end of a word, and the unit that may touch it. */
const VALUE_AND_UNIT = new RegExp(
  String.raw`([-+]?(?<![${LETTERS}\d.][-+]?)(?:${DECIMAL}|${FAILED}\b))` +
    String.raw`([${LETTERS}%](?:[${LETTERS}\d%^]|/(?=[${LETTERS}]))*)?`,
  'g',
);
const LIST_DIVIDER = /^[\s,;]+$/;

export function inSentence(text: string, from: number): Field[] {
  const fields: Field[] = [];
  /** The text up to here belongs to earlier fields. */
  let done = from;
  /** The name that the next number of a list takes, as in `pos=(1, 2)`. */
  let listName: string | undefined;
  VALUE_AND_UNIT.lastIndex = from;
  for (let match; (match = VALUE_AND_UNIT.exec(text));) {
    const digits = match[1] as string;
    const start = match.index;
    const end = start + digits.length;
    const unit = match[2];
    if (isLookAlike(text, start, end, unit)) continue;
    const value = Number(digits);
    const gap = text.slice(done, start);
    const isFirst = fields.length === 0;
    done = VALUE_AND_UNIT.lastIndex;
    let name = labelBefore(gap, isFirst);
    if (name === undefined && listName !== undefined && LIST_DIVIDER.test(gap)) {
      if (!wordAfter(text, done)) name = listName;
    }
    // Without a label, `None` and `inf` are more likely words.
    if (name === undefined && (!Number.isNaN(value) || /nan|ovf/i.test(digits))) {
      name = wordBefore(gap, isFirst);
    }
    listName = name;
    if (name === undefined && !Number.isNaN(value)) {
      const after = wordAfter(text, done);
      name = after?.word ?? unit ?? wordBefore(gap, true);
      done = after?.end ?? done;
    }
    if (name === undefined || isNoQuantity(name, text)) listName = undefined;
    else fields.push({ name: isFirst ? name : unusedName(name, fields), value, start, end });
  }
  return fields;
}

const IDENTIFIER =
  /(?:^|[ _.])(?:version|ver|rev|revision|firmware|fw|addr|address|sdk|bootloader)$/i;

function isNoQuantity(name: string, text: string): boolean {
  if (name === 'line' || name === 'column') return /\bfile\b|\w\.[a-z]{1,3}\b/i.test(text);
  return IDENTIFIER.test(name);
}
