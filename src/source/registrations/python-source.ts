import type { Definition } from '../c/outline';
import { TokenList } from '../c/token-list';
import { placeOf, readBracketed, type Token } from '../c/tokens';

const TOKEN = new RegExp(
  [
    /(\s+|\\\r?\n|#[^\r\n]*)/,
    /([rubfRUBF]{0,2}(?:"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:\\[^]|[^"\\\r\n])*"?|'(?:\\[^]|[^'\\\r\n])*'?))/,
    /([\p{L}_][\p{L}\p{N}_]*)/u,
    /[^]/,
  ]
    .map((part) => part.source)
    .join('|'),
  'gu',
);

/** One Python file, as far as registrations need it. */
export class PythonSource extends TokenList {
  readonly definitions: Definition[] = [];
  /** The first line of each function's docstring, by its name. */
  readonly docstrings = new Map<string, string>();

  constructor(source: string) {
    const tokens: Token[] = [];
    let line = 1;
    for (const { 0: text, 1: blank, 2: string, 3: name, index } of source.matchAll(TOKEN)) {
      const kind = string ? 'string' : name ? 'name' : 'mark';
      if (!blank) tokens.push({ kind, text, offset: index, line, directive: 0 });
      line += text.match(/\r\n?|\n/g)?.length ?? 0;
    }
    super(tokens);
    for (const index of this.find('def')) this.define(index + 1);
  }

  private define(index: number): void {
    const name = this.tokens[index];
    const close = readBracketed(this.tokens, index + 1)?.close;
    if (name?.kind !== 'name' || close === undefined) return;
    this.definitions.push({ name: name.text, place: placeOf([name]) });
    const after = this.tokens.slice(close, close + 20);
    const colon = after.findIndex(({ text }) => text === ':');
    const doc = pythonText(after.slice(colon + 1, colon + 2));
    if (doc) this.docstrings.set(name.text, doc.trim().split(/[\r\n]/)[0] ?? '');
  }
}

/** An argument that may be given by its name or by its position. */
export function keywordArgument(
  args: Token[][],
  name: string,
  position: number,
): Token[] | undefined {
  const isKeyword = (arg?: Token[]): boolean => arg?.[1]?.text === '=';
  const named = args.find((arg) => isKeyword(arg) && arg[0]?.text === name);
  return named?.slice(2) ?? (isKeyword(args[position]) ? undefined : args[position]);
}

/** The text of joined literals; nothing where any part is computed. */
export function pythonText(tokens: readonly Token[]): string | undefined {
  const parts = tokens
    .filter(({ text }) => text !== '(' && text !== ')')
    .map(({ text }) => /^[ru]?("""|'''|"|')([^]*)\1$/i.exec(text)?.[2]);
  if (parts.length === 0 || parts.includes(undefined)) return undefined;
  return parts.join('').replace(/\\(["'\\])/g, '$1');
}
