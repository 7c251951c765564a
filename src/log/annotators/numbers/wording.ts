import type { Entry, PlainText } from '../../events';
import { fileName } from '../../../source/paths';
import { DECIMAL, FAILED, LETTERS, type Field } from './field';
import { wholeText } from './fields';

const NUMBER = String.raw`(?<![${LETTERS}\d[#])[-+]?(?:0x[\da-f]+|${DECIMAL}|${FAILED}\b)`;
const STATE = String.raw`(?<=\b(?:state|status|mode) ?[:=] ?)\w+|(?<=[:=] ?)(?:on|off|true|false|yes|no|ok)\b`;
const CHANGING = new RegExp(`${NUMBER}|${STATE}`, 'gi');
/** It says whose value follows, as in `id=2 temp=20`, `sensor 2 temp=20` and `Tank 2: level=20`. */
const INDEX =
  /(?<=\b(?:id|ch|channel|addr|address|node|pin|index) ?[:=]? ?)\w+|(?<=\b(?:sensor|motor|device|zone|core|cell|port) )\d\d?\b(?!\.)|(?<=[a-z] )\w+: /iy;

/**
 * What lines of one kind have in common, as in `left temp=#`. Numbers of one name in two wordings
 * may be the same number or not, which only the user knows.
 */
export function wordingOf(entry: Entry & Pick<PlainText, 'start'>, field: Field): string {
  const { start = 0, file, id } = entry;
  const text = wholeText(entry).slice(start);
  const wording = text
    .replace(CHANGING, (value, offset: number) => {
      INDEX.lastIndex = offset;
      return start + offset + value.length <= field.start && INDEX.test(text) ? value : '#';
    })
    // Padding, and the length of a Teleplot batch, change too.
    .replace(/(?<=[\s=:([])\s+|(?:;#(?::#)+)+;?/g, '')
    .trim();
  return id === undefined || file === undefined ? wording : `${wording} (${fileName(file)})`;
}

/** Whether this field's value may be a part of the wordings of the fields after it. */
export function isIndex(entry: Entry, field: Field): boolean {
  // Any other value in its place would be one too.
  const text = wholeText(entry);
  INDEX.lastIndex = field.start;
  return INDEX.test(`${text.slice(0, field.start)}1${text.slice(field.end)}`);
}
