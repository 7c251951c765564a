import type { CFile } from '../c/file';
import { namedHandlers } from './handlers';
import type { Scanner } from './model';

/** `console.addCommand("vent", onVent)`. Other libraries and home-made shells spell it the same. */
export const erriezScanner: Scanner<CFile> = {
  protocol: 'erriez',
  sign: /SerialTerminal|addCommand/i,
  scan(source) {
    const terminals = source
      .find('SerialTerminal')
      // `SerialTerminal console(…)`, or `SerialTerminal(…)` after `new` or `=`.
      .flatMap((index) => source.callAt(index) ?? source.callAt(index + 1, '({') ?? [])
      // A copy of the library declares the constructor, with its defaults.
      .filter(({ args }) => args[0]?.[0]?.text !== 'char');
    return {
      used: source.includes('ErriezSerialTerminal.h') || terminals.length > 0,
      registrations: namedHandlers(source, 'addCommand'),
      setup: { delimiter: terminals.map(({ args }) => source.text(args[1])).find(Boolean) },
    };
  },
};
