import type { CFile } from '../c/file';
import { placeOf, spell, type Place, type Token } from '../c/tokens';
import { bracedFields, method } from './handlers';
import type { Registration, Scanner } from './model';

/** `CommandOption("AT+VENT?", onGetVent, false)`, or the same in braces. */
export const commandHandlerScanner: Scanner<CFile> = {
  protocol: 'commandhandler',
  sign: /CommandOption/,
  scan(source) {
    const register = ([name, handler, isPrefix]: Token[][], place: Place): Registration[] => {
      const takesArguments = !/^(?:false|0)$/.test(spell(isPrefix));
      const found = handler ? method(source.text(name), place, handler) : [];
      return found.map((it) => ({ ...it, takesArguments }));
    };
    const constructed = source.find('CommandOption').flatMap((index) => {
      const call = source.callAt(index, '({') ?? source.callAt(index + 1);
      return call ? register(call.args, call.place) : [];
    });
    const braced = source.initialised('CommandOption').flatMap(({ isArray, items, place }) => {
      if (!isArray) return register(items, place);
      return items.flatMap((entry) => register(bracedFields(entry) ?? [], placeOf(entry)));
    });
    const used = source.mentions('CommandOption');
    const reader = source.calls('begin').find(({ args }) => used && args.length >= 4);
    return {
      used,
      registrations: [...constructed, ...braced].sort((a, b) => a.place.start - b.place.start),
      setup: { limit: source.capacity(reader?.args[0]) },
    };
  },
};
