import { literalBytes } from './c-literals';
import type { Token } from './c-tokens';

interface Type {
  /** Without qualifiers, and with typedefs followed: `unsigned long`, or a struct's tag. */
  name: string;
  /** What `[]` or `*` takes off, outermost first: an array's count, or 0 where none is known. */
  counts: number[];
}

/** A name without a value is declared, but not understood. */
type Names<T> = Map<string, T | undefined>;

interface Block {
  variables: Names<Type>;
  /** Of the struct, union or class whose body it is. */
  tag?: string;
}

const QUALIFIERS = new Set(
  'const constexpr volatile static extern register inline public private protected'.split(' '),
);
const RECORDS = new Set(['struct', 'union', 'class']);
const STARTS_EXPRESSION = new Set(
  'return else case goto do sizeof new delete throw = + - / % | ^ ? [ . ->'.split(' '),
);
const ENDS_DECLARATOR = new Set([...'=;,[){(:']);
/** Their names say more than a typedef of them, which is right for one processor only. */
const STANDARD_TYPE = /^(?:u?int\d+_t|size_t)$/;
/** Deeper than any real code; the cap keeps the work linear. */
const MAX_DEPTH = 256;

/** What a declaration says before its first name, and a comma continues. */
interface Specifier {
  type: Type;
  isTypedef: boolean;
}

/**
 * Follows declarations through files, one token at a time. It is no compiler: whatever it does not
 * understand hides the variable's type, and never gives a wrong one on purpose.
 */
export class DeclaredTypes {
  private readonly globals: Names<Type> = new Map();
  private readonly typedefs: Names<Type> = new Map();
  private readonly records: Names<Names<Type>> = new Map();
  private readonly numberMacros: Names<number> = new Map();
  private tokens: readonly Token[] = [];
  private blocks: Block[] = [];
  /** Parameters and `for` variables, which belong to the block that follows. */
  private pending: Names<Type> = new Map();
  /** One for each open bracket. */
  private lists: (Specifier | undefined)[] = [];
  private parentheses = 0;
  private lastClosed?: Block;

  /** What earlier files declared at their top level stays known. */
  startFile(tokens: readonly Token[]): void {
    this.tokens = tokens;
    this.blocks = [{ variables: this.globals }];
    this.pending = new Map();
    this.lists = [undefined];
    this.parentheses = 0;
  }

  /** Of a variable, or a part of one such as `*p` or `a[i].b->c`: `unsigned long`, `char[8]`. */
  typeOf(expression: readonly Token[]): string | undefined {
    const start = expression.findIndex(({ text }) => text !== '*');
    const name = expression[start]?.text ?? '';
    const scopes = [...this.blocks.map(({ variables }) => variables), this.pending];
    let type = scopes.findLast((scope) => scope.has(name))?.get(name);
    let depth = 0;
    for (let index = start + 1; type && index < expression.length; index++) {
      const { text } = expression[index] as Token;
      if (text === '[') depth++;
      else if (text === ']') type = --depth ? type : elementOf(type);
      else if (depth) continue;
      else if (text !== '.' && text !== '->') return undefined;
      else type = this.memberOf(text === '.' ? type : elementOf(type), expression[++index]);
    }
    for (let stars = start; type && stars > 0; stars--) type = elementOf(type);
    if (!type || type.counts.length > 1 || type.counts[0] === 0) return undefined;
    return type.name + type.counts.map((count) => `[${count}]`).join('');
  }

  visit(index: number): void {
    const { text, kind, directive } = this.tokens[index] as Token;
    if (directive) {
      if (this.text(index - 1) === 'define') this.defineMacro(index);
    } else if (kind === 'name') {
      if (ENDS_DECLARATOR.has(this.text(index + 1))) this.declare(index);
    } else if (text === '(' || text === '{') {
      this.lists.push(undefined);
      if (text === '(') this.parentheses++;
      else this.openBlock(index);
    } else if (text === ')' || text === '}') {
      if (this.lists.length > 1) this.lists.pop();
      if (text === ')') this.parentheses = Math.max(0, this.parentheses - 1);
      else this.lastClosed = this.blocks.length > 1 ? this.blocks.pop() : undefined;
    } else if (text === ';') {
      this.lists[this.lists.length - 1] = undefined;
      if (this.parentheses === 0) this.pending.clear();
    }
  }

  private memberOf(owner: Type | undefined, member: Token | undefined): Type | undefined {
    if (!owner || !member || owner.counts.length) return undefined;
    return this.records.get(owner.name)?.get(member.text);
  }

  private defineMacro(index: number): void {
    const { text: name, directive } = this.tokens[index] as Token;
    this.globals.set(name, undefined);
    const isAlone = this.tokens[index + 2]?.directive !== directive;
    define(this.numberMacros, name, isAlone ? countOf(this.text(index + 1)) : undefined);
  }

  private openBlock(index: number): void {
    const isLinkage = this.text(index - 2) === 'extern';
    const block: Block = { variables: isLinkage ? this.globals : this.pending };
    this.pending = new Map();
    const keyword = [index - 1, index - 2].find((at) => RECORDS.has(this.text(at)));
    if (keyword !== undefined) {
      block.tag = keyword === index - 2 ? this.text(index - 1) : `#${this.records.size}`;
      this.records.set(block.tag, this.records.has(block.tag) ? undefined : block.variables);
      const isTypedef = this.text(keyword - 1) === 'typedef';
      this.lists[this.lists.length - 2] = { type: { name: block.tag, counts: [] }, isTypedef };
    }
    if (this.blocks.length < MAX_DEPTH) this.blocks.push(block);
  }

  private declare(index: number): void {
    let before = index - 1;
    while (['*', '&', 'const'].includes(this.text(before)) && index - before < 8) before--;
    const marks = this.tokens.slice(before + 1, index).filter(({ kind }) => kind === 'mark');
    const continues =
      this.text(before) === ',' || (this.text(before) === '}' && this.lastClosed?.tag);
    const specifier = continues ? this.lists.at(-1) : this.specifierEndingAt(before);
    if (!specifier) return;
    this.lists[this.lists.length - 1] = specifier;

    const pointers = marks.filter(({ text }) => text === '*').map(() => 0);
    const counts = [...this.dimensions(index), ...pointers, ...specifier.type.counts];
    // As a parameter, an array is a pointer.
    if (this.parentheses && counts.length && !specifier.isTypedef) counts[0] = 0;
    const type = counts.length < MAX_DEPTH ? { name: specifier.type.name, counts } : undefined;
    const scope = this.parentheses ? this.pending : (this.blocks.at(-1) as Block).variables;
    define(specifier.isTypedef ? this.typedefs : scope, this.text(index), type);
  }

  private specifierEndingAt(last: number): Specifier | undefined {
    const words = this.text(last) === '>' ? ['template'] : [];
    for (let index = last; words.length < 8 && last - index < 16; index--) {
      const token = this.tokens[index];
      if (!token || token.directive) break;
      if (STARTS_EXPRESSION.has(token.text)) return undefined;
      if (token.kind !== 'name') break;
      if (!QUALIFIERS.has(token.text) && !RECORDS.has(token.text)) words.unshift(token.text);
    }
    const name = words.filter((word) => word !== 'typedef').join(' ');
    if (!name) return undefined;
    const aliased = STANDARD_TYPE.test(name) ? undefined : this.typedefs.get(name);
    return { type: aliased ?? { name, counts: [] }, isTypedef: words.includes('typedef') };
  }

  private dimensions(index: number): number[] {
    const counts: number[] = [];
    for (let at = index + 1; this.text(at) === '['; at += 3) {
      const size = this.text(at + 1);
      if (size === ']' || this.text(at + 2) !== ']') return [...counts, this.literalSize(at + 2)];
      counts.push(countOf(size) ?? this.numberMacros.get(size) ?? 0);
    }
    return counts;
  }

  /** Of `= "text"`, or 0. */
  private literalSize(equals: number): number {
    const literal = this.tokens[equals + 1];
    const isWhole = this.text(equals) === '=' && [';', ','].includes(this.text(equals + 2));
    return isWhole && literal?.kind === 'string' ? literalBytes(literal.text).length + 1 : 0;
  }

  private text(index: number): string {
    return this.tokens[index]?.text ?? '';
  }
}

/** Two declarations in one scope stand in branches of an #if, and either may be built. */
function define<T>(names: Names<T>, name: string, value: T | undefined): void {
  const differs = names.has(name) && JSON.stringify(names.get(name)) !== JSON.stringify(value);
  names.set(name, differs ? undefined : value);
}

function elementOf({ name, counts }: Type): Type | undefined {
  return counts.length ? { name, counts: counts.slice(1) } : undefined;
}

function countOf(text: string): number | undefined {
  return /^[1-9]\d*u?$/i.test(text) ? parseInt(text) : undefined;
}
