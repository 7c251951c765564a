import type { CFile } from '../c/file';
import { namedHandlers } from './handlers';
import type { Registration, Scanner } from './model';
import { keywordArgument, pythonText, type PythonSource } from './python-source';

const SIGN = /serialtalk|uartremote|add_command/i;

/** `link.add_command(read_temp)` and `link.add_command(self.spin, "2h", name="spin")`. */
export const serialTalkScanner: Scanner<PythonSource> = {
  protocol: 'serialtalk',
  sign: SIGN,
  scan(source) {
    // A module for the device to load imports nothing, but has `add_commands`.
    const isModule = source.definitions.some(({ name }) => name === 'add_commands');
    const isOwn = source.mentions('serialtalk', 'SerialTalk', 'uartremote', 'UartRemote');
    // These libraries have an `add_command` too.
    const calls =
      !isOwn && source.mentions('click', 'typer', 'discord')
        ? []
        : source
            .find('add_command')
            .flatMap((at) =>
              source.tokens[at - 1]?.text === 'def' ? [] : (source.callAt(at) ?? []),
            );
    const used = isOwn || (isModule && calls.length > 0);
    const registrations = calls.flatMap(({ args, place }): Registration[] => {
      const target = keywordArgument(args, 'command_function', 0) ?? [];
      const isNamed = target.every(({ kind, text }) => kind === 'name' || text === '.');
      const handler = isNamed && target[0]?.text !== 'lambda' ? target.at(-1)?.text : undefined;
      const given = keywordArgument(args, 'name', 2);
      const name = given && given[0]?.text !== 'None' ? pythonText(given) : handler;
      if (!name) return [];
      return [
        { kind: 'method', name, doc: source.docstrings.get(handler ?? '') ?? '', place, handler },
      ];
    });
    return { used, registrations, setup: { variant: used ? 'python' : undefined } };
  },
};

/** UartRemote's C++ library: `link.add_command("spin", &onSpin)`. */
export const uartRemoteScanner: Scanner<CFile> = {
  protocol: 'serialtalk',
  sign: SIGN,
  scan(source) {
    const used = source.includes('UartRemote.h') || source.mentions('UartRemote');
    return {
      used,
      registrations: namedHandlers(source, 'add_command'),
      setup: { variant: used ? 'cpp' : undefined },
    };
  },
};
