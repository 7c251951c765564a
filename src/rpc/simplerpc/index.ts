import { CERTAIN } from '../detect/model';
import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Member, Method, Value } from '../model';
import type { Client, ClientContext, Protocol, ProtocolOptions } from '../protocol';
import { signature } from '../signature';
import { askForListing, HEADERLESS_LIST, readListing, skipCopies, type Asking } from './discovery';
import { readInterface, writeInterface } from './interface-file';
import { MAGIC } from './listing';
import type { Listing, WireMethod } from './types';
import { encodeCall, ReplyReader } from './values';

/** Every repeat that a starting board has kept in its buffer costs a whole list, so not too often. */
const REPEAT_WHILE_BOOTING_MS = 400;
/** An Arduino waits a second for a missing argument, and would take our next byte for it. */
const ARGUMENT_TIMEOUT_MS = 1100;
/** Time for a method that outlasted a short timeout to finish. */
const MIN_RECOVERY_MS = 3000;
/** After this much silence, unasked output is taken to be over. */
const STRAY_GAP_MS = 40;

export const simpleRpc: Protocol = {
  id: 'simplerpc',
  title: 'simpleRPC',
  baudRate: 9600,
  readsInterface: ({ path, text }) => /\.ya?ml$/i.test(path) || /^protocol: *simpleRPC/m.test(text),
  detection: {
    guard: { request: Uint8Array.of(0xff), opening: MAGIC },
    // The client explains that such a version is too old, but no probe may follow.
    recognise: (reply) =>
      HEADERLESS_LIST.test(reply.toString('latin1', 0, 1000)) ? CERTAIN : undefined,
    proof: (heard) => (heard.includes(MAGIC) ? CERTAIN : undefined),
  },
  createClient: (context, options) => new SimpleRpcClient(context, options),
};

class SimpleRpcClient implements Client {
  private listing?: Listing;
  private probeReply?: Uint8Array;
  /** The device's list, while copies of it may still come ahead of a reply. */
  private copiesOf?: Buffer;
  private hasAnswered = false;

  constructor(
    private readonly context: ClientContext,
    private readonly options: ProtocolOptions,
  ) {
    this.probeReply = options.probeReply;
  }

  async discover(exchange: Exchange): Promise<Member[]> {
    const { interfaceFile } = this.options;
    this.listing = await (interfaceFile ? readInterface(interfaceFile) : this.list(exchange));
    return this.listing.methods;
  }

  async recover(exchange: Exchange): Promise<void> {
    if (!this.listing) return;
    await exchange.settle(ARGUMENT_TIMEOUT_MS);
    // A late reply comes ahead of the list, so the list's end is a sure place to go on from.
    const giveUpMs = Math.max(exchange.timeoutMs, MIN_RECOVERY_MS);
    const listing = await this.list(exchange, { repeatMs: 2 * ARGUMENT_TIMEOUT_MS, giveUpMs });
    if (this.options.interfaceFile || outline(listing) === outline(this.listing)) return;
    this.listing = listing;
    this.context.membersChanged();
  }

  async call(exchange: Exchange, given: Method, args: Value[]): Promise<Value> {
    const listing = this.known();
    const method = current(listing, given);
    const request = encodeCall(listing, method, args);
    if (!this.hasAnswered) await exchange.pause(this.context.bootRemainingMs());
    if (this.context.sinceStrayMs() < STRAY_GAP_MS) await exchange.settle(STRAY_GAP_MS);
    await exchange.write(request);
    if (!method.returns && listing.version[0] === 3) return null;
    if (this.copiesOf) await skipCopies(exchange, this.copiesOf, Infinity);
    this.copiesOf = undefined;
    if (method.returns) return new ReplyReader(exchange, listing).read(method.returns.type);
    return readVoid(exchange);
  }

  saveInterface(): Promise<string> {
    return writeInterface(this.known());
  }

  private async list(exchange: Exchange, asking?: Asking): Promise<Listing> {
    const giveUpMs = this.context.bootRemainingMs() + exchange.timeoutMs;
    const { probeReply } = this;
    this.probeReply = undefined;
    // The probe may have asked twice.
    let asked = 2;
    if (probeReply) exchange.receive(probeReply.subarray(MAGIC.length));
    else
      asked = await askForListing(
        exchange,
        asking ?? { repeatMs: REPEAT_WHILE_BOOTING_MS, giveUpMs },
      );
    const { listing, bytes } = await readListing(exchange);
    this.hasAnswered = true;
    if (asked > 1 || this.copiesOf) {
      this.copiesOf = bytes;
      await skipCopies(exchange, bytes, STRAY_GAP_MS);
    }
    return listing;
  }

  private known(): Listing {
    if (this.listing) return this.listing;
    throw new CallError('refused', 'the methods have not been listed yet');
  }
}

async function readVoid(exchange: Exchange): Promise<null> {
  const [byte] = await exchange.read(1).catch((error: CallError) => {
    if (error.kind !== 'timeout') throw error;
    const hint = 'simpleRPC 4 from before October 2024 never answers a void method';
    throw new CallError('timeout', `${error.message} (${hint})`);
  });
  if (byte === 0) return null;
  exchange.unread(1);
  throw exchange.garbled(`a void method answers 0, not ${byte}`);
}

/** A queued call may be older than the list. */
function current({ methods }: Listing, given: Method): WireMethod {
  const method = methods.find(({ name }) => name === given.name);
  if (method && (method === given || signature(method) === signature(given))) return method;
  throw new CallError('refused', `${given.name} is not the same in the firmware that runs now`);
}

function outline({ methods }: Listing): string {
  return methods.map((method) => method.name + signature(method)).join();
}
