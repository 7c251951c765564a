import type { CFile } from '../c/file';
import { wordsOf } from '../c/heads';
import { readBracketed, spell, type Place, type Token } from '../c/tokens';
import type { Registration } from './model';

/** Nothing where the name is not known. */
export function method(
  name: string | undefined,
  place: Place,
  handler?: Token[],
  doc = '',
): Registration[] {
  return name ? [{ kind: 'method', name, doc, place, handler: handlerName(handler) }] : [];
}

/** The calls of a function that takes a name and a handler. */
export function namedHandlers(source: CFile, adder: string): Registration[] {
  const calls = source.calls(adder).filter(({ args }) => args.length === 2);
  return calls.flatMap(({ args, place }) => method(source.text(args[0]), place, args[1]));
}

/** The fields of a table's entry in braces; nothing for any other entry. */
export function bracedFields(entry: readonly Token[]): Token[][] | undefined {
  return entry[0]?.text === '{' ? readBracketed(entry, 0)?.items : undefined;
}

/** The function that an argument names: `f`, `&Led::on`, `(cast)f`, `f<int>`. Not a lambda. */
export function handlerName(tokens: readonly Token[] = []): string | undefined {
  if (tokens.some(({ text }) => text === '{')) return undefined;
  const words = wordsOf(tokens).filter(({ text }) => text !== '<');
  const last = words.at(-1);
  if (last?.text === '(' && last.inner) return handlerName(last.inner);
  let from = words.length - 1;
  while (words[from - 1]?.text === '::' && words[from - 2]?.kind === 'name') from -= 2;
  const name = spell(words.slice(from));
  return last?.kind === 'name' && !/^(?:NULL|nullptr)$/.test(name) ? name : undefined;
}
