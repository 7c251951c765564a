/* The frames of docs/wire-format.md. */

export const WIRE_VERSION = 1;

export const START = 0xf5;
export const END = 0xf6;
export const ESCAPE = 0xf7;
export const ESCAPE_FLIP = 0x20;

/** A header's bits. */
export const MORE = 0x80;
export const KIND_BITS = 0x70;
export const LENGTH_BITS = 0x0f;

export const KIND = {
  continued: 0x00,
  log: 0x10,
  timedLog: 0x20,
  dropped: 0x30,
  toHost: 0x40,
  toDevice: 0x50,
} as const;

/** The header and the sequence number. */
export const HEAD_BYTES = 2;
export const CRC_BYTES = 2;
/** In a frame from the device. */
export const MAX_PAYLOAD_BYTES = 64;

export const CRC_START = 0xffff;
/** CRC-16/MCRF4XX. Over a body with its CRC it gives 0. */
export const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  return crc;
});

/** `flags` is a kind, with `MORE` if the packet goes on. */
export function encodeFrame(flags: number, sequence: number, payload: Uint8Array): Buffer {
  const frame = Buffer.allocUnsafe(2 + 2 * (HEAD_BYTES + payload.length + CRC_BYTES));
  let size = 0;
  let crc = CRC_START;
  const put = (byte: number): void => {
    crc = (crc >> 8) ^ (CRC_TABLE[(crc ^ byte) & 0xff] as number);
    const escaped = byte >= START && byte <= ESCAPE;
    if (escaped) frame[size++] = ESCAPE;
    frame[size++] = escaped ? byte ^ ESCAPE_FLIP : byte;
  };
  frame[size++] = START;
  put(flags | (payload.length & LENGTH_BITS));
  put(sequence & 0xff);
  for (const byte of payload) put(byte);
  const sum = crc;
  put(sum & 0xff);
  put(sum >> 8);
  frame[size++] = END;
  return frame.subarray(0, size);
}
