import { bytesToText, literalBytes } from '../c-literals';
import type { Token } from '../c/tokens';
import { fileName } from '../paths';
import type { TextFile } from '../text-file';
import { FORMAT_MACROS, SPREAD_ARGUMENTS } from './known-calls';
import { either, hasLiteral, leavesOf, literal, mapLeaves, UNKNOWN_MACRO, value } from './model';
import type { PrintFile, Text, ValueType } from './model';
import type { Span, Spans } from './spans';

/** Deeper than any real expression. */
const MAX_DEPTH = 24;
/** A longer table of texts counts as any text. */
const MAX_OPTIONS = 32;

/** These give the text of their argument. */
const SAME_TEXT = /^(?:F|PSTR|FPSTR|_F|String|string|to_string|NRF_LOG_PUSH|log_strdup)$/;
const NUMBER_FUNCTION =
  /^(?:millis|micros|analogRead|digitalRead|pulseIn|map|sizeof|strlen|length|size|toInt|toFloat)$/;
const TEXT_NAME = /name|text|str(?:ing)?(?:Until)?$|msg|message|ssid|payload|topic|reason|version/i;
const BASES: Record<string, ValueType> = { HEX: 'hex', OCT: 'octal', BIN: 'binary' };
const NUMBERED_BASES: Record<string, ValueType> = { 16: 'hex', 8: 'octal', 2: 'binary' };
const ARITHMETIC = new Set(['-', '*', '/', '%', '<', '>', '==', '!', '|', '&', '^']);

/** Tells what text an expression gives when it is printed. */
export class Expressions {
  /** The name of the function that is being read, for `__func__`. */
  routine = '';

  constructor(
    private readonly spans: Spans,
    private readonly file: PrintFile,
    private readonly encoding: TextFile['encoding'],
  ) {}

  /** What the macro that starts at the offset `call` has put there by itself is marked as added. */
  argument(span: Span | undefined, call: number, base?: Span): Text {
    if (!span) return [];
    const text = this.inBase(this.read(span), base);
    const isAdded = this.spans.slice(span).every(({ use }) => use?.place.start === call);
    return isAdded ? mapLeaves(text, (leaf) => ({ ...leaf, isAdded })) : text;
  }

  /** One for each value that they give to a format. */
  arguments(list: readonly Span[], call: number): Text[] {
    return list.flatMap((span) => {
      const count = SPREAD_ARGUMENTS.get(this.spans.text(span[0]));
      return count ? Array<Text>(count).fill([value('integer')]) : [this.argument(span, call)];
    });
  }

  read(span: Span, depth = 0): Text {
    const { spans } = this;
    const [from, to] = span;
    if (from >= to || depth > MAX_DEPTH) return [value('unknown')];
    const read = (part: Span): Text => this.read(part, depth + 1);

    const question = spans.find(span, '?');
    if (question < to) {
      const colon = spans.find([question, to], ':');
      return [either(asValue(read([question + 1, colon])), asValue(read([colon + 1, to])))];
    }
    const terms = spans.split(span, '+');
    if (terms.length > 1) return sum(terms.map(read));
    const joined = this.joinLiterals(span);
    if (joined !== undefined) return [literal(joined)];

    const first = spans.text(from);
    if (spans.after(from) === to && first === '(') return read(spans.inside(from));
    if (spans.after(from) === to && first === '{') return this.table(from, read);
    if (first === '(' && this.isCast(from)) {
      const isNumber = /^(?:float|double|u?int\w*|long|unsigned)$/.test(spans.text(from + 1));
      const isPointer = spans.text(spans.partner(from) - 1) === '*';
      return isNumber && !isPointer ? [value('number')] : read([spans.after(from), to]);
    }
    if (first === '*' || first === '&') return read([from + 1, to]);
    if (spans.text(to - 1) === '+') return read([from, to - 1]);
    return this.operand(span, read);
  }

  /** The last name of `a.b->c[i]` or `a.b(c)`. */
  lastName([from, to]: Span): number {
    let at = to - 1;
    while (at > from && /^(?:[\])]|PROGMEM)$/.test(this.spans.text(at))) {
      at = this.spans.partner(at) - 1;
    }
    return at;
  }

  private operand(span: Span, read: (part: Span) => Text): Text {
    const { spans } = this;
    const [from, to] = span;
    const at = this.lastName(span);
    const name = spans.text(at);
    const isCall = spans.text(at + 1) === '(';
    if (spans.text(from).endsWith('_cast')) return read(spans.inside(spans.partner(to - 1)));
    for (let index = from; index < to; index = spans.after(index)) {
      if (ARITHMETIC.has(spans.text(index))) return [value('number')];
    }
    if (spans.tokens[at]?.kind === 'number') return [value('number')];
    if (!spans.isName(at)) return [value('unknown')];
    if (isCall && (name === 'c_str' || name === 'data')) return read([from, at - 1]);
    if (isCall && SAME_TEXT.test(name)) {
      const [inner, base] = spans.split(spans.inside(at + 1), ',');
      if (!inner) return [];
      // The empty literal tells a sum that it joins texts.
      return [literal(''), ...this.inBase(read(inner), base)];
    }
    if (name === '__LINE__') return [value('line')];
    if (/^__(?:func|FUNCTION)__$/.test(name) && this.routine) {
      return [literal(this.routine, { isValue: true })];
    }
    if (/^__FILE(?:_?NAME)?__$/.test(name)) {
      const own = literal(fileName(this.file.name), { isValue: true });
      return [either([own], [value('text')])];
    }
    const declared = this.file.types.get(name);
    const guessed = NUMBER_FUNCTION.test(name) ? 'number' : TEXT_NAME.test(name) && 'text';
    const type = declared && declared !== 'port' ? declared : guessed || 'unknown';
    return [isCall ? value(type) : { kind: 'variable', name, type }];
  }

  /** The second argument of Arduino's `print` is an integer's base, or a float's digits. */
  private inBase(text: Text, base: Span | undefined): Text {
    if (!base) return text;
    const [only] = text;
    const word = this.spans.text(base[0]);
    const isInteger = only && 'type' in only && only.type === 'integer';
    const type = BASES[word] ?? (isInteger || word === '16' ? NUMBERED_BASES[word] : undefined);
    return [value(type ?? 'number')];
  }

  private table(open: number, read: (part: Span) => Text): Text {
    const items = this.spans.split(this.spans.inside(open), ',');
    const isText = ([from]: Span): boolean => this.spans.tokens[from]?.kind === 'string';
    if (items.length <= 1 && !items.some(isText)) return [];
    if (items.length > MAX_OPTIONS || !items.every(isText)) return [value('unknown')];
    return [either(...items.map(read))];
  }

  private isCast(open: number): boolean {
    const { spans } = this;
    const next = spans.tokens[spans.after(open)];
    const isType = ({ kind, text }: Token): boolean => kind === 'name' || text === '*';
    return (
      (next?.kind !== 'mark' || '(&'.includes(next.text)) &&
      spans.slice(spans.inside(open)).every(isType)
    );
  }

  /** Of literals that stand side by side, maybe with macros among them. */
  private joinLiterals([from, to]: Span): string | undefined {
    let joined = '';
    let hasText = false;
    for (let at = from; at < to; at++) {
      const { kind, text } = this.spans.tokens[at] as Token;
      if (kind === 'string' || kind === 'char') {
        joined += bytesToText(literalBytes(text, this.encoding));
        hasText = true;
      } else if (kind === 'name') {
        const known = FORMAT_MACROS.find(([pattern]) => pattern.test(text));
        joined += known ? text.replace(...known) : UNKNOWN_MACRO;
        hasText ||= known !== undefined;
        if (this.spans.text(at + 1) === '(') at = this.spans.partner(at + 1);
      } else return undefined;
    }
    return hasText ? joined.split('\0', 1)[0] : undefined;
  }
}

/** A text that is one literal, or one of several, counts as a value where it is printed. */
export function asValue(text: Text): Text {
  const [only, second] = text.filter((piece) => piece.kind !== 'literal' || piece.text !== '');
  if (only?.kind === 'either' && !second) return [either(...only.options.map(asValue))];
  return only?.kind === 'literal' && !second ? [{ ...only, isValue: true }] : text;
}

function sum(terms: Text[]): Text {
  const joined = terms.flat();
  if (hasLiteral(joined)) return joined;
  const hasText = leavesOf(joined).some((it) => 'type' in it && it.type === 'text');
  // It joins strings, or it moves a pointer.
  return [hasText ? either(joined, [value('text')]) : value('number')];
}
