import { babbler } from './babbler';
import type { Protocol } from './protocol';
import { commander } from './shell/commander';
import { commandHandler } from './shell/commandhandler';
import { erriez } from './shell/erriez';
import { simpleRpc } from './simplerpc';

export const PROTOCOLS: readonly Protocol[] = [
  simpleRpc,
  babbler,
  erriez,
  commander,
  commandHandler,
];
