import { MACRO_LIKE } from './heads';
import { made, placeOf, readBracketed, spell, tokenize, type Token } from './tokens';

export interface Macro {
  /** Absent for an object-like macro. */
  parameters?: string[];
  /** The parameter that takes all further arguments. */
  rest?: string;
  body: Token[];
  /** How many macros were defined before it. */
  order: number;
  used?: boolean;
}

/** The names whose calls a reader looks for. They are never expanded. */
export type Watched = readonly string[] | 'any call';

/** Macros can multiply without end. Past these bounds they stay as they are written. */
const MAX_EXPANDED_TOKENS = 1_000_000;
const MAX_DEPTH = 64;

export class Macros {
  readonly all: Macro[] = [];
  /** Several, where branches of an `#if` define the name. */
  private readonly byName = new Map<string, Macro[]>();
  private room = MAX_EXPANDED_TOKENS;

  constructor(private readonly watched: Watched) {}

  definitions(name: string): Macro[] {
    return this.byName.get(name) ?? [];
  }

  /** Follows `#define` or `#undef`. It replaces the definitions from the order `since` on. */
  follow([keyword, name, ...rest]: Token[], since: number): void {
    if (!name) return;
    const kept = this.definitions(name.text).filter(({ order }) => order < since);
    this.byName.set(name.text, kept.slice(-MAX_DEPTH));
    if (keyword?.text === 'undef') return;
    const macro: Macro = { body: rest, order: this.all.length };
    const isFunction = rest[0]?.text === '(' && touches(name, rest[0]);
    const list = isFunction && readBracketed(rest, 0);
    if (list) {
      const spelled = list.items.map(spell);
      macro.parameters = spelled.map((it) => it.replace('...', '') || '__VA_ARGS__');
      if (spelled.at(-1)?.endsWith('...')) macro.rest = macro.parameters.at(-1);
      macro.body = rest.slice(list.close + 1);
    }
    this.all.push(macro);
    if (!this.isWatched(name)) this.definitions(name.text).push(macro);
  }

  expand(given: readonly Token[], depth = 0): Token[] {
    const tokens = [...given];
    const result: Token[] = [];
    for (let index = 0; index < tokens.length; index++) {
      const name = tokens[index] as Token;
      const macros = this.definitions(name.text);
      const isStopped =
        depth === MAX_DEPTH || this.room <= 0 || name.use?.macros.includes(name.text);
      if (macros.length === 0 || isStopped) {
        result.push(name);
        continue;
      }
      const isCalled = macros.some((it) => it.parameters) && tokens[index + 1]?.text === '(';
      const list = isCalled ? readBracketed(tokens, index + 1) : undefined;
      if (isCalled && !list) this.room -= 1000;
      const written = tokens.slice(index, (list?.close ?? index) + 1);
      const fitting = macros.filter(({ parameters }) => list ?? !parameters);
      const isWanted =
        this.watched !== 'any call' ||
        fitting.length === 1 ||
        [written, ...fitting.map(({ body }) => body)].some(mayPrint);
      const body = this.choose(
        (isWanted ? fitting : []).map((it) =>
          this.expand(this.fill(it, written, list?.items, depth), depth + 1),
        ),
      );
      if (!body) {
        result.push(name);
        continue;
      }
      index += written.length - 1;
      // Its last word may be a macro whose arguments come next.
      if (body.at(-1)?.kind === 'name' && tokens[index + 1]?.text === '(') {
        this.room--;
        tokens[index--] = body.pop() as Token;
      }
      for (const token of body) result.push(token);
    }
    return result;
  }

  /** Where the definitions of a name differ, only those count that lead to a watched name. */
  private choose(bodies: Token[][]): Token[] | undefined {
    if (this.room <= 0) return undefined;
    const distinct =
      bodies.length > 1 ? [...new Map(bodies.map((it) => [spell(it), it])).values()] : bodies;
    if (distinct.length === 1) return distinct[0];
    if (this.watched === 'any call') return anyOf(distinct);
    const calling = distinct.filter((body) => body.some((token) => this.isWatched(token)));
    return calling.length ? calling.flat() : undefined;
  }

  private isWatched({ text }: Token): boolean {
    return this.watched !== 'any call' && this.watched.includes(text);
  }

  /** The body, with the arguments in place of the parameters. */
  private fill(macro: Macro, written: Token[], args: Token[][] = [], depth: number): Token[] {
    const { parameters, rest, body } = macro;
    const name = written[0] as Token;
    const use = { macros: [...(name.use?.macros ?? []), name.text], place: placeOf(written) };
    const argument = (text = ''): Token[] | undefined => {
      const at = parameters?.indexOf(text) ?? -1;
      if (at < 0) return undefined;
      const items = args.slice(at, text === rest ? undefined : at + 1);
      return items.flatMap((item) => [made(','), ...item]).slice(1);
    };
    macro.used = true;
    const result: Token[] = [];
    let optionEnd: number | undefined;
    for (let index = 0; index < body.length && this.room > 0; index++) {
      const [before, token, after] = [body[index - 1], body[index] as Token, body[index + 1]];
      if (token.text === '__VA_OPT__') {
        optionEnd = readBracketed(body, ++index)?.close;
        if (!argument(rest)?.length) index = optionEnd ?? index;
      }
      if (/^(?:##?|__VA_OPT__)$/.test(token.text) || index === optionEnd) continue;
      const given = argument(token.text);
      let part = given ?? [{ ...token, use }];
      // As in `STR(SIZE)`, where only the compiler knows what `SIZE` stands for.
      const isValueUnknown =
        this.watched === 'any call' &&
        body.length === 2 &&
        name.use &&
        MACRO_LIKE.test(spell(part));
      if (before?.text === '#') part = isValueUnknown ? part : [{ ...quoted(part), use }];
      else if (before?.text === '##' && result.at(-1)?.text !== ',') {
        const pasted = tokenize(spell([...result.splice(-1), ...part.slice(0, 1)]));
        part = [...pasted.map((it) => ({ ...it, use })), ...part.slice(1)];
      } else if (given && after?.text !== '##') part = this.expand(given, depth + 1);
      this.room -= part.length + (spell(part).length >> 4) + 1;
      for (const it of part) result.push(it);
    }
    return parameters ? result : result.concat(written.slice(1));
  }
}

/** Following every definition of every macro is slow where a header has one for each chip. */
function mayPrint(tokens: readonly Token[]): boolean {
  const isPrinting = ({ kind, text }: Token): boolean =>
    kind === 'string' || /print|puts|log|serial|debug|dbg|trace/i.test(text);
  return tokens.some(isPrinting);
}

/** One statement that runs any of the bodies that make a call. */
function anyOf(bodies: Token[][]): Token[] | undefined {
  const isCall = ({ kind, text }: Token, at: number, body: Token[]): boolean =>
    kind === 'name' && !/^(?:while|void)$/.test(text) && body[at + 1]?.text === '(';
  const calling = bodies.filter((body) => body.some(isCall));
  const last = calling.pop();
  if (!last || calling.length === 0) return last;
  const options = calling.flatMap((body) => [
    ...tokenize('if (0) {'),
    ...body,
    ...tokenize(';} else'),
  ]);
  return [...tokenize('do {'), ...options, ...last, ...tokenize(';} while (0)')];
}

/** What `#` makes. Only the compiler knows the text of `__LINE__` and its like. */
function quoted(tokens: Token[]): Token {
  const text = tokens.map((it, at) => (at && !touches(tokens[at - 1], it) ? ' ' : '') + it.text);
  if (/^__\w+__$/.test(text.join(''))) return made(text.join(''), 'name');
  return made(`"${text.join('').replace(/["\\]/g, '\\$&')}"`, 'string');
}

function touches(first: Token | undefined, second: Token): boolean {
  return first?.offset === second.offset - (first?.text.length ?? 0);
}
