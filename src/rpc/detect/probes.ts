import { LIST_PROBE } from '../babbler/wire';
import { encodePacket, ID_REQUEST } from '../base-node-rpc/packets';
import { DESCRIPTOR_ID, encodeProbe, encodeRequest, UNASSIGNED } from '../cerebrum/frames';
import { PROBE_PACKET } from '../lens';
import { encodeFrame } from '../serialtalk/frames';
import { recogniseDescriptor, recogniseListing, recogniseSearch, type Verdict } from './signs';

export interface Step {
  request: Uint8Array;
  /** How long a device may take to begin its answer. */
  waitMs: number;
  /** Its answer may be long. */
  bulky?: true;
  /** Beside the signs that prove a protocol in any answer. */
  recognise?(reply: Buffer, talksUnasked: boolean): Verdict | undefined;
}

/** Requests that run no method on any device but one with simpleRPC. */
export interface Probe {
  title: string;
  /** The protocols that it can find. */
  finds: string[];
  steps: Step[];
}

const BINARY_WAIT_MS = 150;

const FILLER = Buffer.of(0xff);
/** For builds without an id. Code 1 is `package_name` in every build. */
const PACKAGE_NAME_REQUEST = encodePacket(Buffer.of(1, 0));

/** An odd number of stray bytes makes a node deaf, and one more cures it: try both ways. */
const BASE_NODE_RPC: Probe = {
  title: 'base-node-rpc',
  finds: ['base-node-rpc'],
  steps: [ID_REQUEST, PACKAGE_NAME_REQUEST]
    .flatMap((request) => [request, Buffer.concat([FILLER, request])])
    .map((request) => ({ request, waitMs: BINARY_WAIT_MS })),
};

const descriptorAt = (address: number): Step => ({
  request: encodeRequest(address, DESCRIPTOR_ID),
  waitMs: BINARY_WAIT_MS,
  bulky: true,
  recognise: recogniseDescriptor,
});

const searchFor = (lowestBit: bigint): Step => ({
  request: encodeProbe(0, 1, lowestBit),
  waitMs: BINARY_WAIT_MS,
  recognise: recogniseSearch,
});

/** A fresh node is at `fffe`. Any other matches one of two searches, which move it to `0000`. */
const CEREBRUM: Probe = {
  title: 'Cerebrum',
  finds: ['cerebrum'],
  steps: [descriptorAt(UNASSIGNED), searchFor(0n), searchFor(1n), descriptorAt(0)],
};

/**
 * A CommandHandler prefix such as `h` would run on the bare line, so `ff` leads it. Erriez drops
 * that byte, and the others give themselves away by how they complain.
 */
const LIST_STEP: Step = {
  request: Buffer.concat([FILLER, Buffer.from(LIST_PROBE)]),
  waitMs: 400,
  bulky: true,
  recognise: recogniseListing,
};

/** A silent shell holds the last probe as the start of its next line. */
export const LINE_END: Step = { ...LIST_STEP, request: Buffer.from('\r\n'), waitMs: 250 };

/** Twice, since earlier probes stay in a shell's line buffer and spoil the first line. */
export const TEXT: Probe = {
  title: 'text commands',
  finds: ['babbler', 'erriez', 'commander', 'commandhandler'],
  steps: [LIST_STEP, LIST_STEP],
};

const SERIALTALK: Probe = {
  title: 'SerialTalk',
  finds: ['serialtalk'],
  steps: [{ request: encodeFrame('get_version', Buffer.from('\x01z')), waitMs: 1000 }],
};

/** In the order that is least likely to disturb. `framed` puts a packet into its carrier's frame. */
export function probes(framed: (protocolId: string, packet: Uint8Array) => Uint8Array): Probe[] {
  // The filler makes the length even, for base-node-rpc.
  const request = Buffer.concat([FILLER, framed('lens', PROBE_PACKET)]);
  const lens = { title: 'Lens', finds: ['lens'], steps: [{ request, waitMs: 300 }] };
  return [lens, BASE_NODE_RPC, CEREBRUM, TEXT, SERIALTALK];
}
