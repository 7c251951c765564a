import type { Token } from './tokens';

/* A head is what stands before a `;` or a `{`: a declaration, or the start of a function or class. */

/** A token, or an opening bracket that stands for all up to its closing one. */
export interface Word extends Token {
  inner?: Token[];
}

/** Longer than any real declaration. It keeps the work linear. */
export const MAX_HEAD_TOKENS = 300;

/** By its spelling, a macro of a header that was not read, such as `__IO` or `PACKED`. */
export const MACRO_LIKE = /^(?:__\w+|[A-Z][A-Z\d_]+)$/;

const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '<': '>' };
/** They change nothing of how a value lies in memory. */
const QUALIFIER =
  /^(?:const|volatile|restrict|final|alignas|noexcept|__attribute__|__declspec|PROGMEM)$/;

/** The index of the bracket that closes the one at `open`, or -1. */
export function closing(tokens: readonly Token[], open: number): number {
  const opener = tokens[open]?.text ?? '';
  const end = Math.min(tokens.length, open + MAX_HEAD_TOKENS);
  for (let index = open, depth = 0; index < end; index++) {
    const { text } = tokens[index] as Token;
    if (text === opener) depth++;
    else if (text === CLOSERS[opener] && --depth === 0) return index;
  }
  return -1;
}

/** With each pair of brackets as one word, and without qualifiers and attributes. */
export function wordsOf(tokens: readonly Token[]): Word[] {
  const words: Word[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const [before, token, next] = [tokens[index - 1], tokens[index] as Token, tokens[index + 1]];
    const opens = token.text === '<' ? before?.kind === 'name' : '(['.includes(token.text);
    const close = opens ? closing(tokens, index) : -1;
    // The head ends inside a call, as at a lambda. The commas there part no declarations.
    if (close < 0 && token.text === '(') return [...words, token];
    const isAttribute =
      (token.text === '[' && next?.text === '[') ||
      (token.text === '(' &&
        /^(?:__attribute__|__declspec|alignas|noexcept)$/.test(before?.text ?? ''));
    if (close < 0 && !QUALIFIER.test(token.text)) words.push(token);
    if (close > 0 && !isAttribute) words.push({ ...token, inner: tokens.slice(index + 1, close) });
    index = Math.max(index, close);
  }
  return words;
}

export function split(words: readonly Word[], separator: string): Word[][] {
  const parts: Word[][] = [[]];
  for (const word of words) {
    if (word.text === separator) parts.push([]);
    else parts.at(-1)?.push(word);
  }
  return parts;
}

/** The words before the first of these. */
export function upTo(words: readonly Word[], ...ends: string[]): Word[] {
  const end = words.findIndex(({ text }) => ends.includes(text));
  return words.slice(0, end < 0 ? undefined : end);
}

/** Of `class Led : public Part`, and the same with `struct` or `union`. A template base is `<`. */
export function recordOf(
  words: Word[],
): { keyword: Word; name: string; bases: string[] } | undefined {
  const at = words.findIndex(({ text }) => /^(?:class|struct|union)$/.test(text));
  const [named = [], bases] = split(words.slice(at + 1), ':');
  const names = named.filter(
    ({ kind }, index) => kind === 'name' && named[index + 1]?.text !== '::',
  );
  const plain = names.filter(({ text }) => !MACRO_LIKE.test(text));
  const isOther = plain.length > 1 || named.some(({ text }) => '=*&['.includes(text));
  if (at < 0 || isOther || words[at - 1]?.text === 'enum') return undefined;
  return {
    keyword: words[at] as Word,
    name: (plain[0] ?? names.at(-1))?.text ?? '',
    bases: bases ? split(bases, ',').map((base) => base.at(-1)?.text ?? '') : [],
  };
}

/** Of `void room::Led<T>::on()`: the word `on`, and the owners `room` and `Led`. */
export function functionOf(head: Word[]): { name: Word; owners: string[] } | undefined {
  const words = upTo(head, '=', ':', '->').filter(({ text }) => text !== '<');
  const called = words.filter(
    ({ kind, text }, at) => kind === 'name' && text !== 'decltype' && words[at + 1]?.text === '(',
  );
  let name = words.find(({ text }) => text === 'operator');
  name ??= called.findLast(({ text }) => !MACRO_LIKE.test(text)) ?? called.at(-1);
  if (!name) return undefined;
  let at = words.indexOf(name);
  if (words[at - 1]?.text === '~') name = { ...(words[--at] as Word), text: `~${name.text}` };
  const owners: string[] = [];
  for (; words[at - 1]?.text === '::' && at > 1; at -= 2) owners.unshift(words[at - 2]?.text ?? '');
  return { name, owners };
}
