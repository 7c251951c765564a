import type { Exchange } from '../exchange';

/** Where every node listens after a reset. */
export const UNASSIGNED = 0xfffe;
export const DESCRIPTOR_ID = 0;

const SEARCH_ADDRESS = 0xffff;
const ESCAPE = 0x5c;
const START = [ESCAPE, 0x23];

export function encodeRequest(address: number, id: number, data: Uint8Array = Buffer.of()): Buffer {
  return frame([address, id, data.length], data);
}

/** A node whose lowest `bitCount` bits are `pattern` answers, and takes the address. */
export function encodeProbe(address: number, bitCount: number, pattern: bigint): Buffer {
  const data = Buffer.alloc(8);
  data.writeBigUInt64BE(pattern);
  return frame([SEARCH_ADDRESS, address, 64 - bitCount], data);
}

/** Takes the announced length, whatever the format says. */
export async function readReply(exchange: Exchange): Promise<Buffer> {
  return exchange.read((await exchange.read(2)).readUInt16BE());
}

function frame(header: number[], data: Uint8Array): Buffer {
  const body = [...header.flatMap((field) => [field >> 8, field & 0xff]), ...data];
  return Buffer.from([
    ...START,
    ...body.flatMap((byte) => (byte === ESCAPE ? [byte, byte] : byte)),
  ]);
}
