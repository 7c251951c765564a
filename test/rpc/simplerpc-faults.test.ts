import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CallError } from '../../src/rpc/errors';
import { Exchange } from '../../src/rpc/exchange';
import { ListingParser, MAGIC } from '../../src/rpc/simplerpc/listing';
import type { Listing, WireType } from '../../src/rpc/simplerpc/types';
import { ReplyReader } from '../../src/rpc/simplerpc/values';
import { loadRecording } from '../support/replay';

const HEADER = '\x04\0\0<H\0';
const chunkSize = fc.integer({ min: 1, max: 20 });
const latin1 = (text: string): Buffer => Buffer.from(text, 'latin1');

/** The list, the reason why there is none, or nothing while more is needed. */
function parse(bytes: Buffer, size = bytes.length): Listing | string | undefined {
  const parser = new ListingParser();
  try {
    for (let at = 0; at < bytes.length; at += size) {
      const done = parser.push(bytes.subarray(at, at + size));
      if (done) return done.listing;
    }
  } catch (error) {
    expect((error as Error).name).toBe('Error');
    return (error as Error).message;
  }
  return undefined;
}

describe("simpleRPC's list", () => {
  it('reads the same in any chunks, whatever its signatures', () => {
    const signature = fc.string({ unit: fc.constantFrom(...'[]()hsfB \0\x03'), maxLength: 10 });
    const line = fc.tuple(signature, signature).map(([a, b]) => `${a}: ${b};name: doc\0`);
    const same = (lines: string[], size: number): void => {
      const bytes = latin1(`${HEADER}${lines.join('')}\0`);
      expect(parse(bytes, size)).toEqual(parse(bytes));
    };
    fc.assert(fc.property(fc.array(line, { maxLength: 3 }), chunkSize, same), {
      seed: 1,
      numRuns: 1000,
    });
  });

  it.each([
    ['('.repeat(1e5), /nests more than 32 deep/],
    [`${'[\x01\0'.repeat(30)}${'[h'.repeat(1e4)}`, /nests more|too long/],
    [`:;${'x'.repeat(1e5)}`, /more than 16384 bytes/],
    [':;\0'.repeat(300), /more than 255 methods/],
  ])('is refused past a limit (%#)', (lines, reason) => {
    expect(parse(latin1(HEADER + lines), 500)).toMatch(reason);
  });
});

it("simpleRPC's replies: any bytes in any chunks give one value or one call error", async () => {
  const [{ device }] = loadRecording('simplerpc', 'v4-avr').discovery as [{ device: string }];
  const listing = parse(Buffer.from(device, 'hex').subarray(MAGIC.length)) as Listing;
  const types = listing.methods.flatMap(({ returns }) => returns?.type ?? []);
  const read = async (type: WireType, bytes: Uint8Array, size: number): Promise<unknown> => {
    const exchange = new Exchange({ write: async () => {}, passOn() {} }, 'it', 60_000);
    const outcome = new ReplyReader(exchange, listing).read(type).catch((error: CallError) => {
      expect(error).toBeInstanceOf(CallError);
      return error.message;
    });
    for (let at = 0; at < bytes.length; at += size) {
      exchange.receive(bytes.subarray(at, at + size));
      await new Promise(setImmediate);
    }
    exchange.abort(new CallError('disconnected', 'no more bytes'));
    return outcome;
  };
  const byte = fc.oneof(fc.nat(2), fc.nat(255));
  const bytes = fc.array(byte, { maxLength: 40, size: 'max' }).map((it) => Uint8Array.from(it));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...types), bytes, chunkSize, async (type, reply, size) => {
      expect(await read(type, reply, size)).toEqual(await read(type, reply, Infinity));
    }),
    { seed: 2, numRuns: 500 },
  );
});
