import { CERTAIN } from '../detect/model';
import type { Protocol } from '../protocol';
import { ShellClient } from './client';
import { anyText, TEXT_PROBE } from './probe';
import type { Profile } from './profile';
import { cleanText } from './text';

const profile: Profile = {
  delimiter: '',
  joinsName: true,
  // The buffer is the sketch's, and the library refuses a longer line whole.
  limit: 4096,
  listCommand: '',
  failure: /(?:^|\n)ERROR$/,
  hasStatus: (name) => /^AT(?![a-z])/.test(name),
};

export const commandHandler: Protocol = {
  id: 'commandhandler',
  title: 'CommandHandler',
  baudRate: 9600,
  readsSource: true,
  typedByHand: true,
  detection: {
    probe: TEXT_PROBE,
    recognise: (reply) => (/^\n*ERROR\n$/.test(cleanText(reply)) ? CERTAIN : anyText(reply)),
    mayStaySilent: true,
  },
  createClient: (context, options) => new ShellClient(context, options, profile),
};
