import type { Macros } from './macros';
import { made, spell, type Token } from './tokens';

/** Stands in the code after branches that each open the same block, in their own way. */
export const UNSURE_BLOCK = made('#');

interface Branch {
  off: boolean;
  /** This branch or an earlier one is under `#if 1`. */
  decided: boolean;
  /** An earlier branch was kept. */
  isAlternative: boolean;
  /** The number of open braces before it. */
  braces: number;
  /** The number of macros before it, or before the nearest branch around it that may be left out. */
  since: number;
  /** Its own number if it may be left out, or else that of the branch around it. */
  number: number;
}

export interface Preprocessed {
  code: Token[];
  /** For each token of `code`: the number of the branch that may leave it out, or 0. */
  branches: number[];
  /** As written between the quotes or angle brackets. */
  includes: string[];
}

/** Follows `#if 0` and `#if 1`. Of any other condition every branch counts. */
export function preprocess(
  tokens: readonly Token[],
  macros: Macros,
  expands: boolean,
): Preprocessed {
  const result: Preprocessed = { code: [], branches: [], includes: [] };
  const open: Branch[] = [];
  let braces = 0;
  let branches = 0;
  const add = (token: Token): void => {
    result.code.push(token);
    result.branches.push(open.at(-1)?.number ?? 0);
    braces += Number(token.text === '{') - Number(token.text === '}');
  };

  const branch = (keyword: string, condition: string): void => {
    const before = keyword.startsWith('if') ? undefined : open.pop();
    // Where each branch opens or closes the same block, only the first may count.
    if (before?.isAlternative && before.braces !== braces) {
      while (braces !== before.braces) add(made(braces > before.braces ? '}' : '{'));
      add(UNSURE_BLOCK);
    }
    if (keyword === 'endif') return;
    const outer = open.at(-1);
    const isAlternative = before !== undefined && (before.isAlternative || !before.off);
    const isTrue = keyword === 'else' || /^\(?(?:1|true)\)?$/.test(condition);
    open.push({
      off: Boolean(
        outer?.off || before?.decided || /^\(?(?:0|false)\)?(?:$|&&[^|]*$)/.test(condition),
      ),
      decided: before?.decided || isTrue,
      isAlternative,
      braces,
      since: isTrue && !isAlternative ? (outer?.since ?? 0) : macros.all.length,
      number: isTrue && !isAlternative ? (outer?.number ?? 0) : ++branches,
    });
  };

  for (let from = 0, end = 0; from < tokens.length; from = end) {
    const { directive } = tokens[from] as Token;
    while (tokens[end]?.directive === directive) end++;
    const run = tokens.slice(directive ? from + 1 : from, end);
    const keyword = (directive && run[0]?.text) || '';
    if (/^(?:(?:el)?if(?:n?def)?|else|endif)$/.test(keyword)) branch(keyword, spell(run.slice(1)));
    else if (open.at(-1)?.off) continue;
    else if (!directive) (expands ? macros.expand(run) : run).forEach(add);
    else if (keyword === 'include') result.includes.push(spell(run.slice(1)).slice(1, -1));
    else if (keyword === 'define' || keyword === 'undef')
      macros.follow(run, open.at(-1)?.since ?? 0);
  }
  return result;
}
