// Numbers among words: `temp=23.9`, `Distance: 40cm`, `rssi -69 dBm`, `5 items`.
import { unusedName, VALUE, type Field } from './field';
import { gapAt } from './gaps';
import { isLookAlike } from './look-alikes';
import { wordAfter, wordBefore } from './names';
import { ValueFinder } from './value-finder';
import { isNoQuantity } from './words';

const MAX_FIELDS = 100;
const LIST = new RegExp(String.raw`${VALUE}(?:[\s,]+${VALUE})*`, 'y');

export function inSentence(text: string, from: number): Field[] {
  const fields: Field[] = [];
  /** The text up to here belongs to earlier numbers. */
  let done = from;
  /** The name that the next number of a list takes, as in `pos=(1, 2)`. */
  let listName: string | undefined;
  /** The names of the numbers that are yet to come, as after `x,y: 1,`. */
  let labels: string[] | undefined;
  for (const found = new ValueFinder(text, from); fields.length < MAX_FIELDS && found.next();) {
    const { start, end, unitEnd, value } = found;
    if (isLookAlike(text, start, end, unitEnd)) continue;
    const gap = gapAt(text, done, start, done === from);
    done = unitEnd;
    if (gap.labels && gap.labels.length === lengthOfList(text, start)) labels = [...gap.labels];
    let name = labels?.shift() ?? gap.label;
    if (name === undefined && gap.isDivider && !wordAfter(text, done)) name = listName;
    // Without a label, `None` and `inf` are more likely words.
    else if (!Number.isNaN(value) || /nan|ovf/i.test(text.slice(start, end))) name ??= gap.word;
    listName = name = gap.isNoQuantity || isLineOfFile(name, text) ? undefined : name;
    if (!gap.label && !gap.word && name === undefined && !Number.isNaN(value)) {
      const after = wordAfter(text, done);
      name = after?.word ?? (text.slice(end, unitEnd) || wordBefore(gap.text, true));
      if (name !== undefined && isNoQuantity(name)) name = undefined;
      done = after?.end ?? done;
    }
    if (name !== undefined) fields.push({ name: unusedName(name, fields), value, start, end });
  }
  return fields;
}

function lengthOfList(text: string, start: number): number {
  LIST.lastIndex = start;
  return LIST.exec(text)?.[0].split(/[\s,]+/).length ?? 0;
}

function isLineOfFile(name: string | undefined, text: string): boolean {
  return (name === 'line' || name === 'column') && /\bfile\b|\w\.[a-z]{1,3}\b/i.test(text);
}
