import {
  closing,
  functionOf,
  MAX_HEAD_TOKENS,
  recordOf,
  split,
  upTo,
  wordsOf,
  type Word,
} from './heads';
import { UNSURE_BLOCK } from './preprocess';
import { made, placeOf, spell, type Place, type Token } from './tokens';
import { Types, type Scope } from './types';

/** A function with a body, or one that a class declares. */
export interface Definition {
  /** With its namespaces and classes, as in `Led::toggle`. */
  name: string;
  place: Place;
}

/** What braces enclose, or the statement that follows `for (…)` and its like. */
interface Level {
  scope: Scope;
  /** The names of the namespaces and classes around it. Absent inside a function. */
  path?: string[];
  /** Only in a struct, union or class. */
  isPublic?: boolean;
  isUnnamed?: boolean;
  /** The keyword of a statement. */
  control?: string;
  /** What stood before the braces, for a declaration that goes on after them. */
  head?: Token[];
}

const CONTROL = new Set(['if', 'for', 'while', 'switch', 'catch']);
/** Deeper than any real code. It keeps the work linear. */
const MAX_DEPTH = 200;

/** The functions and variables of a file, read in one pass. */
export class Outline {
  readonly definitions: Definition[] = [];
  readonly publicMethods: Definition[] = [];
  private readonly types: Types;
  private readonly top: Level = { scope: { names: new Map() }, path: [] };
  private levels: Level[] = [];
  /** By the index of each token of the last file. */
  private scopes: Scope[] = [];

  /** The last file is the one that is asked about. Those before it are its headers. */
  constructor(files: readonly Token[][], encoding: 'utf8' | 'latin1') {
    this.types = new Types(encoding);
    for (const tokens of files) this.read(tokens);
  }

  /** Of an expression that stands at this index: `unsigned long`, `char[8]`, `[]` or `*`. */
  typeOf(expression: readonly Token[], index: number): string | undefined {
    const scope = this.scopes[index];
    return scope && this.types.typeOf(expression, scope, index);
  }

  private get level(): Level {
    return this.levels.at(-1) ?? this.top;
  }

  private read(tokens: readonly Token[]): void {
    [this.levels, this.scopes] = [[], []];
    let head: Token[] = [];
    for (let index = 0; index < tokens.length; index++) {
      const { level } = this;
      const token = tokens[index] as Token;
      const { text } = token;
      const at = level.path ? 0 : index;
      this.scopes[index] = level.scope;
      if (text === '{') {
        this.open(head, at);
      } else if (text === '}') {
        head = this.close(tokens[index + 1]?.text);
        continue;
      } else if (text === ';') {
        const words = wordsOf(head);
        this.types.declare(words, level.scope, at);
        if (level.isPublic) this.addFunction(words, this.publicMethods);
        this.endStatement(tokens[index + 1]?.text);
      } else if (CONTROL.has(text)) {
        index = this.openControl(tokens, index);
      } else if (text === ':' && (head.length === 1 || head[0]?.text === 'case')) {
        if (level.isPublic !== undefined) level.isPublic = head[0]?.text === 'public';
      } else if (token === UNSURE_BLOCK) {
        if (!level.path) level.scope = { names: new Map() };
      } else if (text !== 'else' && text !== 'do') {
        if (head.length < MAX_HEAD_TOKENS) head.push(token);
        continue;
      }
      head = [];
    }
  }

  private push(level: Omit<Level, 'scope'>, parent: Scope | undefined): Scope {
    const scope = { names: new Map(), parent: this.levels.length < MAX_DEPTH ? parent : undefined };
    this.levels.push({ ...level, scope });
    return scope;
  }

  private open(head: Token[], at: number): void {
    const { scope: outer, path, isPublic } = this.level;
    const within = (name: string): string[] | undefined =>
      path?.concat(name || []).slice(-MAX_DEPTH);
    const words = wordsOf(head);
    const [, namespace] = split(words, 'namespace');
    if (namespace ?? (head.at(-2)?.text === 'extern' && head.at(-1)?.kind === 'string')) {
      // `using` can make any namespace visible, so they all share one scope.
      this.levels.push({ scope: outer, path: within(spell(namespace)) });
      return;
    }
    const { records } = this.types;
    const record = recordOf(words);
    let scope: Scope;
    if (record) {
      const { keyword, name, bases } = record;
      const tag = made(`#${records.size}`, 'name');
      const rest = [...head.slice(0, head.indexOf(keyword) + 1), tag];
      const isPublic = keyword.text !== 'class';
      scope = this.push({ path: within(name), isPublic, isUnnamed: !name, head: rest }, outer);
      scope.bases = bases;
      records.set(tag.text, scope);
      if (name) records.set(name, records.has(name) ? undefined : scope);
    } else {
      this.types.declare(words, outer, at);
      const isFirst = path && !head.some(({ text }) => text === '{');
      if (isFirst) this.addFunction(words, this.definitions);
      if (isFirst && isPublic) this.addFunction(words, this.publicMethods);
      const owner = path && functionOf(words)?.owners.at(-1);
      scope = this.push({ head }, owner ? records.get(owner) : outer);
      this.declareParameters(head, words, scope);
    }
    // A template's parameters, and a lambda's own variables as in `[count = 0]`.
    head.forEach(({ text }, index) => {
      const around = `${head[index - 1]?.text} ${head[index + 1]?.text}`;
      if (/^(?:(?:class|typename) [,>=]|[[,&] =)$/.test(around)) scope.names.set(text, { at: 0 });
    });
  }

  private declareParameters(head: Token[], words: Word[], scope: Scope): void {
    const lambda = head.findLastIndex(({ text }, at) => text === '(' && head[at - 1]?.text === ']');
    const lists = lambda < 0 ? upTo(words, ':') : wordsOf(head.slice(lambda));
    for (const { text, inner } of lists) {
      for (const parameter of text === '(' && inner ? split(wordsOf(inner), ',') : []) {
        // A macro such as `REPEAT(i) {` may declare its argument.
        if (parameter.length === 1) scope.names.set(spell(parameter), { at: 0 });
        else this.types.declare(parameter, scope, 0, true);
      }
    }
  }

  /** Gives the head that goes on after the braces, if any. */
  private close(next = ''): Token[] {
    while (this.level.control) this.levels.pop();
    const { scope, head = [], isPublic, isUnnamed } = this.levels.pop() ?? this.top;
    // The members of a union without a name belong to what is around it.
    if (isUnnamed && next === ';')
      scope.names.forEach((it, name) => this.level.scope.names.set(name, it));
    if (isPublic !== undefined) return head;
    if (head[0]?.kind === 'name' && /^[,{)]$/.test(next))
      return [...head.slice(0, MAX_HEAD_TOKENS), made('{')];
    this.endStatement(next);
    return [];
  }

  /** Gives the index of the last token before the statement. */
  private openControl(tokens: readonly Token[], index: number): number {
    const control = tokens[index]?.text;
    const open = index + (tokens[index + 1]?.text === 'constexpr' ? 2 : 1);
    const close = tokens[open]?.text === '(' ? closing(tokens, open) : -1;
    const inner = tokens.slice(open + 1, Math.max(close, 0));
    const scope = this.push({ control }, close < 0 ? undefined : this.level.scope);
    const first = upTo(wordsOf(inner), ';');
    // `if (a * b)` declares nothing.
    if (control === 'for' || control === 'catch' || first.some(({ text }) => '={'.includes(text))) {
      this.types.declare(first, scope, 0);
    }
    return Math.max(index, close);
  }

  private endStatement(next = ''): void {
    const goesOn = (): boolean => next === 'else' && this.level.control === 'if';
    while (this.level.control && !goesOn()) this.levels.pop();
    if (goesOn()) this.level.control = 'else';
  }

  private addFunction(words: Word[], list: Definition[]): void {
    const { name, owners = [] } = functionOf(words) ?? {};
    if (!name || name.text === 'operator') return;
    const path = [...(this.level.path ?? []), ...owners, name.text];
    list.push({ name: path.join('::'), place: placeOf([name]) });
  }
}
