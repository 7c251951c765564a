import { INCOMPLETE, NOT_A_FRAME } from '../../stream/splitter';
import { CallError } from '../errors';
import type { Framing } from '../framing';

/** What one length byte leaves for the name and the payload together. */
const MAX_CONTENT_BYTES = 254;
const OPEN = 0x3c;
const CLOSE = 0x3e;

export interface Frame {
  name: string;
  payload: Buffer;
}

/** `<` and `>` occur inside frames and in text, so the lengths and the name must fit too. */
export const FRAMING: Framing<Frame> = {
  startByte: OPEN,
  measure(stream, start) {
    const bytes = stream.subarray(start);
    const [length, nameLength] = [bytes[1], bytes[2]];
    if (length === undefined || nameLength === undefined) return INCOMPLETE;
    if (nameLength === 0 || nameLength >= length) return NOT_A_FRAME;
    const name = bytes.toString('latin1', 3, 3 + nameLength);
    if (name && !isName(name)) return NOT_A_FRAME;
    if (bytes.length < length + 3) return INCOMPLETE;
    if (bytes[length + 2] !== CLOSE) return NOT_A_FRAME;
    return endsWithFrame(bytes.subarray(0, length + 3)) ? NOT_A_FRAME : length + 3;
  },
  read(bytes) {
    const payloadAt = 3 + (bytes[2] as number);
    return { name: bytes.toString('latin1', 3, payloadAt), payload: bytes.subarray(payloadAt, -1) };
  },
};

/** Then a damaged length has reached over to the end of a later frame. */
function endsWithFrame(bytes: Buffer): boolean {
  for (let at = 0; (at = bytes.indexOf('><', at) + 1) > 0;) {
    const [length = 0, nameLength = 0] = [bytes[at + 1], bytes[at + 2]];
    const fits = at + length + 3 === bytes.length && nameLength < length;
    if (fits && isName(bytes.toString('latin1', at + 3, at + 3 + nameLength))) return true;
  }
  return false;
}

/** The device counts a name's characters, not its bytes, and `<\0>` would end its loop. */
export function isName(name: string): boolean {
  return /^[ -~]+$/.test(name);
}

export function encodeFrame(name: string, payload: Uint8Array): Buffer {
  if (!isName(name)) {
    throw new CallError('refused', `${JSON.stringify(name)}: a name must be printable ASCII`);
  }
  const size = name.length + payload.length;
  if (size > MAX_CONTENT_BYTES) {
    const reason = `the name and the values take ${size} bytes, but a frame holds ${MAX_CONTENT_BYTES}`;
    throw new CallError('refused', `${name}: ${reason}`);
  }
  const head = Buffer.of(OPEN, 1 + size, name.length);
  return Buffer.concat([head, Buffer.from(name), payload, Buffer.of(CLOSE)]);
}
