import type { Framer } from '../stream/splitter';
import { asBuffer } from './scalars';

/** The frames of a protocol that shares its port with plain text. */
export interface Framing<Frame> extends Framer {
  /** Takes the bytes of one measured frame. */
  read(bytes: Buffer): Frame;
}

/** Whether a whole frame stands anywhere in these bytes, even inside another. */
export function holdsFrame<Frame>(
  framing: Framing<Frame>,
  given: Uint8Array,
  accepts: (frame: Frame) => boolean = () => true,
): boolean {
  const bytes = asBuffer(given);
  for (let at = -1; (at = bytes.indexOf(framing.startByte, at + 1)) >= 0;) {
    const length = framing.measure(bytes, at, 'nothing', at);
    if (length > 0 && accepts(framing.read(bytes.subarray(at, at + length)))) return true;
  }
  return false;
}
