import { isUtf8 } from 'node:buffer';
import { bytesToText } from '../../source/c-literals';
import type { LogMessage, UnknownMessage } from '../events';
import { INCOMPLETE, NOT_A_FRAME, type FrameReader, type ReaderContext } from '../format';
import { inputOf, isTextByte, type Input } from './fields';
import { CserMessages, type Template } from './messages';

export const MARKER = 0xaa;
const CHANNEL = 0x0a;
const ID_BYTES = 4;

/** With `CSER_HEADER` a channel byte precedes the payload; the length may or may not count it. */
interface Framing {
  header: 0 | 1;
  counted: 0 | 1;
}
const FRAMINGS: readonly Framing[] = [
  { header: 1, counted: 1 },
  { header: 1, counted: 0 },
  { header: 0, counted: 0 },
];

/** One damaged packet in 256 passes the checksum, so a packet is as good as its other evidence. */
const enum Evidence {
  Checksum,
  Text,
  KnownId,
}

interface Packet {
  framing: Framing;
  size: number;
  evidence: Evidence;
  template?: Template;
  /** From the marker to the arguments. */
  argumentsAt: number;
  little: boolean;
}

/** A packet, none, or too few bytes to tell. */
type Finding = Packet | undefined | typeof INCOMPLETE;

/** How a text without conversions must start among hashed packets, whose ids may be printable. */
const WORD_LIKE = /^[\s[(<*=#>-]*(?:[A-Za-z][a-z ]*|[A-Z ]*)$/;

export class CserReader implements FrameReader {
  private readonly messages: CserMessages;
  /** The last one that was seen comes first. */
  private framings = FRAMINGS;
  private little: boolean;
  private mode?: 'hash' | 'text';
  private measured?: Packet;
  private input: Input = inputOf(Buffer.alloc(0));

  constructor(private readonly context: ReaderContext) {
    this.messages = new CserMessages(context);
    this.little = context.byteOrder !== 'big';
  }

  measure(bytes: Buffer, start: number, final: boolean, insideText: boolean): number {
    if (bytes !== this.input.bytes) this.input = inputOf(bytes);
    const packet =
      this.readable(this.input, start, final) ?? this.unreadable(bytes, start, final, insideText);
    if (!packet) return NOT_A_FRAME;
    if (packet === INCOMPLETE) return this.hidesPacket(start) ? NOT_A_FRAME : INCOMPLETE;

    // Damage can make a packet seem to run over the next one, which must not be lost with it.
    for (let index = start + 1; index < start + packet.size; index++) {
      if (bytes[index] !== MARKER) continue;
      const inner = this.readable(this.input, index, final, packet.evidence === Evidence.KnownId);
      if (inner === INCOMPLETE) return INCOMPLETE;
      if (inner && overrules(inner, index - start, packet)) return NOT_A_FRAME;
    }
    this.measured = packet;
    return packet.size;
  }

  decode(bytes: Buffer, start: number): void {
    const packet = this.measured as Packet;
    const { framing, template } = packet;
    if (template) {
      if (framing !== this.framings[0]) {
        this.framings = [framing, ...FRAMINGS.filter((other) => other !== framing)];
      }
      this.little = packet.little;
    }
    this.mode = template && template.id === undefined ? 'text' : 'hash';
    const message = this.read(packet, this.input, start);
    this.context.emit(
      typeof message === 'string' ? this.unknown(packet, bytes, start, message) : message,
    );
  }

  private read(packet: Packet, input: Input, start: number): LogMessage | string {
    const { template, argumentsAt, size, little } = packet;
    if (!template) return 'unknown id';
    const length = size - 1 - argumentsAt;
    return this.messages.read(template, input, start + argumentsAt, length, little, size);
  }

  private unknown(packet: Packet, bytes: Buffer, start: number, reason: string): UnknownMessage {
    const { template, argumentsAt, size } = packet;
    const copy = Uint8Array.prototype.slice.call(bytes, start, start + size);
    const event: UnknownMessage = {
      kind: 'unknown',
      reason,
      bytes: copy.subarray(argumentsAt, -1),
    };
    if (template && template.id === undefined) return event;
    event.id = this.input.view.getUint32(start + argumentsAt - ID_BYTES, packet.little);
    event.retry = () => {
      const input = inputOf(Buffer.from(copy));
      const known = this.readable(input, 0, true, true);
      const message = known && known !== INCOMPLETE ? this.read(known, input, 0) : undefined;
      return typeof message === 'object' ? message : undefined;
    };
    return event;
  }

  /** A packet with a known id or a format in it, and arguments that fit. */
  private readable(input: Input, start: number, final: boolean, onlyIds = false): Finding {
    const { bytes } = input;
    if (start + 2 >= bytes.length) return final ? undefined : INCOMPLETE;
    for (const framing of this.framings) {
      if (framing.header && bytes[start + 2] !== CHANNEL) continue;
      const size = (bytes[start + 1] as number) + 3 + framing.header - framing.counted;
      const complete = start + size <= bytes.length;
      if (!complete && final) continue;
      if (complete && !hasChecksum(bytes, start, size)) continue;
      const packet =
        this.hashed(input, start, size, framing) ??
        (onlyIds ? undefined : this.spelled(bytes, start, size, framing));
      if (packet) return complete ? packet : INCOMPLETE;
    }
    return undefined;
  }

  private hashed(input: Input, start: number, size: number, framing: Framing): Finding {
    const argumentsAt = 2 + framing.header + ID_BYTES;
    if (size <= argumentsAt) return undefined;
    if (start + argumentsAt > input.bytes.length) return INCOMPLETE;
    const at = start + argumentsAt - ID_BYTES;
    let { little } = this;
    const template =
      this.messages.forId(input.view.getUint32(at, little)) ??
      this.messages.forId(input.view.getUint32(at, (little = !little)));
    if (!template || !this.messages.fits(template, size - 1 - argumentsAt)) return undefined;
    return { framing, size, evidence: Evidence.KnownId, template, argumentsAt, little };
  }

  private spelled(bytes: Buffer, start: number, size: number, framing: Framing): Finding {
    const from = start + 2 + framing.header;
    const limit = start + size - 1;
    let end = from;
    while (end < limit && end < bytes.length && isTextByte(bytes[end] as number)) end++;
    if (end >= bytes.length) return INCOMPLETE;
    if (end === from || end === limit || bytes[end] !== 0) return undefined;

    const raw = bytes.toString('latin1', from, end);
    const text = bytesToText(raw);
    const converts = text.includes('%');
    const short = raw.length <= ID_BYTES;
    // An id is rarely all ASCII, but often passes for 8-bit text.
    if (/[\x80-\xff]/.test(raw.slice(0, ID_BYTES)) && !isUtf8(bytes.subarray(from, end))) {
      return undefined;
    }
    if (this.mode === 'hash' && !converts && !WORD_LIKE.test(text.slice(0, ID_BYTES))) return;
    const template = this.messages.forText(raw);
    const fits = this.messages.fits(template, limit - end - 1);
    if (!fits && (short || this.mode !== 'text')) return undefined;
    const evidence = fits && (!short || this.mode === 'text') ? Evidence.Text : Evidence.Checksum;
    return { framing, size, evidence, template, argumentsAt: end + 1 - start, little: this.little };
  }

  /** A packet that has only its checksum to show. */
  private unreadable(bytes: Buffer, start: number, final: boolean, insideText: boolean): Finding {
    for (const framing of this.framings) {
      if (framing.header && bytes[start + 2] !== CHANNEL) continue;
      const size = (bytes[start + 1] ?? 0) + 3 + framing.header - framing.counted;
      const argumentsAt = 2 + framing.header + ID_BYTES;
      if (size <= argumentsAt) continue;
      if (start + size > bytes.length) {
        if (final) continue;
        return INCOMPLETE;
      }
      if (!hasChecksum(bytes, start, size)) continue;
      if (insideText && bytes.subarray(start, start + size).every(isTextByte)) return undefined;
      const { little } = this;
      const template = this.messages.forId(
        this.input.view.getUint32(start + 2 + framing.header, little),
      );
      return { framing, size, evidence: Evidence.Checksum, template, argumentsAt, little };
    }
    return undefined;
  }

  /** Whether a marker that still waits for its bytes is sure to be overruled once they come. */
  private hidesPacket(start: number): boolean {
    const { bytes } = this.input;
    if (this.readable(this.input, start, false)) return false;
    for (let index = start; (index = bytes.indexOf(MARKER, index + 1)) > 0;) {
      if (index > start + 2 + (bytes[start + 1] as number)) break;
      const inner = this.readable(this.input, index, false);
      if (inner && inner !== INCOMPLETE && inner.evidence > Evidence.Checksum) return true;
    }
    return false;
  }
}

function overrules(inner: Packet, offset: number, outer: Packet): boolean {
  if (inner.evidence === Evidence.Checksum || inner.evidence < outer.evidence) return false;
  const mayBeDump =
    outer.evidence > Evidence.Checksum &&
    offset + inner.size < outer.size &&
    outer.template?.formats.some((format) => format.includes('%H'));
  return !mayBeDump;
}

function hasChecksum(bytes: Buffer, start: number, size: number): boolean {
  const last = start + size - 1;
  let sum = 0;
  for (let index = start + 1; index < last; index++) sum += bytes[index] as number;
  return (sum & 0xff) === bytes[last];
}
