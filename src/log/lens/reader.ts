import type { FrameReader, ReaderContext } from '../format';
import type { Lead } from '../look-alikes';
import { LensFramer } from './framer';
import * as wire from './frames';
import { LensMessages } from './messages';
import { Sequence } from './sequence';

const { HEAD_BYTES, KIND } = wire;

/** The largest result that a device can be set up for, with its head. */
const MAX_PACKET_BYTES = 16_384 + 3;

/** The first bytes of the packets that carry the version. */
const STARTED = 0x80;
const PRESENT = 0x82;

export class LensReader implements FrameReader {
  readonly framer: LensFramer;
  private readonly messages: LensMessages;
  private readonly sequence = new Sequence();
  /** A packet of several frames, so far. */
  private partial?: { kind: number; pieces: Uint8Array[]; bytes: number; wireSize: number };

  constructor(
    private readonly context: ReaderContext,
    lead: Lead,
  ) {
    this.framer = new LensFramer(lead);
    this.messages = new LensMessages(context);
  }

  skipped(bytes: Buffer, start: number, end: number): void {
    this.sequence.skipped(bytes, start, end);
  }

  interrupted(): void {
    this.dropPartial();
    this.sequence.interrupt();
    this.messages.restarted();
  }

  read(_bytes: Buffer, start: number, end: number): void {
    const { body, payloadEnd } = this.framer;
    const length = end - start;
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

  private restarted(): void {
    this.interrupted();
    if (!this.sequence.restart()) return;
    this.context.emit({ kind: 'notice', severity: 'info', text: 'The device started again' });
  }

  private count(number: number): void {
    const loss = this.sequence.next(number);
    if (!loss) return;
    this.dropPartial();
    if (loss.messages === undefined) this.messages.restarted();
    this.context.emit(loss);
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
