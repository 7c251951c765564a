import { literalBytes } from '../../source/c-literals';
import { tokenize } from '../../source/c/tokens';
import type { FormatPart } from '../../source/log-calls';

/* Works out a format's exact bytes from the source and from what a compiler said of it. */

const PRI_MACRO = /^PRI([diouxX])(?:LEAST)?(8|16|32|64|PTR|MAX)$/;

/** The length modifiers that C libraries give the `PRI` macros. */
const PRI_LENGTHS: Record<string, string>[] = [
  { 32: 'l', 64: 'll', MAX: 'll' },
  { 8: 'hh', 16: 'h', 32: 'l', 64: 'll', MAX: 'll' },
  { 8: 'hh', 16: 'h', 64: 'll', MAX: 'll' },
  { 64: 'll', MAX: 'll' },
  { 64: 'l', PTR: 'l', MAX: 'l' },
];

/** What the format may expand to; nothing if it holds a macro that only the compiler knows. */
export function expansions(format: readonly FormatPart[]): string[] {
  const texts = PRI_LENGTHS.flatMap((lengths) => {
    const parts = format.map((part) => {
      if (typeof part === 'string') return part;
      const [, letter, width = ''] = PRI_MACRO.exec(part.macro) ?? [];
      return letter && (lengths[width] ?? '') + letter;
    });
    return parts.includes(undefined) ? [] : [parts.join('')];
  });
  return [...new Set(texts)];
}

/** Each more makes a failing match slower by the length of the text. */
const MAX_OPEN_MACROS = 3;

/** The source's bytes with the macros filled in from `said`, if `said` is this format mangled. */
export function reconcile(format: readonly FormatPart[], said: string): string | undefined {
  const macros = format.filter((part) => typeof part !== 'string');
  if (macros.length === 0) {
    const text = (format as string[]).join('');
    const cutAtLineEnd = text.split('\n', 1)[0] ?? '';
    return [text, cutAtLineEnd].map(skeleton).includes(skeleton(said)) ? text : undefined;
  }
  if (macros.filter(({ macro }) => !PRI_MACRO.test(macro)).length > MAX_OPEN_MACROS) return;
  const pattern = format.map((part) => {
    if (typeof part !== 'string')
      return PRI_MACRO.test(part.macro) ? '([hlj]{0,2}[a-zX])' : '(.*?)';
    return part.replace(/[^\w ]+/g, (run) =>
      run.replace(/([^ -~]+)|[^]/g, (mark, fragile) => (fragile ? '[^ -~]*' : `\\${mark}`)),
    );
  });
  const values = new RegExp(`^${pattern.join('')}$`, 's').exec(said)?.slice(1);
  return (
    values && format.map((part) => (typeof part === 'string' ? part : values.shift())).join('')
  );
}

/** What every compiler, terminal and problem matcher leaves of a text. */
export function skeleton(text: string): string {
  return text.replace(/[^!-~]+/g, '');
}

/** The bytes of a run of string literals; nothing if anything else stands among them. */
export function joinLiterals(spelled: string): string | undefined {
  const tokens = tokenize(spelled);
  if (tokens.length === 0 || tokens.some(({ kind }) => kind !== 'string')) return undefined;
  return tokens.map(({ text }) => literalBytes(text, 'latin1')).join('');
}
