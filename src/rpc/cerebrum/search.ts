import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import { askDescriptor } from './ask-descriptor';
import type { Descriptor } from './descriptor';
import { encodeProbe, UNASSIGNED } from './frames';

const MAX_NODES = 128;

/** How long a probe's answer may take: as for the original client, and then for slower lines. */
const PROBE_WAITS_MS = [50, 150, 450];
/** The short way has only two probes, and can afford more. */
const SHORT_WAY_WAIT_MS = 250;

export interface FoundNode {
  address: number;
  /** Only the full search tells it. */
  mac?: bigint;
  descriptor: Descriptor;
}

/** Takes the short way unless `all` is asked for, or the line proves to have several nodes. */
export async function findNodes(exchange: Exchange, all: boolean): Promise<FoundNode[]> {
  const until = performance.now() + exchange.timeoutMs;
  // A node may still be starting, and a stray backslash costs one request: so there are two rounds.
  for (let round = 0; round < 2 || performance.now() < until; round++) {
    const only = all ? 'several' : await findOnlyNode(exchange);
    if (typeof only === 'object') return [only];
    if (only === 'none') continue;
    let muddled = !all;
    for (const waitMs of PROBE_WAITS_MS) {
      const nodes = await findAllNodes(exchange, waitMs);
      if (nodes?.length) return nodes;
      if (nodes) continue;
      muddled = true;
      // Slow nodes may still be answering earlier requests.
      await exchange.settle(SHORT_WAY_WAIT_MS).catch((error: CallError) => {
        throw error.kind === 'timeout' ? nonsense(exchange) : error;
      });
    }
    if (muddled) throw nonsense(exchange);
  }
  throw new CallError('timeout', `${exchange.subject}: timed out, as no Cerebrum node answers`);
}

export function formatMac(mac: bigint): string {
  return mac.toString(16).padStart(16, '0');
}

function nonsense(exchange: Exchange): CallError {
  return exchange.garbled('the answers make no sense in Cerebrum; check the baud rate');
}

async function findOnlyNode(exchange: Exchange): Promise<FoundNode | 'none' | 'several'> {
  let address = UNASSIGNED;
  let answer = await askDescriptor(exchange, address);
  if (answer === 'silent') {
    address = 0;
    const even = await probe(exchange, address, 1, 0n, SHORT_WAY_WAIT_MS);
    const odd = await probe(exchange, address, 1, 1n, SHORT_WAY_WAIT_MS);
    if (even === 'no' && odd === 'no') return 'none';
    if (even !== 'no' && odd !== 'no') return 'several';
    answer = await askDescriptor(exchange, address);
  }
  if (answer === 'silent') return 'none';
  return answer !== 'muddled' && answer.alone
    ? { address, descriptor: answer.descriptor }
    : 'several';
}

/** Gives `undefined` where the answers contradict each other, as when some come too late. */
async function findAllNodes(exchange: Exchange, waitMs: number): Promise<FoundNode[] | undefined> {
  const macs = await findMacs(exchange, waitMs);
  if (!macs) return undefined;
  const nodes: FoundNode[] = [];
  for (const [offered, mac] of macs.entries()) {
    exchange.progress(`Reading the descriptor of node ${offered}`);
    // A node stores its address with the bytes swapped, unless its firmware was mended.
    let address = offered << 8;
    let answer = await askDescriptor(exchange, address, waitMs);
    if (typeof answer !== 'object') {
      if (answer === 'silent') address = offered;
      answer = await askDescriptor(exchange, address, waitMs);
    }
    if (typeof answer !== 'object') return undefined;
    nodes.push({ address, mac, descriptor: answer.descriptor });
  }
  return nodes;
}

/** Depth first from the lowest bit. Each node is left with its place in the list as its address. */
async function findMacs(exchange: Exchange, waitMs: number): Promise<bigint[] | undefined> {
  const macs: bigint[] = [];
  /** False at a dead end: whoever matched the bits so far must match one of the next two probes. */
  const descend = async (known: bigint, bit: number): Promise<boolean> => {
    const before = macs.length;
    for (const pattern of [known, known | (1n << BigInt(bit))]) {
      const answer = await probe(exchange, macs.length, bit + 1, pattern, waitMs);
      if (answer === 'text') return false;
      if (answer === 'no') continue;
      exchange.progress(`Searching for nodes: ${macs.length} found, bit ${bit + 1} of 64`);
      if (bit < 63 && !(await descend(pattern, bit + 1))) return false;
      if (bit === 63 && macs.push(pattern) > MAX_NODES) {
        throw exchange.garbled(`over ${MAX_NODES} nodes seem to answer: the line may be noisy`);
      }
    }
    return bit === 0 || macs.length > before;
  };
  return (await descend(0n, 0)) ? macs : undefined;
}

/** Answers that overlap can be any bytes, but hardly a run of text. */
async function probe(
  exchange: Exchange,
  address: number,
  bitCount: number,
  pattern: bigint,
  waitMs: number,
): Promise<'yes' | 'no' | 'text'> {
  await exchange.write(encodeProbe(address, bitCount, pattern));
  exchange.allow(waitMs + exchange.timeoutMs);
  const first = await exchange.readSome(waitMs);
  if (!first) return 'no';
  // Other nodes that match answer at nearly the same time.
  await exchange.peek(MAX_NODES, waitMs / 10);
  const answer = Buffer.concat([first, (await exchange.readSome(0)) ?? Buffer.of()]);
  if (answer.some((byte) => byte !== 0xff)) exchange.passOn(answer);
  return /[ -~]{4}/.test(answer.toString('latin1')) ? 'text' : 'yes';
}
