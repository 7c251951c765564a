import type { Token } from './c-tokens';

/** A variable's type as written, without qualifiers: `unsigned long`, `char[8]`. */
type Scope = Map<string, string | undefined>;

const QUALIFIERS = new Set(
  'const constexpr volatile static extern register inline public private protected'.split(' '),
);
const STARTS_EXPRESSION = new Set('return else case goto do sizeof new delete throw'.split(' '));
const ENDS_DECLARATOR = new Set([...'=;,[){(:']);

/**
 * Follows declarations through a file, one token at a time. It is no compiler: whatever it does not
 * understand hides the variable's type, and never gives a wrong one on purpose.
 */
export class DeclaredTypes {
  private readonly blocks: Scope[] = [new Map<string, string | undefined>()];
  /** Parameters and `for` variables, which belong to the block that follows. */
  private pending: Scope = new Map();
  /** For each open bracket, the type that a comma there would continue. */
  private readonly lists: (string | undefined)[] = [undefined];
  private parentheses = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  typeOf(name: string): string | undefined {
    return [...this.blocks, this.pending].findLast((scope) => scope.has(name))?.get(name);
  }

  visit(index: number): void {
    const { text, kind, directive } = this.tokens[index] as Token;
    if (directive) {
      if (this.text(index - 1) === 'define') this.blocks[0]?.set(text, undefined);
    } else if (kind === 'name') {
      if (ENDS_DECLARATOR.has(this.text(index + 1))) this.declare(index);
    } else if (text === '(' || text === '{') {
      this.lists.push(undefined);
      if (text === '(') this.parentheses++;
      else this.openBlock();
    } else if (text === ')' || text === '}') {
      if (this.lists.length > 1) this.lists.pop();
      if (text === ')') this.parentheses = Math.max(0, this.parentheses - 1);
      else if (this.blocks.length > 1) this.blocks.pop();
    } else if (text === ';') {
      this.lists[this.lists.length - 1] = undefined;
      if (this.parentheses === 0) this.pending.clear();
    }
  }

  private openBlock(): void {
    // Deeper than any real code; the cap keeps look-ups quick.
    if (this.blocks.length < 256) this.blocks.push(this.pending);
    this.pending = new Map();
  }

  private declare(index: number): void {
    let before = index - 1;
    while (['*', '&', 'const'].includes(this.text(before)) && index - before < 8) before--;
    const indirect = this.tokens.slice(before + 1, index).some(({ kind }) => kind === 'mark');
    const base = this.text(before) === ',' ? this.lists.at(-1) : this.typeEndingAt(before);
    if (base === undefined) return;
    if (!indirect) this.lists[this.lists.length - 1] = base;

    const name = this.text(index);
    const type = indirect ? undefined : this.withDimensions(base, index);
    const scope = this.parentheses ? this.pending : (this.blocks.at(-1) as Scope);
    // Two declarations in one scope stand in branches of an #if, and either may be built.
    scope.set(name, scope.has(name) && scope.get(name) !== type ? undefined : type);
  }

  private typeEndingAt(last: number): string | undefined {
    if (this.text(last) === '>') return 'template';
    const words: string[] = [];
    for (let index = last; words.length < 8 && last - index < 16; index--) {
      const token = this.tokens[index];
      if (token?.kind !== 'name' || token.directive) break;
      if (STARTS_EXPRESSION.has(token.text)) return undefined;
      if (!QUALIFIERS.has(token.text)) words.unshift(token.text);
    }
    return words.length ? words.join(' ') : undefined;
  }

  private withDimensions(base: string, index: number): string | undefined {
    if (this.text(index + 1) !== '[') return base;
    const count = this.text(index + 2);
    const plain = /^[1-9]\d*$/.test(count) && this.text(index + 3) === ']';
    // As a parameter, an array is a pointer.
    return plain && this.text(index + 4) !== '[' && !this.parentheses
      ? `${base}[${count}]`
      : undefined;
  }

  private text(index: number): string {
    return this.tokens[index]?.text ?? '';
  }
}
