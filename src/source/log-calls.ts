import { detached, literalBytes } from './c-literals';
import { CFile } from './c/file';
import { placeOf, readBracketed, spell, type Place, type Token } from './c/tokens';
import type { TextFile } from './text-file';

const MAX_REST_OF_LINE = 1000;

/** A literal's bytes, one a character, or a macro that only the compiler can expand. */
export type FormatPart = string | { macro: string };

/** Its place is from the macro's name to the closing bracket; through a wrapper, the wrapper's. */
export interface LogCall extends Place {
  macro: string;
  /** Empty where the call has no arguments. */
  format: FormatPart[];
  /** The arguments after the format, with the macros in them expanded. */
  args: Token[][];
  /** For each of `args`, where it is sure: `uint8_t`, `char[8]`, `[]` for another array, `*`. */
  types: (string | undefined)[];
  /** What follows it on its last line, where a variable that is declared may not be its own. */
  tokensAfter?: string[];
  /** It stands in a macro that this file does not use. A compiler gives it the line of each use. */
  inMacro: boolean;
}

/** `headers` give types and macros. Their own calls are left out. */
export function findLogCalls(
  file: TextFile,
  macros: readonly string[],
  headers: readonly TextFile[] = [],
): LogCall[] {
  if (!mayLog(file, macros, headers)) return [];
  const source = new CFile(file, macros, headers);
  const bytesOf = ({ kind, text }: Token): FormatPart =>
    kind === 'string' ? literalBytes(text, file.encoding) : { macro: text };
  const typeOf = (argument: Token[], index: number): string | undefined => {
    const parts = argument.map(bytesOf);
    if (parts.every((it) => typeof it === 'string')) return `char[${parts.join('').length + 1}]`;
    const [name] = argument.filter(({ kind }) => kind === 'name');
    if (source.macros.definitions(name?.text ?? '').length) return undefined;
    return source.outline.typeOf(argument, index);
  };
  const callsIn = (tokens: Token[], inMacro: boolean): LogCall[] =>
    tokens.flatMap((name, index) => {
      const isCall = tokens[index + 1]?.text === '(' && macros.includes(name.text);
      const list = isCall && readBracketed(tokens, index + 1);
      if (!list) return [];
      const [format = [], ...args] = list.items;
      const place = placeOf([name, tokens[list.close] as Token]);
      // With an #if among the arguments, their order is not known.
      const isSure = !inMacro && !/^\s*#/m.test(file.text.slice(place.start, place.end));
      const types = args.map((it) => (isSure ? typeOf(it, index) : undefined));
      const rest = file.text.slice(place.end, place.end + MAX_REST_OF_LINE).split('\n', 1)[0] ?? '';
      const tokensAfter =
        rest.length < MAX_REST_OF_LINE ? (rest.match(/\w+/g)?.map(detached) ?? []) : undefined;
      return [
        {
          macro: name.text,
          format: format.map(bytesOf),
          args,
          types,
          tokensAfter,
          inMacro,
          ...place,
        },
      ];
    });

  const unused = source.ownMacros.filter(
    ({ used, body }) => !used && body.some(({ text }) => macros.includes(text)),
  );
  const calls = [
    ...callsIn(source.tokens, false),
    ...unused.flatMap(({ body }) => callsIn(source.macros.expand(body), true)),
  ];
  // A macro may repeat an argument that is a call.
  const key = (it: LogCall): string =>
    JSON.stringify([it.start, it.macro, it.format, it.args.map(spell)]);
  return [...new Map(calls.map((it) => [key(it), it])).values()].sort((a, b) => a.start - b.start);
}

/** Far cheaper than `findLogCalls`. A header that names a log macro may define a wrapper. */
export function mayLog(
  file: TextFile,
  macros: readonly string[],
  headers: readonly TextFile[] = [],
): boolean {
  return [file, ...headers].some(({ text }) => macros.some((macro) => text.includes(macro)));
}
