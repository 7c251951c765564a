import { bytesToText, literalBytes } from '../c-literals';
import { readBracketed, tokenize, type Token } from '../c-tokens';
import type { Place } from './model';

export interface Call {
  name: string;
  args: Token[][];
  place: Place;
}

/** How many constants may stand for one another before a literal comes. */
const MAX_INDIRECTIONS = 4;
const MAX_CONSTANT_TOKENS = 500;
const MAX_TEXT_LENGTH = 100_000;

/** One C or C++ file, with the questions that scanners ask of it. */
export class CSource {
  /** Without directives, and without what `#if 0` turns off. */
  readonly tokens: Token[] = [];
  private readonly headers = new Set<string>();
  private readonly macros = new Map<string, Token[]>();
  private readonly byName = new Map<string, number[]>();
  /** Remembered, since constants made of constants would otherwise multiply the work. */
  private readonly constantTexts = new Map<string, string | undefined>();

  constructor(text: string) {
    const all = tokenize(text);
    const conditions = new Conditions();
    for (let index = 0; index < all.length;) {
      const from = index;
      const token = all[index++] as Token;
      if (!token.directive) {
        if (conditions.active) this.addToken(token);
        continue;
      }
      while (all[index]?.directive === token.directive) index++;
      const words = all.slice(from + 1, index);
      conditions.follow(words);
      if (conditions.active) this.addDirective(words);
    }
  }

  /** By file name, in any folder and any case. */
  includes(...headers: string[]): boolean {
    return headers.some((header) => this.headers.has(header.toLowerCase()));
  }

  mentions(...names: string[]): boolean {
    return names.some((name) => this.byName.has(name));
  }

  /** The indexes of the tokens that spell this name. */
  find(name: string): readonly number[] {
    return this.byName.get(name) ?? [];
  }

  /** Each of these names with a bracketed list behind it, in the file's order. */
  calls(...names: string[]): Call[] {
    return names
      .flatMap((name) => this.find(name))
      .sort((a, b) => a - b)
      .flatMap((index) => this.callAt(index) ?? []);
  }

  callAt(index: number, brackets = '('): Call | undefined {
    const [name, open] = [this.tokens[index], this.tokens[index + 1]];
    if (!name || open?.kind !== 'mark' || !brackets.includes(open.text)) return undefined;
    const list = readBracketed(this.tokens, index + 1);
    if (!list) return undefined;
    const place = placeOf([name, this.tokens[list.close] as Token]);
    return { name: name.text, args: joinTemplateArguments(list.items), place };
  }

  /** The variables of this type that are set from braces: `Type name[] = { … }`. */
  initialised(type: string): { name: string; isArray: boolean; items: Token[][]; place: Place }[] {
    const { tokens } = this;
    return this.find(type).flatMap((index) => {
      let at = index + 1;
      while (/^(?:const|PROGMEM)$/.test(tokens[at]?.text ?? '')) at++;
      const name = tokens[at++];
      const isArray = tokens[at]?.text === '[';
      if (isArray) at = (readBracketed(tokens, at)?.close ?? at) + 1;
      while (/^(?:=|PROGMEM)$/.test(tokens[at]?.text ?? '')) at++;
      const list = tokens[at]?.text === '{' ? readBracketed(tokens, at) : undefined;
      if (name?.kind !== 'name' || !list) return [];
      const place = placeOf([name, tokens[list.close] as Token]);
      return [{ name: name.text, isArray, items: list.items, place }];
    });
  }

  /** The longest text that a `char name[SIZE]` of this file holds. */
  capacity(buffer: readonly Token[] = []): number | undefined {
    const declared = this.find(spell(buffer)).find((at) => this.tokens[at - 1]?.text === 'char');
    const size = declared && this.integer(this.callAt(declared, '[')?.args[0]);
    return size && size > 1 ? size - 1 : undefined;
  }

  /** What a macro or an initialised variable of this file stands for. */
  private valueOf(name: string): Token[] | undefined {
    const macro = this.macros.get(name);
    if (macro) return macro;
    for (const index of this.find(name).slice(0, MAX_INDIRECTIONS)) {
      const value = this.initialiserAfter(index);
      if (value) return value;
    }
    return undefined;
  }

  /** The text of literals: joined, inside `F(…)` or a cast, or behind a constant of this file. */
  text(tokens: readonly Token[] = [], depth = 0): string | undefined {
    let joined: string | undefined;
    for (const [index, token] of tokens.entries()) {
      let part: string | undefined;
      if (token.kind === 'string' || token.kind === 'char') {
        part = bytesToText(literalBytes(token.text));
      } else if (token.text === '{') {
        return undefined;
      } else if (token.kind === 'name' && tokens[index + 1]?.text !== '(') {
        const value = depth < MAX_INDIRECTIONS ? this.valueOf(token.text) : undefined;
        part = value && this.constantText(token.text, value, depth);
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
    if (only.kind === 'name') return this.integer(this.valueOf(only.text), depth + 1);
    const value = Number(only.text.replace(/[uUlL]+$/, ''));
    return Number.isInteger(value) ? value : undefined;
  }

  private constantText(name: string, value: Token[], depth: number): string | undefined {
    if (!this.constantTexts.has(name)) this.constantTexts.set(name, this.text(value, depth + 1));
    return this.constantTexts.get(name);
  }

  /** For `name = value;` and `name[] PROGMEM = value;`. */
  private initialiserAfter(index: number): Token[] | undefined {
    const { tokens } = this;
    let at = index + 1;
    if (tokens[at]?.text === '[') at = (readBracketed(tokens, at)?.close ?? at) + 1;
    if (tokens[at]?.text === 'PROGMEM') at++;
    if (tokens[at]?.text !== '=' || tokens[at + 1]?.text === '=') return undefined;
    const rest = tokens.slice(at + 1, at + MAX_CONSTANT_TOKENS);
    const end = rest.findIndex(({ text }) => text === ';' || text === ',');
    return end > 0 ? rest.slice(0, end) : undefined;
  }

  private addToken(token: Token): void {
    const index = this.tokens.push(token) - 1;
    if (token.kind !== 'name') return;
    const known = this.byName.get(token.text);
    if (known) known.push(index);
    else this.byName.set(token.text, [index]);
  }

  private addDirective([keyword, ...rest]: Token[]): void {
    if (keyword?.text === 'include') {
      const path = spell(rest).replace(/^["<]|[">]$/g, '');
      this.headers.add(path.split(/[\\/]/).at(-1)?.toLowerCase() ?? '');
    } else if (keyword?.text === 'define' && rest[0]) {
      this.macros.set(rest[0].text, rest.slice(1));
    }
  }
}

/** Follows `#if 0` and `#if 1`. Of any other condition both branches count. */
class Conditions {
  private readonly open: { off: boolean; decided: boolean }[] = [];
  private offCount = 0;

  get active(): boolean {
    return this.offCount === 0;
  }

  follow([keyword, ...rest]: Token[]): void {
    const word = keyword?.text ?? '';
    if (!/^(?:if|ifn?def|elif|else|endif)$/.test(word)) return;
    const before = word.startsWith('if') ? undefined : this.open.pop();
    if (before?.off) this.offCount--;
    if (word === 'endif') return;
    const condition = spell(rest);
    const decided = before?.decided ?? false;
    const off = decided || condition === '0';
    this.open.push({ off, decided: decided || condition === '1' });
    if (off) this.offCount++;
  }
}

export function spell(tokens: readonly Token[] = []): string {
  return tokens.map(({ text }) => text).join('');
}

/** From the first of these tokens to the last. */
export function placeOf(tokens: readonly Token[]): Place {
  const [first, last] = [tokens[0], tokens.at(-1)];
  const end = last ? last.offset + last.text.length : 0;
  return { start: first?.offset ?? 0, end, line: first?.line ?? 1 };
}

/** The fields of a table's entry in braces; nothing for any other entry. */
export function bracedFields(entry: readonly Token[]): Token[][] | undefined {
  return entry[0]?.text === '{' ? readBracketed(entry, 0)?.items : undefined;
}

/** The function that an argument names: `f`, `&Led::on`, `(cast)f`, `f<int>`. Not a lambda. */
export function handlerName(tokens: readonly Token[] = []): string | undefined {
  if (tokens.some(({ text }) => text === '{')) return undefined;
  const spelled = tokens.map(({ kind, text }) => (kind === 'string' ? '""' : text)).join(' ');
  const words = withoutTemplateArguments(spelled).split(' ').filter(Boolean);
  while (words.at(-1) === ')') words.pop();
  let from = words.length - 1;
  while (from >= 2 && words[from - 1] === '::' && isName(words[from - 2])) from -= 2;
  const name = words.slice(from).join('');
  return isName(words.at(-1)) && !/^(?:NULL|nullptr)$/.test(name) ? name : undefined;
}

function isName(word = ''): boolean {
  return /^[A-Za-z_$]/.test(word);
}

function withoutTemplateArguments(spelled: string): string {
  let depth = 0;
  return spelled.replace(/[<>]|[^<>]+/g, (part) => {
    if (part === '<') depth++;
    else if (part === '>') depth = Math.max(0, depth - 1);
    else if (depth === 0) return part;
    return '';
  });
}

/** The comma in `scale<int, 2>` divides no arguments. */
function joinTemplateArguments(items: Token[][]): Token[][] {
  const joined: Token[][] = [];
  let open = 0;
  for (const item of items) {
    if (open > 0) joined.at(-1)?.push(...item);
    else joined.push(item);
    if (item.some(({ text }) => text === '{')) continue;
    for (const { text } of item) open += text === '<' ? 1 : text === '>' && open > 0 ? -1 : 0;
  }
  return open === 0 ? joined : items;
}
