import type { Call } from '../c/file';
import type { Definition } from '../c/outline';
import { placeOf, readBracketed, type Token } from '../c/tokens';
import { MAX_REGISTRATIONS } from './model';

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
export class PythonSource {
  readonly definitions: Definition[] = [];
  /** The first line of each function's docstring, by its name. */
  readonly docstrings = new Map<string, string>();
  private readonly tokens: Token[] = [];

  constructor(source: string) {
    let line = 1;
    for (const { 0: text, 1: blank, 2: string, 3: name, index } of source.matchAll(TOKEN)) {
      const kind = string ? 'string' : name ? 'name' : 'mark';
      if (!blank) this.tokens.push({ kind, text, offset: index, line, directive: 0 });
      line += text.match(/\r\n?|\n/g)?.length ?? 0;
    }
    for (const index of this.find('def')) this.define(index + 1);
  }

  mentions(...names: string[]): boolean {
    return this.tokens.some(({ text }) => names.includes(text));
  }

  calls(name: string): Call[] {
    const { tokens } = this;
    return this.find(name).flatMap((index) => {
      if (tokens[index - 1]?.text === 'def') return [];
      const list = tokens[index + 1]?.text === '(' && readBracketed(tokens, index + 1);
      if (!list) return [];
      return [{ name, args: list.items, place: placeOf(tokens.slice(index, list.close + 1)) }];
    });
  }

  private find(name: string): number[] {
    const found: number[] = [];
    this.tokens.forEach(({ text }, index) => text === name && found.push(index));
    return found.slice(0, MAX_REGISTRATIONS);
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
