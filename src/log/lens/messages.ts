import { BoundedCache } from '../bounded-cache';
import { placesOf, type Descriptor } from '../descriptor';
import { LEVELS, type Entry, type LogMessage, type UnknownMessage } from '../events';
import type { ReaderContext } from '../format';
import { splitMessage, type SplitMessage } from '../printf/compile';
import { formatSlots, type Slot } from '../printf/parse';
import { ArgumentReader } from './arguments';
import { Places } from './places';

const LINE_AT = 4;
const ARGUMENTS_AT = 6;
const TIME_BYTES = 4;
/** Room for the longest message, and for a reader that runs past its end. */
const BUFFER_BYTES = 1024;
/** Lines come from the wire, so their cache needs a bound. */
const MAX_CACHED_SITES = 65_536;

/** One log call in the running firmware. One flat object: pointer chasing dominated the profile. */
interface Site extends SplitMessage, Entry {
  sentLine: number;
  kinds: readonly Slot['kind'][];
}

const sharedKinds = new BoundedCache<Site['kinds']>(4096);

/** Puts log packets into words. */
export class LensMessages {
  private readonly packet = Buffer.alloc(BUFFER_BYTES);
  private readonly arguments = new ArgumentReader(this.packet);
  /** By a mix of id and line, from which the line gives back the id. */
  private readonly sites = new Map<number, Site>();
  private revision = -1;
  private readonly places: Places;

  constructor(private readonly context: ReaderContext) {
    this.places = new Places(context);
  }

  /** The device may now run another build. */
  restarted(): void {
    this.places.restarted();
    this.revision = -1;
  }

  /** `size` is what the packet took on the wire. */
  read(
    bytes: Uint8Array,
    start: number,
    end: number,
    timed: boolean,
    size: number,
  ): LogMessage | UnknownMessage {
    const { packet } = this;
    const length = end - start;
    const argumentsEnd = timed ? length - TIME_BYTES : length;
    if (argumentsEnd < ARGUMENTS_AT || length > BUFFER_BYTES / 2) {
      const copy = Uint8Array.from(bytes.subarray(start, end));
      return { kind: 'unknown', bytes: copy, reason: 'no log message has this length' };
    }
    for (let index = 0; index < length; index++) packet[index] = bytes[start + index] as number;
    const id = packet.readUInt32LE(0);
    const time = timed ? packet.readUInt32LE(argumentsEnd) : undefined;
    const site = this.site(id, packet.readUInt16LE(LINE_AT));
    if (typeof site === 'string') return this.unknown(site, length, argumentsEnd, time, size);

    const { text: format, file, line, level } = site;
    const args = this.arguments.read(site.kinds, ARGUMENTS_AT, argumentsEnd);
    if (!args) {
      const reason = `the arguments do not fit ${JSON.stringify(format)} (${file}:${line})`;
      return this.unknown(reason, length, argumentsEnd, time, size);
    }
    const text = site.fill(site.words, this.arguments.printable);
    const message: LogMessage = {
      kind: 'message',
      text,
      format,
      args,
      size,
      id,
      file,
      line,
      level,
      time,
    };
    if (site.places) message.places = site.places;
    return message;
  }

  private unknown(
    reason: string,
    length: number,
    argumentsEnd: number,
    time: number | undefined,
    size: number,
  ): UnknownMessage {
    const copy = Uint8Array.from(this.packet.subarray(0, length));
    const retry = (): LogMessage | undefined => {
      const event = this.read(copy, 0, length, time !== undefined, size);
      return event.kind === 'message' ? event : undefined;
    };
    const bytes = copy.subarray(ARGUMENTS_AT, argumentsEnd);
    return { kind: 'unknown', id: this.packet.readUInt32LE(0), bytes, reason, time, retry };
  }

  /** The site, or the reason why there is none. */
  private site(id: number, line: number): Site | string {
    const { catalog } = this.context;
    if (this.revision !== catalog.revision || this.sites.size > MAX_CACHED_SITES) {
      this.revision = catalog.revision;
      this.sites.clear();
    }
    // As a signed number the key needs no allocation.
    const key = id ^ Math.imul(line, 0x9e3779b1);
    const known = this.sites.get(key);
    if (known?.sentLine === line) return known;

    const calls = this.places.find(id, line);
    if (typeof calls === 'string') return calls;
    const { text, level } = calls[0] as Descriptor;
    const place = placesOf(calls);
    const kinds = formatSlots(text).map(({ kind }) => kind);
    const { words, fill } = splitMessage(text);
    const site = {
      sentLine: line,
      kinds: sharedKinds.get(kinds.join(), () => kinds),
      words,
      fill,
      text,
      file: place.file,
      line: place.line,
      places: place.places,
      level: LEVELS.find((it) => it === level),
    };
    this.sites.set(key, site);
    return site;
  }
}
