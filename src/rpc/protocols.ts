import { babbler } from './babbler';
import { baseNodeRpc } from './base-node-rpc';
import { cerebrum } from './cerebrum';
import { lens } from './lens';
import type { Protocol } from './protocol';
import { serialTalk } from './serialtalk';
import { commander } from './shell/commander';
import { commandHandler } from './shell/commandhandler';
import { erriez } from './shell/erriez';
import { simpleRpc } from './simplerpc';

/** Probes are sent and answers are weighed in this order, which is the least likely to disturb. */
export const PROTOCOLS: readonly Protocol[] = [
  lens,
  simpleRpc,
  baseNodeRpc,
  cerebrum,
  // Babbler would take Commander's repeated complaint for a list of its own.
  commander,
  babbler,
  erriez,
  commandHandler,
  serialTalk,
];
