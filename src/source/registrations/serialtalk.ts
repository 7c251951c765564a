import { handlerName, type CSource } from './c-source';
import type { Registration, Scanner } from './model';
import { keywordArgument, pythonText, type PythonSource } from './python-source';

/** `link.add_command(read_temp)` and `link.add_command(self.spin, "2h", name="spin")`. */
export const serialTalkScanner: Scanner<PythonSource> = {
  protocol: 'serialtalk',
  scan(source) {
    const registrations = source.calls('add_command').flatMap(({ args, place }): Registration[] => {
      const target = keywordArgument(args, 'command_function', 0) ?? [];
      const isNamed = target.every(({ kind, text }) => kind === 'name' || text === '.');
      const handler = isNamed && target[0]?.text !== 'lambda' ? target.at(-1)?.text : undefined;
      const given = keywordArgument(args, 'name', 2);
      const name = given && given[0]?.text !== 'None' ? pythonText(given) : handler;
      if (!name) return [];
      return [{ kind: 'method', name, doc: source.docstrings.get(handler ?? '') ?? '', place, handler }];
    });
    return {
      used: source.mentions('serialtalk', 'SerialTalk', 'uartremote', 'UartRemote'),
      registrations,
    };
  },
};

/** UartRemote's C++ library: `link.add_command("spin", &onSpin)`. */
export const uartRemoteScanner: Scanner<CSource> = {
  protocol: 'serialtalk',
  scan(source) {
    const used = source.includes('UartRemote.h') || source.mentions('UartRemote');
    return {
      used,
      registrations: source.calls('add_command').flatMap(({ args, place }): Registration[] => {
        const name = source.text(args[0]);
        if (!name || args.length !== 2) return [];
        return [{ kind: 'method', name, doc: '', place, handler: handlerName(args[1]) }];
      }),
      setup: { variant: used ? 'cpp' : undefined },
    };
  },
};
