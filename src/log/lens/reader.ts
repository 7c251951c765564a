import { INCOMPLETE, NOT_A_FRAME, type FrameReader, type ReaderContext } from '../format';
import * as wire from './frames';
import { LensMessages } from './messages';

const { CRC_TABLE, END, ESCAPE, ESCAPE_FLIP, HEAD_BYTES, KIND, START } = wire;
const OVERHEAD = HEAD_BYTES + wire.CRC_BYTES;
const MAX_BODY_BYTES = OVERHEAD + wire.MAX_PAYLOAD_BYTES;

/** The largest result that a device can be set up for, with its head. */
const MAX_PACKET_BYTES = 16_384 + 3;

/** The first bytes of the packets that carry the version. */
const STARTED = 0x80;
const PRESENT = 0x82;

export class LensReader implements FrameReader {
  private readonly messages: LensMessages;
  /** The frame that was measured last, without its markers and escapes. */
  private readonly body = new Uint8Array(MAX_BODY_BYTES);
  private payloadEnd = 0;
  private expectedSequence?: number;
  /** A packet of several frames, so far. */
  private partial?: { kind: number; pieces: Uint8Array[]; bytes: number; wireSize: number };

  constructor(private readonly context: ReaderContext) {
    this.messages = new LensMessages(context);
  }

  measure(bytes: Buffer, start: number): number {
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

  decode(_bytes: Buffer, _start: number, length: number): void {
    const { body, payloadEnd } = this;
    const header = body[0] as number;
    const kind = header & wire.KIND_BITS;
    if (kind === KIND.toDevice) return this.lose(length, 'a request to a device, as from an echo');

    if (kind === KIND.toHost && payloadEnd > HEAD_BYTES && body[HEAD_BYTES] === STARTED) {
      this.restarted();
    }
    this.count(body[1] as number);
    if (kind !== KIND.continued) {
      if (this.partial) this.dropPartial();
      if (header < wire.MORE) return this.deliver(kind, body, HEAD_BYTES, payloadEnd, length);
      this.partial = { kind, pieces: [], bytes: 0, wireSize: 0 };
    }

    const { partial } = this;
    if (!partial) return this.lose(length, 'the rest of a packet whose start is missing');
    partial.pieces.push(body.slice(HEAD_BYTES, payloadEnd));
    // An empty piece counts too, so that endless ones reach the limit.
    partial.bytes += Math.max(1, payloadEnd - HEAD_BYTES);
    partial.wireSize += length;
    if (partial.bytes > MAX_PACKET_BYTES) {
      this.dropPartial(`a packet is over the limit of ${MAX_PACKET_BYTES} bytes`);
    } else if (header < wire.MORE) {
      this.partial = undefined;
      const packet = Buffer.concat(partial.pieces);
      this.deliver(partial.kind, packet, 0, packet.length, partial.wireSize);
    }
  }

  private isSound(size: number, crc: number): boolean {
    this.payloadEnd = size - wire.CRC_BYTES;
    const lengthAgrees = (((this.body[0] as number) ^ (size - OVERHEAD)) & wire.LENGTH_BITS) === 0;
    return size >= OVERHEAD && crc === 0 && lengthAgrees;
  }

  private restarted(): void {
    this.dropPartial();
    if (this.expectedSequence !== undefined) {
      this.context.emit({ kind: 'notice', severity: 'info', text: 'The device started again' });
    }
    this.expectedSequence = undefined;
    this.messages.restarted();
  }

  private count(sequence: number): void {
    const missing = (sequence - (this.expectedSequence ?? sequence)) & 0xff;
    this.expectedSequence = (sequence + 1) & 0xff;
    if (missing === 0) return;
    this.dropPartial();
    this.context.emit({ kind: 'loss', messages: missing, reason: 'damaged or lost on the line' });
  }

  private deliver(kind: number, bytes: Uint8Array, start: number, end: number, size: number): void {
    const { context } = this;
    if (kind === KIND.log || kind === KIND.timedLog) {
      return context.emit(this.messages.read(bytes, start, end, kind === KIND.timedLog, size));
    }
    const packet = Buffer.from(bytes.subarray(start, end));
    if (kind === KIND.toHost) {
      this.checkVersion(packet);
      context.packet(packet);
    } else if (kind === KIND.dropped && packet.length === 4) {
      const reason = "the device's log buffer had no room";
      context.emit({ kind: 'loss', messages: packet.readUInt32LE(), reason });
    } else {
      const reason = 'a kind of frame that this release does not know';
      context.emit({ kind: 'unknown', bytes: packet, reason });
    }
  }

  private checkVersion([first, version = 0]: Buffer): void {
    if ((first !== STARTED && first !== PRESENT) || version <= wire.WIRE_VERSION) return;
    const text = `The device speaks version ${version} of Lens, and this release reads ${wire.WIRE_VERSION}: update Serial Lens`;
    this.context.emit({ kind: 'notice', severity: 'warning', text });
  }

  private dropPartial(reason = 'the start of a packet whose end is missing'): void {
    if (this.partial) this.lose(this.partial.wireSize, reason);
    this.partial = undefined;
  }

  private lose(bytes: number, reason: string): void {
    this.context.emit({ kind: 'loss', bytes, reason });
  }
}
