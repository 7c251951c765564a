import { literalBytes } from './c-literals';
import { readBracketed, tokenize, type Token } from './c-tokens';
import type { TextFile } from './text-file';

/** A literal's bytes, one a character, or a macro that only the compiler can expand. */
export type FormatPart = string | { macro: string };

export interface LogCall {
  macro: string;
  /** Empty where the call has no arguments. */
  format: FormatPart[];
  /** The arguments after the format. */
  args: Token[][];
  /** Offsets in the text, from the macro's name to just past the closing bracket. */
  start: number;
  end: number;
  line: number;
  endLine: number;
}

export function findLogCalls(file: TextFile, macros: readonly string[]): LogCall[] {
  if (!macros.some((macro) => file.text.includes(macro))) return [];
  const tokens = tokenize(file.text);
  const calls: LogCall[] = [];
  tokens.forEach((token, index) => {
    if (!macros.includes(token.text) || tokens[index + 1]?.text !== '(') return;
    if (token.directive && tokens[index - 1]?.text === 'define') return;
    const list = readBracketed(tokens, index + 1);
    const last = list && tokens[list.close];
    if (!list || !last) return;
    const [format = [], ...args] = list.items;
    calls.push({
      macro: token.text,
      format: format.map(({ kind, text }) =>
        kind === 'string' ? literalBytes(text, file.encoding) : { macro: text },
      ),
      args,
      start: token.offset,
      end: last.offset + 1,
      line: token.line,
      endLine: last.line,
    });
  });
  return calls;
}
