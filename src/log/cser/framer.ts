import { isUtf8 } from 'node:buffer';
import { bytesToText } from '../../source/c-literals';
import { INCOMPLETE, NOT_A_FRAME, type Ahead, type Framer } from '../../stream/splitter';
import type { ReaderContext } from '../format';
import {
  endsInAscii,
  holdsLine,
  isText,
  mayHidePrompt,
  textEndsLine,
  type Lead,
} from '../look-alikes';
import { inputOf, isTextByte, type Input } from './fields';
import type { CserMessages, Template } from './messages';

const MARKER = 0xaa;
const CHANNEL = 0x0a;
const LF = 0x0a;
export const ID_BYTES = 4;
/** A packet that ends in so many ASCII characters has more likely run into a line. */
const ASCII_TAIL = 8;

/** With `CSER_HEADER` a channel byte precedes the payload; the length may or may not count it. */
interface Variant {
  header: 0 | 1;
  counted: 0 | 1;
}
const VARIANTS: readonly Variant[] = [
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

export interface Packet {
  variant: Variant;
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

/**
 * Finds cser's packets. Until the board has proved that it sends them, by a known id, a format or
 * two packets in a row, a checksum alone takes only what stands apart and holds no text.
 */
export class CserFramer implements Framer {
  readonly startByte = MARKER;
  input: Input = inputOf(Buffer.alloc(0));
  /** The last one that was seen comes first. */
  private variants = VARIANTS;
  private little: boolean;
  private mode?: 'hash' | 'text';
  private measured?: Packet;
  /** The packets since the last look-alike. Two are proof, and it stays. */
  private run = 0;
  private measuredEnd = 0;
  private takenEnd = -1;

  constructor(
    private readonly messages: CserMessages,
    private readonly context: ReaderContext,
    private readonly lead: Lead,
  ) {
    this.little = context.byteOrder !== 'big';
  }

  measure(bytes: Buffer, start: number, ahead: Ahead, position: number): number {
    if (bytes !== this.input.bytes) this.input = inputOf(bytes);
    let final = ahead === 'nothing';
    const trusted = this.run >= 2 || position === this.takenEnd;
    if (!trusted) {
      const { lead } = this;
      if (lead.kind === 'binary') this.run = 0;
      const end = start + 3 + (bytes[start + 1] ?? 0);
      if (lead.kind === 'word' && textEndsLine(bytes, start, start, end)) return NOT_A_FRAME;
      if (ahead === 'pause') final = mayHidePrompt(lead, bytes, start) && !this.showsKnownId(start);
    }
    const packet =
      this.readable(this.input, start, final) ?? this.unreadable(start, final, trusted);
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
    this.measuredEnd = position + packet.size;
    return packet.size;
  }

  /** Gives the packet that was just measured, and learns from it. */
  take(): Packet {
    const packet = this.measured as Packet;
    const { variant, template } = packet;
    if (template) {
      if (variant !== this.variants[0]) {
        this.variants = [variant, ...VARIANTS.filter((other) => other !== variant)];
      }
      this.little = packet.little;
    }
    this.mode = template && template.id === undefined ? 'text' : 'hash';
    this.run = template ? 2 : Math.min(2, this.run + 1);
    this.takenEnd = this.measuredEnd;
    return packet;
  }

  /** A packet with a known id or a format in it, and arguments that fit. */
  readable(input: Input, start: number, final: boolean, onlyIds = false): Finding {
    const { bytes } = input;
    if (start + 2 >= bytes.length) return final ? undefined : INCOMPLETE;
    for (const variant of this.variants) {
      if (variant.header && bytes[start + 2] !== CHANNEL) continue;
      const size = (bytes[start + 1] as number) + 3 + variant.header - variant.counted;
      const complete = start + size <= bytes.length;
      if (!complete && final) continue;
      if (complete && !hasChecksum(bytes, start, size)) continue;
      const packet =
        this.hashed(input, start, size, variant) ??
        (onlyIds ? undefined : this.spelled(bytes, start, size, variant));
      if (packet) return complete ? packet : INCOMPLETE;
    }
    return undefined;
  }

  private hashed(input: Input, start: number, size: number, variant: Variant): Finding {
    const argumentsAt = 2 + variant.header + ID_BYTES;
    if (size <= argumentsAt) return undefined;
    if (start + argumentsAt > input.bytes.length) return INCOMPLETE;
    const at = start + argumentsAt - ID_BYTES;
    let { little } = this;
    const template =
      this.messages.forId(input.view.getUint32(at, little)) ??
      this.messages.forId(input.view.getUint32(at, (little = !little)));
    if (!template || !this.messages.fits(template, size - 1 - argumentsAt)) return undefined;
    return { variant, size, evidence: Evidence.KnownId, template, argumentsAt, little };
  }

  private spelled(bytes: Buffer, start: number, size: number, variant: Variant): Finding {
    const from = start + 2 + variant.header;
    const limit = start + size - 1;
    let end = from;
    let lineEnd = 0;
    while (end < limit && end < bytes.length && isTextByte(bytes[end] as number)) {
      if (bytes[end++] === LF) lineEnd ||= end;
    }
    if (lineEnd && !this.mayBeFormatLine(bytes, from, lineEnd, limit)) return undefined;
    if (end >= bytes.length) return INCOMPLETE;
    if (end === from || end === limit || bytes[end] !== 0 || !mayBeFormat(bytes, from, end)) return;

    const raw = bytes.toString('latin1', from, end);
    const text = bytesToText(raw);
    const converts = text.includes('%');
    const short = raw.length <= ID_BYTES;
    if (this.mode === 'hash' && !converts && !WORD_LIKE.test(text.slice(0, ID_BYTES))) return;
    const template = this.messages.forText(raw);
    const fits = this.messages.fits(template, limit - end - 1);
    if (!fits && (short || this.mode !== 'text')) return undefined;
    const evidence = fits && (!short || this.mode === 'text') ? Evidence.Text : Evidence.Checksum;
    return { variant, size, evidence, template, argumentsAt: end + 1 - start, little: this.little };
  }

  /** Amid a word or binary, a line is text unless a format could end with it. */
  private mayBeFormatLine(bytes: Buffer, from: number, end: number, limit: number): boolean {
    if (!mayBeFormat(bytes, from, end)) return false;
    if (this.lead.kind === 'gap' || this.mode === 'text') return true;
    const template = this.messages.forText(bytes.toString('latin1', from, end));
    return end < limit && this.messages.fits(template, limit - end - 1);
  }

  /** A packet whose checksum has only its surroundings to support it. */
  private unreadable(start: number, final: boolean, trusted: boolean): Finding {
    const { bytes } = this.input;
    const { kind } = this.lead;
    const packet = this.summed(start, final, trusted);
    if (!packet || packet === INCOMPLETE || packet.template) return packet;
    const own = bytes.subarray(start, start + packet.size);
    const mayBeText = kind === 'word' || (!trusted && (own[1] as number) >= 0x20);
    if (mayBeText && own.every(isText)) return undefined;
    const standsApart = kind !== 'binary' && !endsInAscii(own, ASCII_TAIL);
    if (trusted || standsApart || this.context.chosen) return packet;

    const next = start + packet.size;
    if (next === bytes.length) return final ? undefined : INCOMPLETE;
    const follower = bytes[next] === MARKER ? this.summed(next, final, false) : undefined;
    return typeof follower === 'object' ? packet : follower;
  }

  private summed(start: number, final: boolean, trusted: boolean): Finding {
    const { bytes, view } = this.input;
    if (start + 2 >= bytes.length) return final ? undefined : INCOMPLETE;
    for (const variant of this.variants) {
      if (variant.header && bytes[start + 2] !== CHANNEL) continue;
      const size = (bytes[start + 1] as number) + 3 + variant.header - variant.counted;
      const argumentsAt = 2 + variant.header + ID_BYTES;
      const end = start + size;
      const complete = end <= bytes.length;
      if (size <= argumentsAt || (complete ? !hasChecksum(bytes, start, size) : final)) continue;
      const mayBeText = !trusted || this.lead.kind === 'word';
      if (mayBeText && textEndsLine(bytes, start, start + argumentsAt - 1, end)) continue;
      if (!trusted && holdsLine(bytes, start, end)) continue;
      if (!complete) return INCOMPLETE;
      const { little } = this;
      const template = this.messages.forId(view.getUint32(start + argumentsAt - ID_BYTES, little));
      return { variant, size, evidence: Evidence.Checksum, template, argumentsAt, little };
    }
    return undefined;
  }

  private showsKnownId(start: number): boolean {
    const { input } = this;
    const hasId = start + 2 + ID_BYTES < input.bytes.length;
    return hasId && this.readable(input, start, false, true) !== undefined;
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

/** An id is rarely all ASCII, but often passes for 8-bit text. */
function mayBeFormat(bytes: Buffer, from: number, end: number): boolean {
  for (let index = from; index < Math.min(end, from + ID_BYTES); index++) {
    if ((bytes[index] as number) >= 0x80) return isUtf8(bytes.subarray(from, end));
  }
  return true;
}

function hasChecksum(bytes: Buffer, start: number, size: number): boolean {
  const last = start + size - 1;
  let sum = 0;
  for (let index = start + 1; index < last; index++) sum += bytes[index] as number;
  return (sum & 0xff) === bytes[last];
}
