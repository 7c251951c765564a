import type { Token } from '../c/tokens';

/** The tokens from the first index up to, but without, the second. */
export type Span = readonly [from: number, to: number];

const OPENERS: Record<string, string> = { ')': '(', ']': '[', '}': '{' };

/** A file's tokens with their brackets paired, so that a walk can step over what they enclose. */
export class Spans {
  private readonly partners: Int32Array;

  constructor(readonly tokens: readonly Token[]) {
    this.partners = Int32Array.from(tokens, (_, index) => index);
    const open: number[] = [];
    tokens.forEach(({ kind, text }, index) => {
      if (kind !== 'mark') return;
      if ('([{'.includes(text)) open.push(index);
      // A brace also ends the round brackets that broken code has left open.
      while (text === '}' && open.length && this.text(open.at(-1) as number) !== '{') open.pop();
      if (!OPENERS[text] || this.text(open.at(-1) ?? -1) !== OPENERS[text]) return;
      const opener = open.pop() as number;
      [this.partners[opener], this.partners[index]] = [index, opener];
    });
  }

  text(index: number): string {
    return this.tokens[index]?.text ?? '';
  }

  isName(index: number): boolean {
    return this.tokens[index]?.kind === 'name';
  }

  /** The other bracket of a pair. Any other token is its own partner. */
  partner(index: number): number {
    return this.partners[index] ?? index;
  }

  /** The index after this token, or after all that it opens. */
  after(index: number): number {
    return Math.max(index, this.partner(index)) + 1;
  }

  inside(open: number): Span {
    return [open + 1, Math.max(open + 1, this.partner(open))];
  }

  /** The first such token outside brackets, or else the span's end. */
  find([from, to]: Span, text: string): number {
    let at = from;
    while (at < to && this.text(at) !== text) at = this.after(at);
    return Math.min(at, to);
  }

  /** Leaves out empty parts. */
  split([from, to]: Span, separator: string): Span[] {
    const parts: Span[] = [];
    for (let start = from; start < to;) {
      const end = this.find([start, to], separator);
      if (end > start) parts.push([start, end]);
      start = end + 1;
    }
    return parts;
  }

  slice([from, to]: Span): Token[] {
    return this.tokens.slice(from, to);
  }
}
