import { readBracketed, type Token } from '../c-tokens';
import { placeOf } from './c-source';
import type { Definition } from './model';

/** A function or its declaration inside a class. */
export interface ClassMember extends Definition {
  isPublic: boolean;
}

export interface Outline {
  definitions: Definition[];
  members: ClassMember[];
}

interface Scope {
  name: string;
  /** Absent in a namespace. */
  isPublic?: boolean;
}

/** These take a bracketed list, but are no function's name. */
const NOT_FUNCTIONS = new Set(['__attribute__', '__declspec', 'alignas', 'decltype', 'noexcept']);
const ACCESS = new Set(['public', 'protected', 'private']);
const MAX_SCOPE_DEPTH = 32;
/** A function's name comes earlier than this in its declaration. */
const MAX_HEAD_TOKENS = 500;

/** Walks the declarations outside function bodies, in one pass. */
export function outline(tokens: readonly Token[]): Outline {
  const result: Outline = { definitions: [], members: [] };
  const scopes: Scope[] = [];
  let from = 0;
  for (let index = 0; index < tokens.length; index++) {
    const { kind, text } = tokens[index] as Token;
    const scope = scopes.at(-1);
    if (text === ':' && scope && ACCESS.has(tokens[index - 1]?.text ?? '')) {
      scope.isPublic = tokens[index - 1]?.text === 'public';
      from = index + 1;
    }
    if (kind !== 'mark' || !'{};'.includes(text)) continue;
    const head = withoutTemplateHead(tokens.slice(from, Math.min(index, from + MAX_HEAD_TOKENS)));
    const entered = text === '{' && scopes.length < MAX_SCOPE_DEPTH ? scopeOf(head) : undefined;
    if (text === '}') {
      scopes.pop();
    } else if (entered) {
      scopes.push(entered);
    } else {
      const own = functionName(head);
      const name = [...scopes.map(({ name }) => name), own?.name].filter(Boolean).join('::');
      if (text === '{') index = closingBrace(tokens, index);
      if (own && text === '{') result.definitions.push({ ...own, name });
      if (own && scope?.isPublic !== undefined) {
        result.members.push({ ...own, name, isPublic: scope.isPublic });
      }
    }
    from = index + 1;
  }
  return result;
}

function scopeOf(head: Token[]): Scope | undefined {
  if (head.at(-2)?.text === 'extern' && head.at(-1)?.kind === 'string') return { name: '' };
  const keyword = head.findIndex(({ text }) => /^(?:namespace|class|struct)$/.test(text));
  const rest = head.slice(keyword + 1);
  const bases = rest.findIndex(({ text }) => text === ':');
  const named = (bases < 0 ? rest : rest.slice(0, bases)).filter(({ text }) => text !== 'final');
  const word = head[keyword]?.text;
  if (word === 'namespace') return { name: named.map(({ text }) => text).join('') };
  if (!word || head[keyword - 1]?.text === 'enum') return undefined;
  if (named.some(({ text }) => text === '=') || functionName(named)) return undefined;
  return {
    name: named.findLast(({ kind }) => kind === 'name')?.text ?? '',
    isPublic: word === 'struct',
  };
}

function functionName(head: Token[]): Definition | undefined {
  let found: Definition | undefined;
  let angles = 0;
  for (let index = 0; index < head.length; index++) {
    const { text } = head[index] as Token;
    if (text === '=' || text === 'operator') return found;
    // An initialiser list or a trailing return type: the name came before.
    if (found && (text === ':' || text === '->')) break;
    if (text === '<') angles++;
    if (text === '>') angles--;
    if (text !== '(') continue;
    const name = head[index - 1];
    if (angles <= 0 && name?.kind === 'name' && !NOT_FUNCTIONS.has(name.text)) {
      found = { name: qualifiedName(head, index - 1), place: placeOf([name]) };
    }
    index = readBracketed(head, index)?.close ?? head.length;
  }
  return found;
}

/** Reads `Led<T>::on` backwards from its last name. */
function qualifiedName(head: Token[], last: number): string {
  const parts = [head[last]?.text];
  if (head[last - 1]?.text === '~') return `~${parts[0]}`;
  for (let index = last; head[index - 1]?.text === '::' && parts.length < MAX_SCOPE_DEPTH;) {
    index -= 2;
    if (head[index]?.text === '>') {
      while (index > 0 && head[index]?.text !== '<') index--;
      index--;
    }
    if (head[index]?.kind !== 'name') break;
    parts.unshift(head[index]?.text);
  }
  return parts.join('::');
}

/** The `class` in `template <class T>` opens no scope. */
function withoutTemplateHead(head: Token[]): Token[] {
  const start = head.findLastIndex(
    ({ text }, at) => text === 'template' && head[at + 1]?.text === '<',
  );
  if (start < 0) return head;
  let depth = 0;
  for (let index = start + 1; index < head.length; index++) {
    const text = head[index]?.text;
    if (text === '<') depth++;
    if (text === '>' && --depth === 0) return head.slice(index + 1);
  }
  return head;
}

function closingBrace(tokens: readonly Token[], open: number): number {
  let depth = 0;
  for (let index = open; index < tokens.length; index++) {
    const text = tokens[index]?.text;
    if (text === '{') depth++;
    if (text === '}' && --depth === 0) return index;
  }
  return tokens.length;
}
