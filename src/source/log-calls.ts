import { literalBytes } from './c-literals';
import { readBracketed, tokenize, type Token } from './c-tokens';
import { DeclaredTypes } from './declared-types';
import type { TextFile } from './text-file';

/** A literal's bytes, one a character, or a macro that only the compiler can expand. */
export type FormatPart = string | { macro: string };

export interface LogCall {
  macro: string;
  /** Empty where the call has no arguments. */
  format: FormatPart[];
  /** The arguments after the format. */
  args: Token[][];
  /** For each of `args`, its type as declared, where it is a literal string or a plain variable. */
  types: (string | undefined)[];
  /** It stands in a macro's definition, so a compiler gives it the line of each use. */
  inMacro: boolean;
  /** Offsets in the text, from the macro's name to just past the closing bracket. */
  start: number;
  end: number;
  line: number;
  endLine: number;
}

export function findLogCalls(file: TextFile, macros: readonly string[]): LogCall[] {
  if (!macros.some((macro) => file.text.includes(macro))) return [];
  const tokens = tokenize(file.text);
  const declared = new DeclaredTypes(tokens);
  const stringMacros = new Map<string, string | undefined>();
  const bytesOf = ({ kind, text }: Token): string | undefined =>
    kind === 'string' ? literalBytes(text, file.encoding) : stringMacros.get(text);
  const typeOf = ([first, ...more]: Token[]): string | undefined => {
    if (!first || more.length || first.directive) return undefined;
    const bytes = bytesOf(first);
    return bytes === undefined ? declared.typeOf(first.text) : `char[${bytes.length + 1}]`;
  };

  const calls: LogCall[] = [];
  tokens.forEach((token, index) => {
    declared.visit(index);
    if (token.directive && tokens[index - 1]?.text === 'define') {
      const body = directiveRest(tokens, index).map(bytesOf);
      const sure = !stringMacros.has(token.text) && !body.includes(undefined);
      stringMacros.set(token.text, sure ? body.join('') : undefined);
      return;
    }
    if (tokens[index + 1]?.text !== '(' || !macros.includes(token.text)) return;
    const list = readBracketed(tokens, index + 1);
    const last = list && tokens[list.close];
    if (!list || !last) return;
    const [format = [], ...args] = list.items;
    calls.push({
      macro: token.text,
      format: format.map((part) => bytesOf(part) ?? { macro: part.text }),
      args,
      types: args.map(typeOf),
      inMacro: token.directive > 0,
      start: token.offset,
      end: last.offset + 1,
      line: token.line,
      endLine: last.line,
    });
  });
  return calls;
}

function directiveRest(tokens: readonly Token[], index: number): Token[] {
  let end = index + 1;
  while (tokens[end] && tokens[end]?.directive === tokens[index]?.directive) end++;
  return tokens.slice(index + 1, end);
}
