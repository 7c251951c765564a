import type { CFile } from '../c/file';
import { placeOf, type Token } from '../c/tokens';
import { handlerName } from './handlers';
import type { Registration, Scanner } from './model';

/** `interface(Serial, inc, F("inc: Add one."), pack(&led, &Led::on), "on: …")`. */
export const simpleRpcScanner: Scanner<CFile> = {
  protocol: 'simplerpc',
  sign: /simpleRPC|\binterface\s*[(/]/i,
  scan(source) {
    const included = source.includes('simpleRPC.h');
    const calls = source.calls('interface').filter(({ args }) => {
      // Without the header, only a doc string in its proper place tells it from other functions.
      const last = args.length >= 2 ? source.text(args.at(-1)) : undefined;
      return included
        ? args.length >= 2
        : last?.includes(':') && (last.includes(' ') || args.length > 2);
    });
    return {
      used: calls.length > 0 || included,
      registrations: calls.flatMap(({ args }) => {
        // The stream comes first, except in the library's oldest versions.
        const pairs = args.slice(args.length % 2);
        return Array.from({ length: pairs.length / 2 }, (_, index) =>
          register(source, index, pairs[2 * index] ?? [], pairs[2 * index + 1] ?? []),
        );
      }),
    };
  },
};

function register(source: CFile, index: number, target: Token[], doc: Token[]): Registration {
  const text = source.text(doc);
  const handler = handlerName(target);
  const pieces = (text ?? '').split('@').map((piece) => piece.split(':'));
  // A doc string in another file most likely gives the function's own name.
  const guess = text === undefined ? handler?.split('::').at(-1) : undefined;
  // The clients ignore a whole doc string in which one piece has no single colon.
  const [name, description] = pieces.every(({ length }) => length === 2) ? (pieces[0] ?? []) : [];
  return {
    kind: 'method',
    name: name?.trim() || (guess ?? `method${index}`),
    doc: description?.trim() ?? '',
    place: placeOf([...target, ...doc]),
    handler,
  };
}
