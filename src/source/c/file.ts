import { bytesToText, literalBytes } from '../c-literals';
import { fileName } from '../paths';
import type { TextFile } from '../text-file';
import { upTo } from './heads';
import { Macros, type Macro, type Watched } from './macros';
import { Outline } from './outline';
import { preprocess } from './preprocess';
import { TokenList } from './token-list';
import { placeOf, readBracketed, spell, tokenize, type Place, type Token } from './tokens';

/** How many constants may stand for one another before a literal comes. */
const MAX_INDIRECTIONS = 4;
const MAX_CONSTANT_TOKENS = 500;
const MAX_TEXT_LENGTH = 10_000;

/** An expression with one of these has no one text. */
const COMPUTING = new Set(['{', '[', '?', '.', '->', '+']);

/** One C or C++ file. Its `tokens` are without directives, and without what `#if 0` turns off. */
export class CFile extends TokenList {
  readonly macros: Macros;
  readonly ownMacros: Macro[];
  /** For each token: the number of the `#if` branch that may leave it out, or 0. */
  readonly branches: readonly number[];
  private readonly included: string[];
  private readonly headerTokens: Token[][];
  /** Remembered, since constants made of constants would otherwise multiply the work. */
  private readonly constantTexts = new Map<string, string | undefined>();
  private outlined?: Outline;

  /** With `watched` names, all other macros are expanded, so calls inside wrappers show. */
  constructor(
    private readonly file: TextFile,
    watched?: Watched,
    headers: readonly (TextFile | Token[])[] = [],
  ) {
    const macros = new Macros(watched ?? []);
    const headerTokens = headers.map(
      (it) => preprocess('text' in it ? tokenize(it.text) : it, macros, true).code,
    );
    const headerMacros = macros.all.length;
    const { code, branches, includes } = preprocess(
      tokenize(file.text),
      macros,
      watched !== undefined,
    );
    super(code);
    this.macros = macros;
    this.branches = branches;
    this.ownMacros = macros.all.slice(headerMacros);
    this.headerTokens = headerTokens;
    this.included = includes.map((path) => fileName(path).toLowerCase());
  }

  get outline(): Outline {
    return (this.outlined ??= new Outline([...this.headerTokens, this.tokens], this.file.encoding));
  }

  /** By file name, in any folder and any case. */
  includes(...headers: string[]): boolean {
    return headers.some((header) => this.included.includes(header.toLowerCase()));
  }

  /** The variables of this type that are set from braces: `Type name[] = { … }`. */
  initialised(type: string): { name: string; isArray: boolean; items: Token[][]; place: Place }[] {
    const { tokens } = this;
    return this.find(type).flatMap((index) => {
      while (/^(?:const|PROGMEM)$/.test(tokens[++index]?.text ?? ''));
      const [name, at] = [tokens[index], this.valueAfter(index)];
      const list = tokens[at]?.text === '{' ? readBracketed(tokens, at) : undefined;
      if (name?.kind !== 'name' || !list) return [];
      const place = placeOf([name, tokens[list.close] as Token]);
      return [
        { name: name.text, isArray: tokens[index + 1]?.text === '[', items: list.items, place },
      ];
    });
  }

  /** The longest text that a `char name[SIZE]` of this file holds. */
  capacity(buffer: readonly Token[] = []): number | undefined {
    const declared = this.find(spell(buffer)).find((at) => this.tokens[at - 1]?.text === 'char');
    const size = declared && this.integer(this.callAt(declared, '[')?.args[0]);
    return size && size > 1 ? size - 1 : undefined;
  }

  /** What a macro or an initialised variable of this file stands for. */
  private meaningOf(name: string): Token[] | undefined {
    const macro = this.macros.definitions(name).at(-1);
    if (macro) return macro.body;
    const starts = this.find(name)
      .slice(0, MAX_INDIRECTIONS)
      .map((it) => this.valueAfter(it));
    const at = starts.find((it) => this.tokens[it - 1]?.text === '=');
    return at ? upTo(this.tokens.slice(at, at + MAX_CONSTANT_TOKENS), ';', ',') : undefined;
  }

  /** The text of literals: joined, inside `F(…)` or a cast, or behind a constant of this file. */
  text(tokens: readonly Token[] = [], depth = 0): string | undefined {
    let joined: string | undefined;
    for (const [index, token] of tokens.entries()) {
      const next = tokens[index + 1];
      let part: string | undefined;
      if (token.kind === 'string' || token.kind === 'char') {
        part = bytesToText(literalBytes(token.text));
      } else if (COMPUTING.has(token.text)) {
        return undefined;
      } else if (token.kind === 'name' && next?.text !== '(') {
        part = this.constantText(token.text, depth);
        // It begins with a macro of another file.
        if (part === undefined && joined === undefined && next?.kind === 'string') return undefined;
      }
      if (part !== undefined) joined = ((joined ?? '') + part).slice(0, MAX_TEXT_LENGTH);
    }
    return joined;
  }

  /** A literal integer, a constant of this file, or the sum of two such. */
  integer(tokens: readonly Token[] = [], depth = 0): number | undefined {
    const [only, ...rest] = tokens.filter(({ text }) => text !== '(' && text !== ')');
    if (!only || depth > MAX_INDIRECTIONS) return undefined;
    if (rest.length > 0) {
      const [a, b] = [[only], rest.slice(1, 2)].map((term) => this.integer(term, depth + 1));
      const isSum = rest.length === 2 && rest[0]?.text === '+';
      return isSum && a !== undefined && b !== undefined ? a + b : undefined;
    }
    if (only.kind === 'name') return this.integer(this.meaningOf(only.text), depth + 1);
    const value = Number(only.text.replace(/'|[ul]+$/gi, ''));
    return Number.isInteger(value) ? value : undefined;
  }

  private constantText(name: string, depth: number): string | undefined {
    if (depth < MAX_INDIRECTIONS && !this.constantTexts.has(name)) {
      this.constantTexts.set(name, this.text(this.meaningOf(name), depth + 1));
    }
    return this.constantTexts.get(name);
  }

  /** Where the value starts, in `name = value` and `name[] PROGMEM = value`. */
  private valueAfter(index: number): number {
    const { tokens } = this;
    let at = index + 1;
    if (tokens[at]?.text === '[') at = (readBracketed(tokens, at)?.close ?? at) + 1;
    while (/^(?:=|PROGMEM)$/.test(tokens[at]?.text ?? '')) at++;
    return at;
  }
}
