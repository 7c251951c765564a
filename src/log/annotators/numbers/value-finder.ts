// This runs on every line of a log, so it makes no match arrays and few strings.
import { FAILED, LETTERS } from './field';

const FIRST_CHARACTER = new RegExp(String.raw`\b(?:\d|(?=${FAILED}\b).)`, 'g');
const WORD = /\w+/y;
const EXPONENT = /[eE][-+]?\d+/y;
const UNIT = new RegExp(String.raw`[${LETTERS}%](?:[${LETTERS}\d%^]|/(?=[${LETTERS}]))*`, 'y');
const JOINS = new RegExp(String.raw`[${LETTERS}\d.]`);
const MAX_EXACT_DIGITS = 15;
const [SPACE, PLUS, COMMA, MINUS, DOT, ZERO, EQUALS] = [32, 43, 44, 45, 46, 48, 61];

/** Finds one value after another that is not the end of a word, each with the unit that touches it. */
export class ValueFinder {
  start = 0;
  end = 0;
  value = NaN;

  constructor(
    private readonly text: string,
    /** Where the unit ends, or else the value. The search goes on from here. */
    public unitEnd: number,
  ) {}

  next(): boolean {
    const { text } = this;
    FIRST_CHARACTER.lastIndex = this.unitEnd;
    while (FIRST_CHARACTER.test(text)) {
      const first = FIRST_CHARACTER.lastIndex - 1;
      let start = first;
      let before = codeAt(text, start - 1);
      const isFraction = before === DOT && isDigit(codeAt(text, first));
      if (isFraction) before = codeAt(text, --start - 1);
      const isNegative = before === MINUS;
      if (isNegative || before === PLUS) before = codeAt(text, --start - 1);
      if (before !== SPACE && before !== EQUALS && JOINS.test(text.charAt(start - 1))) continue;
      this.start = start;
      this.read(isFraction ? first - 1 : first, isNegative);
      return true;
    }
    return false;
  }

  /** Gives what `Number()` does, but faster: a few digits and their power of ten are both exact. */
  private read(first: number, isNegative: boolean): void {
    const { text } = this;
    let digits = 0;
    let divisor = 0;
    let end = first;
    let code = codeAt(text, end);
    for (; ; code = codeAt(text, ++end)) {
      if (isDigit(code)) {
        digits = 10 * digits + (code - ZERO);
        divisor *= 10;
      } else if (code === DOT && divisor === 0 && isDigit(codeAt(text, end + 1))) divisor = 1;
      else break;
    }
    const isAlone = code === SPACE || code === COMMA || code === 0;
    this.end = isAlone ? end : endOf(end === first ? WORD : EXPONENT, text, end);
    this.unitEnd = isAlone ? end : endOf(UNIT, text, this.end);
    this.value =
      this.end === end && end > first && end - first <= MAX_EXACT_DIGITS
        ? (isNegative ? -digits : digits) / (divisor || 1)
        : Number(text.slice(this.start, this.end));
  }
}

function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

/** 0 outside the text, since reading there makes the compiled code slow. */
function codeAt(text: string, index: number): number {
  return index >= 0 && index < text.length ? text.charCodeAt(index) : 0;
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= ZERO + 9;
}
