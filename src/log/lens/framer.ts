import { INCOMPLETE, NOT_A_FRAME, type Ahead, type Framer } from '../../stream/splitter';
import { holdsLine, mayHidePrompt, textEndsLine, type Lead } from '../look-alikes';
import * as wire from './frames';

const { CRC_TABLE, END, ESCAPE, ESCAPE_FLIP, KIND, START } = wire;
const OVERHEAD = wire.HEAD_BYTES + wire.CRC_BYTES;
const MAX_BODY_BYTES = OVERHEAD + wire.MAX_PAYLOAD_BYTES;
/** Up to here a log message may look like text. The high byte of its line number does not. */
const LINE_HIGH_AT = 8;

export class LensFramer implements Framer {
  readonly startByte = START;
  /** The frame that was measured last, without its markers and escapes. */
  readonly body = new Uint8Array(MAX_BODY_BYTES);
  payloadEnd = 0;
  private proven = false;

  constructor(private readonly lead: Lead) {}

  measure(bytes: Buffer, start: number, ahead: Ahead): number {
    const length = this.unescape(bytes, start);
    if (this.proven || length === NOT_A_FRAME) return length;
    if (this.isText(bytes, start, length > 0 ? start + length : bytes.length)) return NOT_A_FRAME;
    this.proven = length > 0;
    const givenUp = !this.proven && ahead === 'pause' && mayHidePrompt(this.lead, bytes, start);
    return givenUp ? NOT_A_FRAME : length;
  }

  private isText(bytes: Buffer, start: number, end: number): boolean {
    const header = bytes[start + 1] ?? 0;
    const likely = this.lead.kind !== 'word' && header >= KIND.log && header < KIND.toDevice;
    return (
      textEndsLine(bytes, start, likely ? start + LINE_HIGH_AT : start, end) ||
      (this.lead.kind === 'binary' && holdsLine(bytes, start, end))
    );
  }

  private unescape(bytes: Buffer, start: number): number {
    const { body } = this;
    let size = 0;
    let crc = wire.CRC_START;
    for (let index = start + 1; index < bytes.length; index++) {
      let byte = bytes[index] as number;
      if (byte >= START && byte <= ESCAPE) {
        if (byte === END) return this.isSound(size, crc) ? index + 1 - start : NOT_A_FRAME;
        if (byte === START) return NOT_A_FRAME;
        if (++index === bytes.length) break;
        byte = (bytes[index] as number) ^ ESCAPE_FLIP;
        if (byte < START || byte > ESCAPE) return NOT_A_FRAME;
      }
      if (size === MAX_BODY_BYTES) return NOT_A_FRAME;
      body[size++] = byte;
      crc = (crc >> 8) ^ (CRC_TABLE[(crc ^ byte) & 0xff] as number);
    }
    return INCOMPLETE;
  }

  private isSound(size: number, crc: number): boolean {
    this.payloadEnd = size - wire.CRC_BYTES;
    const lengthAgrees = (((this.body[0] as number) ^ (size - OVERHEAD)) & wire.LENGTH_BITS) === 0;
    return size >= OVERHEAD && crc === 0 && lengthAgrees;
  }
}
