import { CallError } from '../errors';
import type { Framing } from '../frame-reader';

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
  marker: OPEN,
  cut(bytes) {
    const [length, nameLength] = [bytes[1], bytes[2]];
    if (length === undefined || nameLength === undefined) return 'incomplete';
    if (nameLength === 0 || nameLength >= length) return 'none';
    const name = bytes.toString('latin1', 3, 3 + nameLength);
    if (name && !isName(name)) return 'none';
    if (bytes.length < length + 3) return 'incomplete';
    if (bytes[length + 2] !== CLOSE) return 'none';
    if (endsWithFrame(bytes.subarray(0, length + 3))) return 'none';
    const payload = bytes.subarray(3 + nameLength, length + 2);
    return { frame: { name, payload }, length: length + 3 };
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
