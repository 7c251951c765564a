import { readBracketed, type Token } from '../c-tokens';
import type { CSource } from './c-source';
import type { Registration } from './model';

/** The calls of a function that takes a name and a handler. */
export function namedHandlers(source: CSource, adder: string): Registration[] {
  return source.calls(adder).flatMap(({ args, place }): Registration[] => {
    const name = source.text(args[0]);
    if (!name || args.length !== 2) return [];
    return [{ kind: 'method', name, doc: '', place, handler: handlerName(args[1]) }];
  });
}

/** The fields of a table's entry in braces; nothing for any other entry. */
export function bracedFields(entry: readonly Token[]): Token[][] | undefined {
  return entry[0]?.text === '{' ? readBracketed(entry, 0)?.items : undefined;
}

/** The function that an argument names: `f`, `&Led::on`, `(cast)f`, `f<int>`. Not a lambda. */
export function handlerName(tokens: readonly Token[] = []): string | undefined {
  if (tokens.some(({ text }) => text === '{')) return undefined;
  const spelled = tokens.map(({ kind, text }) => (kind === 'string' ? '""' : text)).join(' ');
  const words = withoutTemplateArguments(spelled).split(' ').filter(Boolean);
  while (words.at(-1) === ')') words.pop();
  let from = words.length - 1;
  while (from >= 2 && words[from - 1] === '::' && isName(words[from - 2])) from -= 2;
  const name = words.slice(from).join('');
  return isName(words.at(-1)) && !/^(?:NULL|nullptr)$/.test(name) ? name : undefined;
}

function isName(word = ''): boolean {
  return /^[A-Za-z_$]/.test(word);
}

function withoutTemplateArguments(spelled: string): string {
  let depth = 0;
  return spelled.replace(/[<>]|[^<>]+/g, (part) => {
    if (part === '<') depth++;
    else if (part === '>') depth = Math.max(0, depth - 1);
    else if (depth === 0) return part;
    return '';
  });
}
