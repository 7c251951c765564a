import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import { ListingParser, MAGIC } from './listing';
import { LIST_REQUEST, type Listing } from './types';

/** Longer than any gap inside the magic, even at 300 baud. */
const MAGIC_GAP_MS = 100;
/** How protocols 1 and 2 begin their list. */
export const HEADERLESS_LIST = /^(?:[<>]?[a-zA-Z?])?:(?: [<>]?[a-zA-Z?])*;[^\0\n]*[\0\n]/;

export interface Asking {
  /** A board in its bootloader loses the request, so it is repeated after this much silence. */
  repeatMs: number;
  giveUpMs: number;
}

/** Sends the list request until the magic comes. Gives how often it asked. */
export async function askForListing(
  exchange: Exchange,
  { repeatMs, giveUpMs }: Asking,
): Promise<number> {
  const giveUpAt = performance.now() + giveUpMs;
  let held: Buffer = Buffer.alloc(0);
  let asked = 0;
  let askAt = 0;
  let heard = '';
  try {
    for (let now; (now = performance.now()) < giveUpAt;) {
      if (now >= askAt) {
        await exchange.write(Buffer.of(LIST_REQUEST));
        asked++;
        askAt = now + repeatMs;
      }
      exchange.allow(repeatMs + exchange.timeoutMs);
      const bytes = await exchange.readSome(Math.min(askAt, giveUpAt) - now);
      if (!bytes) continue;
      if (heard.length < 256) heard += bytes.toString('latin1', 0, 256);
      held = Buffer.concat([held, bytes]);
      const found = held.indexOf(MAGIC);
      const noise = found < 0 ? held.length - magicBegun(held) : found;
      exchange.passOn(held.subarray(0, noise));
      held = held.subarray(noise);
      if (found >= 0) {
        exchange.unread(held.length - MAGIC.length);
        held = Buffer.alloc(0);
        return asked;
      }
      if (held.length > 0) askAt = Math.max(askAt, performance.now() + MAGIC_GAP_MS);
      if (HEADERLESS_LIST.test(heard)) {
        throw exchange.garbled(
          'the device speaks simpleRPC 1 or 2; update its library to 2.0 or later',
        );
      }
    }
  } finally {
    exchange.passOn(held);
  }
  const answer = heard ? 'other bytes came, but no simpleRPC method list' : 'the device is silent';
  throw new CallError(
    'timeout',
    `${exchange.subject}: timed out: ${answer}. Check the protocol and the baud rate`,
  );
}

/** Reads what follows the magic. `bytes` is the whole answer, with the magic. */
export async function readListing(
  exchange: Exchange,
): Promise<{ listing: Listing; bytes: Buffer }> {
  const parser = new ListingParser();
  const chunks: Buffer[] = [MAGIC];
  exchange.allow(exchange.timeoutMs);
  for (;;) {
    const chunk = await exchange.readAny();
    let done;
    try {
      done = parser.push(chunk);
    } catch (error) {
      throw exchange.garbled((error as Error).message);
    }
    chunks.push(chunk.subarray(0, chunk.length - (done?.surplus ?? 0)));
    if (!done) continue;
    exchange.unread(done.surplus);
    return { listing: done.listing, bytes: Buffer.concat(chunks) };
  }
}

/** Consumes the copies of a list that repeated requests drew, and nothing else. */
export async function skipCopies(exchange: Exchange, list: Buffer, firstMs: number): Promise<void> {
  // One byte more than the magic, which a string result could equal.
  const start = list.subarray(0, MAGIC.length + 1);
  for (;;) {
    for (let size = 1; size <= start.length; size++) {
      const seen = await exchange.peek(size, size === 1 ? firstMs : MAGIC_GAP_MS);
      if (!seen?.equals(start.subarray(0, size))) return;
    }
    exchange.allow(exchange.timeoutMs);
    await exchange.read(list.length);
  }
}

/** How many bytes at the end may be the start of the magic. */
function magicBegun(bytes: Buffer): number {
  let size = Math.min(bytes.length, MAGIC.length - 1);
  while (size > 0 && !bytes.subarray(-size).equals(MAGIC.subarray(0, size))) size--;
  return size;
}
