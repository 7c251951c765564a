/* The requests and replies of docs/wire-format.md. */

export const WIRE_VERSION = 1;

export const OPERATION = {
  open: 0,
  skip: 1,
  setLevel: 2,
  describe: 3,
  call: 4,
  get: 5,
  set: 6,
  subscribe: 7,
} as const;

/** The first byte of a packet from the device. From `started` on, they answer no request. */
export const STATUS = {
  ok: 0,
  failed: 1,
  closed: 2,
  badRequest: 3,
  tooLong: 4,
  noRoom: 5,
  started: 0x80,
  value: 0x81,
} as const;

/** The operation or the status, and the id. */
export const HEAD_BYTES = 3;

/** Draws a frame from any Lens device, and changes nothing there. */
export const PROBE_PACKET: Uint8Array = Buffer.from('???');

export function uint16(value: number): Uint8Array {
  return Uint8Array.of(value & 0xff, value >> 8);
}
