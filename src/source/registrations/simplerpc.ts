import type { Token } from '../c-tokens';
import { handlerName, placeOf, type CSource } from './c-source';
import type { Registration, Scanner } from './model';

/** `interface(Serial, inc, F("inc: Add one."), pack(&led, &Led::on), "on: …")`. */
export const simpleRpcScanner: Scanner<CSource> = {
  protocol: 'simplerpc',
  scan(source) {
    const calls = source
      .calls('interface')
      .filter(({ args }) => args.length >= 2 && args.some((arg) => source.text(arg) !== undefined));
    return {
      used: calls.length > 0 || source.includes('simpleRPC.h'),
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

function register(source: CSource, index: number, target: Token[], doc: Token[]): Registration {
  const pieces = (source.text(doc) ?? '').split('@').map((piece) => piece.split(':'));
  // The clients ignore a whole doc string in which one piece has no single colon.
  const [name, description] = pieces.every(({ length }) => length === 2) ? (pieces[0] ?? []) : [];
  return {
    kind: 'method',
    name: name?.trim() || `method${index}`,
    doc: description?.trim() ?? '',
    place: placeOf([...target, ...doc]),
    handler: handlerName(target),
  };
}
