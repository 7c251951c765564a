import { LIST_PROBE } from '../babbler/wire';
import { CERTAIN } from '../detect/model';
import type { Protocol } from '../protocol';
import { ShellClient } from './client';
import { readFreeListing } from './free-listing';
import { anyText, TEXT_PROBE } from './probe';
import type { Profile } from './profile';
import { cleanText } from './text';

/** The library compares no more of a name. */
const NAME_CHARACTERS = 8;

const profile: Profile = {
  delimiter: ' ',
  limit: 32,
  listCommand: 'help',
  failure: /^Unknown command\b/,
  objection(name, words, commands) {
    if (/[^ -~]/.test(name + words.join(''))) {
      return 'the device drops tabs and every character that is not ASCII';
    }
    if (words.includes('')) return 'the device skips an empty argument';
    const start = name.slice(0, NAME_CHARACTERS);
    const alike = commands
      .map((it) => it.name)
      .filter((it) => it.slice(0, NAME_CHARACTERS) === start);
    if (alike.indexOf(name) <= 0) return undefined;
    return `the device compares only ${NAME_CHARACTERS} characters, and would run ${alike[0]}`;
  },
};

/** With `ShellSettings` it also serves a home-made shell. */
export const erriez: Protocol = {
  id: 'erriez',
  title: 'Erriez SerialTerminal',
  baudRate: 115200,
  readsSource: true,
  typedByHand: true,
  detection: {
    probe: TEXT_PROBE,
    recognise(reply, _, talksUnasked) {
      const text = cleanText(reply);
      const isShell =
        /^Unknown command\b/m.test(text) ||
        text.includes(LIST_PROBE.replace('\r', '')) ||
        // Readings such as `temp: 21` look like a list of commands.
        (!talksUnasked && readFreeListing(text).length > 1);
      return isShell ? CERTAIN : anyText(reply);
    },
    greeting: /(?:^|\n)> $/,
    mayStaySilent: true,
  },
  createClient: (context, options) => new ShellClient(context, options, profile),
};
