import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import { descriptorSpans, unpackDescriptor, type Descriptor } from './descriptor';
import { DESCRIPTOR_ID, encodeProbe, encodeRequest, UNASSIGNED } from './frames';

export const MAX_NODES = 128;

/** As long as the original client waits for a node to answer a probe. */
const PROBE_WAIT_MS = 50;
/** Nodes that answer the same probe do so within this time of each other. */
const CHORUS_MS = 5;
const DESCRIPTOR_WAIT_MS = 250;
const MAX_GAP_MS = 1000;
const TRAILING_WAIT_MS = 30;
/** A late reply and a descriptor, each of the greatest length. */
const MAX_HEARD_BYTES = 2 * (2 + 0xffff);
/** Text in a late reply can look like the start of a descriptor, but not without end. */
const MAX_OPENINGS = 16;

export interface FoundNode {
  address: number;
  /** Only the full search tells it. */
  mac?: bigint;
  descriptor: Descriptor;
}

/** `muddled` is what several nodes at one address sound like. */
type Answer = { descriptor: Descriptor; alone: boolean } | 'silent' | 'muddled';

/** Takes the short way unless `all` is asked for, or the line proves to have several nodes. */
export async function findNodes(exchange: Exchange, all: boolean): Promise<FoundNode[]> {
  const until = performance.now() + exchange.timeoutMs;
  let muddled = false;
  // A node may still be starting, and a stray backslash costs one request: so there are two rounds.
  for (let round = 0; round < 2 || performance.now() < until; round++) {
    const only = all ? 'several' : await findOnlyNode(exchange);
    if (typeof only === 'object') return [only];
    if (only === 'none') continue;
    const nodes = await findAllNodes(exchange);
    if (nodes.length > 0) return nodes;
    muddled = !all;
  }
  if (muddled) throw exchange.garbled('the answers make no sense in Cerebrum; check the baud rate');
  throw new CallError('timeout', `${exchange.subject}: timed out, as no Cerebrum node answers`);
}

/** What comes ahead of the descriptor, such as a late reply, goes to the log. */
export async function askDescriptor(exchange: Exchange, address: number): Promise<Answer> {
  await exchange.write(encodeRequest(address, DESCRIPTOR_ID));
  const hearing = new Hearing(exchange);
  try {
    return await hearing.descriptor();
  } finally {
    exchange.passOn(hearing.bytes);
  }
}

async function findOnlyNode(exchange: Exchange): Promise<FoundNode | 'none' | 'several'> {
  let address = UNASSIGNED;
  let answer = await askDescriptor(exchange, address);
  if (answer === 'silent') {
    address = 0;
    const even = await probe(exchange, address, 1, 0n, DESCRIPTOR_WAIT_MS);
    const odd = await probe(exchange, address, 1, 1n, even ? PROBE_WAIT_MS : DESCRIPTOR_WAIT_MS);
    if (even === odd) return even ? 'several' : 'none';
    answer = await askDescriptor(exchange, address);
  }
  if (answer === 'silent') return 'none';
  return answer !== 'muddled' && answer.alone
    ? { address, descriptor: answer.descriptor }
    : 'several';
}

async function findAllNodes(exchange: Exchange): Promise<FoundNode[]> {
  const nodes: FoundNode[] = [];
  for (const [offered, mac] of (await findMacs(exchange)).entries()) {
    exchange.progress(`Reading the descriptor of node ${offered}`);
    // A node stores its address with the bytes swapped, unless its firmware was mended.
    let address = offered << 8;
    let answer = await askDescriptor(exchange, address);
    if (typeof answer !== 'object') {
      if (answer === 'silent') address = offered;
      answer = await askDescriptor(exchange, address);
    }
    if (typeof answer !== 'object') {
      const fault = answer === 'silent' ? 'sends no descriptor' : 'sends a damaged descriptor';
      throw exchange.garbled(`the node ${formatMac(mac)} ${fault}`);
    }
    nodes.push({ address, mac, descriptor: answer.descriptor });
  }
  return nodes;
}

export function formatMac(mac: bigint): string {
  return mac.toString(16).padStart(16, '0');
}

/** Depth first from the lowest bit. Each node is left with its place in the list as its address. */
async function findMacs(exchange: Exchange): Promise<bigint[]> {
  const macs: bigint[] = [];
  let probeCount = 0;
  const descend = async (known: bigint, bit: number): Promise<void> => {
    for (const pattern of [known, known | (1n << BigInt(bit))]) {
      if (macs.length > MAX_NODES || ++probeCount > 128 * MAX_NODES) {
        throw exchange.garbled(`over ${MAX_NODES} nodes seem to answer: the line may be noisy`);
      }
      if (!(await probe(exchange, macs.length, bit + 1, pattern, PROBE_WAIT_MS))) continue;
      exchange.progress(`Searching for nodes: ${macs.length} found, bit ${bit + 1} of 64`);
      if (bit === 63) macs.push(pattern);
      else await descend(pattern, bit + 1);
    }
  };
  await descend(0n, 0);
  return macs;
}

async function probe(
  exchange: Exchange,
  address: number,
  bitCount: number,
  pattern: bigint,
  waitMs: number,
): Promise<boolean> {
  await exchange.write(encodeProbe(address, bitCount, pattern));
  exchange.allow(waitMs + exchange.timeoutMs);
  const first = await exchange.readSome(waitMs);
  if (!first) return false;
  await exchange.peek(MAX_HEARD_BYTES, CHORUS_MS);
  const answer = Buffer.concat([first, (await exchange.readSome(0)) ?? Buffer.of()]);
  if (answer.some((byte) => byte !== 0xff)) exchange.passOn(answer);
  return true;
}

/** The input after a request for a descriptor. */
class Hearing {
  /** All that is not the descriptor. */
  bytes: Buffer = Buffer.of();
  private readonly until: number;

  constructor(private readonly exchange: Exchange) {
    this.until = performance.now() + Math.max(exchange.timeoutMs, MAX_GAP_MS);
  }

  async descriptor(): Promise<Answer> {
    for (let tried = 0; tried < MAX_OPENINGS;) {
      const span = descriptorSpans(this.bytes)[tried];
      if (!span) {
        if (performance.now() > this.until || !(await this.more(DESCRIPTOR_WAIT_MS))) break;
        continue;
      }
      tried++;
      const { start, end } = span;
      while (this.bytes.length < end && (await this.more(MAX_GAP_MS)));
      const descriptor = await unpackDescriptor(this.bytes.subarray(start, end));
      if (!descriptor) continue;
      await this.more(TRAILING_WAIT_MS);
      const rest = this.bytes.subarray(end);
      this.bytes = Buffer.concat([this.bytes.subarray(0, start - 2), rest]);
      if (rest.length > 0) await this.exchange.settle(TRAILING_WAIT_MS);
      return { descriptor, alone: rest.length === 0 };
    }
    return this.bytes.length === 0 ? 'silent' : 'muddled';
  }

  private async more(waitMs: number): Promise<boolean> {
    if (this.bytes.length > MAX_HEARD_BYTES) return false;
    this.exchange.allow(waitMs + this.exchange.timeoutMs);
    const chunk = await this.exchange.readSome(waitMs);
    if (chunk) this.bytes = Buffer.concat([this.bytes, chunk]);
    return chunk !== undefined;
  }
}
