import { INCOMPLETE, NOT_A_FRAME, type Ahead } from '../../stream/splitter';
import type { Framing } from '../framing';

export const MAX_PAYLOAD_BYTES = 0xffff;
export const ID_REQUEST = Buffer.from('|||\0\0i');

const MARKER = 0x7c;
const HEADER_BYTES = 6;
/** Checking a false header costs its length. Each byte of the stream pays for this many. */
const CHECKED_PER_BYTE = 16;
const MAX_CREDIT = 8 * MAX_PAYLOAD_BYTES;

export interface Packet {
  type: 'data' | 'id' | 'stream' | 'ack' | 'refusal';
  payload: Buffer;
}

const TYPES: Record<string, Packet['type']> = {
  d: 'data',
  I: 'id',
  s: 'stream',
  a: 'ack',
  n: 'refusal',
};

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xa001 : 0);
  return crc;
});

/** CRC-16/ARC. */
export function crc16(bytes: Uint8Array): number {
  let crc = 0;
  for (const byte of bytes) crc = (crc >> 8) ^ (CRC_TABLE[(crc ^ byte) & 0xff] as number);
  return crc;
}

export function encodePacket(payload: Uint8Array): Buffer {
  const packet = Buffer.alloc(HEADER_BYTES + 2 + payload.length + 2);
  packet.write('|||\0\0d');
  packet.writeUInt16BE(payload.length, HEADER_BYTES);
  packet.set(payload, HEADER_BYTES + 2);
  packet.writeUInt16BE(crc16(payload), packet.length - 2);
  return packet;
}

/** The packets that a device sends. One for each stream. */
export class PacketFraming implements Framing<Packet> {
  readonly startByte = MARKER;
  private credit = MAX_CREDIT;
  private creditedTo = 0;

  measure(stream: Buffer, start: number, _ahead: Ahead, position: number): number {
    const bytes = stream.subarray(start);
    if ((bytes[1] ?? MARKER) !== MARKER || (bytes[2] ?? MARKER) !== MARKER) return NOT_A_FRAME;
    if (bytes.length < HEADER_BYTES) return INCOMPLETE;
    const type = typeOf(bytes);
    if (!type) return NOT_A_FRAME;
    if (type === 'ack' || type === 'refusal') {
      // These have no CRC, and `|||` is common in text, but a zero id is not.
      return bytes.readUInt16BE(3) === 0 ? HEADER_BYTES : NOT_A_FRAME;
    }
    if (bytes.length < HEADER_BYTES + 2) return INCOMPLETE;
    const size = bytes.readUInt16BE(HEADER_BYTES);
    const earned = CHECKED_PER_BYTE * (position - this.creditedTo);
    this.credit = Math.min(MAX_CREDIT, this.credit + earned);
    this.creditedTo = position;
    if (size > this.credit) return NOT_A_FRAME;
    const end = HEADER_BYTES + 2 + size;
    if (bytes.length < end + 2) return INCOMPLETE;
    if (crc16(bytes.subarray(HEADER_BYTES + 2, end)) === bytes.readUInt16BE(end)) return end + 2;
    this.credit -= size;
    return NOT_A_FRAME;
  }

  read(bytes: Buffer): Packet {
    return { type: typeOf(bytes) as Packet['type'], payload: bytes.subarray(HEADER_BYTES + 2, -2) };
  }
}

function typeOf(packet: Buffer): Packet['type'] | undefined {
  return TYPES[String.fromCharCode(packet[HEADER_BYTES - 1] as number)];
}
