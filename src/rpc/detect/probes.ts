import { LIST_PROBE } from '../babbler/wire';
import { recogniseDescriptor, recogniseListing, recogniseSearch, type Verdict } from './signs';

export interface Step {
  request: Uint8Array;
  /** How long a device may take to begin its answer. */
  waitMs: number;
  /** Its answer may be long. */
  bulky?: true;
  /** Beside the signs that prove a protocol in any answer. */
  recognise?(reply: Buffer): Verdict | undefined;
}

/** Requests that run no method on any device but one with simpleRPC. */
export interface Probe {
  title: string;
  /** The protocols that it can find. */
  finds: string[];
  steps: Step[];
}

const hex = (text: string): Buffer => Buffer.from(text.replaceAll(' ', ''), 'hex');

const BINARY_WAIT_MS = 150;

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

const descriptorAt = (address: string): Step => ({
  request: hex(`5c23 ${address} 0000 0000`),
  waitMs: BINARY_WAIT_MS,
  bulky: true,
  recognise: recogniseDescriptor,
});

const searchFor = (lowestBit: number): Step => ({
  request: hex(`5c23 ffff 0000 003f 000000000000000${lowestBit}`),
  waitMs: BINARY_WAIT_MS,
  recognise: recogniseSearch,
});

/** A fresh node is at `fffe`. Any other matches one of two searches, which move it to `0000`. */
const CEREBRUM: Probe = {
  title: 'Cerebrum',
  finds: ['cerebrum'],
  steps: [descriptorAt('fffe'), searchFor(0), searchFor(1), descriptorAt('0000')],
};

/**
 * A CommandHandler prefix such as `h` would run on the bare line, so `ff` leads it. Erriez drops
 * that byte, and the others give themselves away by how they complain.
 */
const LIST_STEP: Step = {
  request: Buffer.from(`\xff${LIST_PROBE}`, 'latin1'),
  waitMs: 400,
  bulky: true,
  recognise: recogniseListing,
};

/** Twice, since earlier probes stay in a shell's line buffer and spoil the first line. */
export const TEXT: Probe = {
  title: 'text commands',
  finds: ['babbler', 'erriez', 'commander', 'commandhandler'],
  steps: [LIST_STEP, LIST_STEP],
};

const SERIALTALK: Probe = {
  title: 'SerialTalk',
  finds: ['serialtalk'],
  steps: [{ request: Buffer.from('<\x0e\x0bget_version\x01z>'), waitMs: 1000 }],
};

export const PROBES: readonly Probe[] = [BASE_NODE_RPC, CEREBRUM, TEXT, SERIALTALK];
