import { recogniseDescriptor, recogniseListing, type Verdict } from './signs';

export interface Step {
  request: Uint8Array;
  /** How long a device may take to begin its answer. */
  waitMs: number;
  /** Beside the signs that prove a protocol in any answer. */
  recognise?(reply: Uint8Array): Verdict | undefined;
}

/** Requests that change nothing on any device but one that runs simpleRPC. */
export interface Probe {
  title: string;
  /** The protocols that it can find. */
  finds: string[];
  steps: Step[];
}

const hex = (text: string): Buffer => Buffer.from(text.replaceAll(' ', ''), 'hex');

const BINARY_WAIT_MS = 150;
/** Babbler pauses 100 ms before it reads, and usually runs at 9600 baud. */
const TEXT_WAIT_MS = 400;

/** The space keeps the CR out of Babbler's last word. */
export const LIST_LINE = 'help --list \r\n';

const ID_REQUEST = '7c7c7c 0000 69';
const PACKAGE_NAME_REQUEST = '7c7c7c 0000 64 0002 0100 9001';

/** An odd number of stray bytes makes a node deaf, and one more cures it: try both ways. */
const BASE_NODE_RPC: Probe = {
  title: 'base-node-rpc',
  finds: ['base-node-rpc'],
  steps: [ID_REQUEST, PACKAGE_NAME_REQUEST, `ff ${ID_REQUEST}`, `ff ${PACKAGE_NAME_REQUEST}`].map(
    (request) => ({ request: hex(request), waitMs: BINARY_WAIT_MS }),
  ),
};

/** A fresh node is at `fffe`. Any other matches one of two searches, which move it to `0000`. */
const CEREBRUM: Probe = {
  title: 'Cerebrum',
  finds: ['cerebrum'],
  steps: [
    '5c23 fffe 0000 0000',
    '5c23 ffff 0000 003f 0000000000000000',
    '5c23 ffff 0000 003f 0000000000000001',
    '5c23 0000 0000 0000',
  ].map((request) => ({
    request: hex(request),
    waitMs: BINARY_WAIT_MS,
    recognise: recogniseDescriptor,
  })),
};

/** Twice, since earlier probes stay in a shell's line buffer and spoil the first line. */
export const TEXT: Probe = {
  title: 'text commands',
  finds: ['babbler', 'erriez', 'commander', 'commandhandler'],
  steps: Array<Step>(2).fill({
    request: Buffer.from(LIST_LINE),
    waitMs: TEXT_WAIT_MS,
    recognise: recogniseListing,
  }),
};

const SERIALTALK: Probe = {
  title: 'SerialTalk',
  finds: ['serialtalk'],
  steps: [{ request: Buffer.from('<\x0e\x0bget_version\x01z>'), waitMs: 1000 }],
};

export const PROBES: readonly Probe[] = [BASE_NODE_RPC, CEREBRUM, TEXT, SERIALTALK];
