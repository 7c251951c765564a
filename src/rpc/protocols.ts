import type { Protocol } from './protocol';
import { simpleRpc } from './simplerpc';

export const PROTOCOLS: readonly Protocol[] = [simpleRpc];
