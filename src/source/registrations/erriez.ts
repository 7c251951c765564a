import { handlerName, type CSource } from './c-source';
import type { Registration, Scanner } from './model';

/** `console.addCommand("vent", onVent)`. Other libraries and home-made shells spell it the same. */
export const erriezScanner: Scanner<CSource> = {
  protocol: 'erriez',
  scan(source) {
    const terminals = source.find('SerialTerminal').flatMap((index) => {
      // `SerialTerminal console(…)`, or `SerialTerminal(…)` after `new` or `=`.
      return source.callAt(index) ?? source.callAt(index + 1, '({') ?? [];
    });
    return {
      used: source.includes('ErriezSerialTerminal.h') || terminals.length > 0,
      registrations: source.calls('addCommand').flatMap(({ args, place }): Registration[] => {
        const name = source.text(args[0]);
        if (!name || args.length !== 2) return [];
        return [{ kind: 'method', name, doc: '', place, handler: handlerName(args[1]) }];
      }),
      setup: { delimiter: terminals.map(({ args }) => source.text(args[1])).find(Boolean) },
    };
  },
};
