import type { Token } from '../c-tokens';

interface Branch {
  off: boolean;
  /** An earlier branch was under `#if 1`. */
  decided: boolean;
  /** An earlier branch was kept. */
  isAlternative: boolean;
  /** The number of tokens and of open braces before it. */
  from: number;
  braces: number;
}

/** Follows `#if 0` and `#if 1`. Of any other condition every branch counts. */
export function activeCode(all: readonly Token[]): { code: Token[]; directives: Token[][] } {
  const code: Token[] = [];
  const directives: Token[][] = [];
  const open: Branch[] = [];
  let [offCount, braces] = [0, 0];

  const close = (): Branch | undefined => {
    const branch = open.pop();
    if (branch?.off) offCount--;
    // Where each branch opens the same block, a second opening would never be closed.
    if (branch?.isAlternative && branch.braces !== braces) {
      code.length = branch.from;
      braces = branch.braces;
    }
    return branch;
  };

  const follow = (keyword: string, condition: string): void => {
    const before = keyword.startsWith('if') ? undefined : close();
    if (keyword === 'endif') return;
    const off = before?.decided === true || condition === '0';
    const decided = before?.decided === true || condition === '1';
    const isAlternative = before !== undefined && (before.isAlternative || !before.off);
    open.push({ off, decided, isAlternative, from: code.length, braces });
    if (off) offCount++;
  };

  for (let index = 0; index < all.length;) {
    const token = all[index++] as Token;
    if (token.directive) {
      const from = index;
      while (all[index]?.directive === token.directive) index++;
      const words = all.slice(from, index);
      const [keyword = '', ...condition] = words.map(({ text }) => text);
      if (/^(?:if|ifn?def|elif|else|endif)$/.test(keyword)) follow(keyword, condition.join(''));
      else if (offCount === 0) directives.push(words);
    } else if (offCount === 0) {
      code.push(token);
      braces += Number(token.text === '{') - Number(token.text === '}');
    }
  }
  return { code, directives };
}
