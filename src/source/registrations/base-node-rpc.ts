import type { CFile } from '../c/file';
import type { Registration, Scanner } from './model';

const NODE_METHOD = /(?:^|::)Node::(?!Node$)(\w+)$/;

/** The build makes a command of each public method of the project's `Node` class. */
export const baseNodeRpcScanner: Scanner<CFile> = {
  protocol: 'base-node-rpc',
  sign: /BaseNode/i,
  scan(source) {
    const used = source.includes('BaseNodeRpc.h', 'BaseNode.h') || source.mentions('BaseNode');
    const members = used ? source.outline.publicMethods : [];
    return {
      used,
      registrations: members.flatMap(({ name: handler, place }): Registration[] => {
        const name = NODE_METHOD.exec(handler)?.[1];
        return name ? [{ kind: 'method', name, doc: '', place, handler }] : [];
      }),
    };
  },
};
