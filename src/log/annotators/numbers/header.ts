// Tells a line that names columns from any other line of words.
import { LETTERS } from './field';
import { isFiller } from './words';

export interface Header {
  /** `a,b` is a header anywhere. `a: b:` and `a b` are common in other text too. */
  kind: 'cells' | 'labels' | 'words';
  names: string[];
}

/** Most lines fail here at their first value or sentence mark. */
const MAY_BE_HEADER =
  /(?:[^=:!?\d]|:(?!\s*[-+.\d])|(?<![ ,;\t.-])\d|(?<=[,;\t])\d(?=\d*[a-zA-Z])|(?<= )\d+(?=$|[,;\t]| ?:)){1,1000}$/y;
const NAME = new RegExp(String.raw`^(?=.*[${LETTERS}])[^:,;]{0,39}[^:,;.]$`);
const STATUS =
  /^(?:ok|done|ready|start(?:ed|ing)|fail(?:ed)?|found|complete|connected|init\w*|setup|hello|opened|closed|off)$/i;

export function readHeader(text: string, from: number): Header | undefined {
  MAY_BE_HEADER.lastIndex = from;
  if (!MAY_BE_HEADER.test(text)) return undefined;
  const line = text
    .slice(from)
    .replace(/^[\s#]+/, '')
    .trimEnd();
  const kind = line.endsWith(':') ? 'labels' : /[,;\t]/.test(line) ? 'cells' : 'words';
  const divider = { labels: /[:,;\t]+/, cells: /[,;]|\t+/, words: / +(?![ ([])/ }[kind];
  const cells = line.split(divider).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  const names = cells.filter(
    (cell, index) => cell || (kind === 'cells' && index < cells.length - 1),
  );
  if (names.length < (kind === 'labels' ? 1 : 2) || new Set(names).size < names.length)
    return undefined;
  if (!names.every((name) => NAME.test(name))) return undefined;
  // A program divides cells with no blank, and a person writes a sentence with blanks.
  const mayBeSentence = kind !== 'cells' || /[,;] /.test(line);
  return mayBeSentence && isSentence(line, kind) ? undefined : { kind, names };
}

function isSentence(line: string, kind: Header['kind']): boolean {
  const words = line.split(/[\s,;:]+/);
  if (words.some((word) => (word.length > 1 && isFiller(word)) || STATUS.test(word))) return true;
  if (kind === 'labels') return false;
  return kind === 'words'
    ? /^[A-Z][a-z]+(?: [a-z]+)+$/.test(line)
    : /^[A-Z][a-z ]+, [a-z]+ [a-z ]+$|^[A-Z][a-z]+ [a-z ]+, [a-z ]+$/.test(line);
}
