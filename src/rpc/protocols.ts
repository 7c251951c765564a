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

export const PROTOCOLS: readonly Protocol[] = [
  lens,
  simpleRpc,
  cerebrum,
  baseNodeRpc,
  serialTalk,
  babbler,
  erriez,
  commander,
  commandHandler,
];
