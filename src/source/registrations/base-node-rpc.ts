import { outline } from './c-definitions';
import type { CSource } from './c-source';
import type { Registration, Scanner } from './model';

const NODE_METHOD = /(?:^|::)Node::(?!Node$)(\w+)$/;

/** The build makes a command of each public method of the project's `Node` class. */
export const baseNodeRpcScanner: Scanner<CSource> = {
  protocol: 'base-node-rpc',
  sign: /BaseNode/i,
  scan(source) {
    const used = source.includes('BaseNodeRpc.h', 'BaseNode.h') || source.mentions('BaseNode');
    const members = used ? outline(source.tokens).members : [];
    return {
      used,
      registrations: members.flatMap(({ name: handler, isPublic, place }): Registration[] => {
        const name = NODE_METHOD.exec(handler)?.[1];
        return name && isPublic ? [{ kind: 'method', name, doc: '', place, handler }] : [];
      }),
    };
  },
};
