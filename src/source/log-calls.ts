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
  /** For each of `args`, its type as declared, where it is a literal string, a variable or a part of one. */
  types: (string | undefined)[];
  /** It stands in a macro's definition, so a compiler gives it the line of each use. */
  inMacro: boolean;
  /** Offsets in the text, from the macro's name to just past the closing bracket. */
  start: number;
  end: number;
  line: number;
  endLine: number;
}

/** `headers` give types and macros. Their own calls are left out. */
export function findLogCalls(
  file: TextFile,
  macros: readonly string[],
  headers: readonly TextFile[] = [],
): LogCall[] {
  if (!mayLog(file, macros)) return [];
  const context = { declared: new DeclaredTypes(), stringMacros: new Map() };
  for (const header of headers) readCalls(header, [], context);
  return readCalls(file, macros, context);
}

export function mayLog({ text }: TextFile, macros: readonly string[]): boolean {
  return macros.some((macro) => text.includes(macro));
}

/** By name: the bytes, or nothing for a macro that is no plain string or is defined twice. */
type StringMacros = Map<string, string | undefined>;

/** Adds what the file declares and defines to the context. */
function readCalls(
  file: TextFile,
  macros: readonly string[],
  { declared, stringMacros }: { declared: DeclaredTypes; stringMacros: StringMacros },
): LogCall[] {
  const tokens = tokenize(file.text);
  declared.startFile(tokens);
  const defined = new Set<string>();
  const bytesOf = ({ kind, text }: Token): string | undefined =>
    kind === 'string' ? literalBytes(text, file.encoding) : stringMacros.get(text);
  const typeOf = (argument: Token[]): string | undefined => {
    const [first, ...more] = argument;
    if (!first || first.directive) return undefined;
    const bytes = more.length ? undefined : bytesOf(first);
    return bytes === undefined ? declared.typeOf(argument) : `char[${bytes.length + 1}]`;
  };

  const calls: LogCall[] = [];
  tokens.forEach((token, index) => {
    declared.visit(index);
    if (token.directive && tokens[index - 1]?.text === 'define') {
      const body = directiveRest(tokens, index).map(bytesOf);
      // A header's definition is only a default for the file that has its own.
      const sure = !defined.has(token.text) && !body.includes(undefined);
      defined.add(token.text);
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
