import { asBuffer } from './scalars';

/** What stands at a place: a frame, nothing of the kind, or too few bytes to tell. */
export type Cut<Frame> = { frame: Frame; length: number } | 'none' | 'incomplete';

/** The frames of a protocol that shares its line with plain text. */
export interface Framing<Frame> {
  /** The byte that each frame begins with. */
  readonly marker: number;
  /** `bytes` begin with the marker. `position` counts from the start of the stream. */
  cut(bytes: Buffer, position: number): Cut<Frame>;
}

export interface FrameSink<Frame> {
  frame(frame: Frame): void;
  stray(bytes: Uint8Array): void;
}

/** After this silence, a whole frame behind an unfinished one shows that one to be false. */
const OVERTAKE_MS = 100;
/** After this silence an unfinished frame is given up. */
const GIVE_UP_MS = 2000;

/** Whether a whole frame stands anywhere in these bytes. */
export function holdsFrame<Frame>(
  framing: Framing<Frame>,
  given: Uint8Array,
  accepts: (frame: Frame) => boolean = () => true,
): boolean {
  const bytes = asBuffer(given);
  for (let at = -1; (at = bytes.indexOf(framing.marker, at + 1)) >= 0;) {
    const cut = framing.cut(bytes.subarray(at), at);
    if (typeof cut === 'object' && accepts(cut.frame)) return true;
  }
  return false;
}

/** Divides a stream into frames and stray bytes. It holds at most one unfinished frame. */
export class FrameReader<Frame> {
  private store = Buffer.alloc(0);
  private start = 0;
  private end = 0;
  private position = 0;
  private readonly framing: Framing<Frame>;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly createFraming: () => Framing<Frame>,
    private readonly sink: FrameSink<Frame>,
  ) {
    this.framing = createFraming();
  }

  push(bytes: Uint8Array): void {
    if (this.end + bytes.length > this.store.length) {
      // Frames are views of the old store, so it is never written over.
      const { held } = this;
      this.store = Buffer.allocUnsafe(2 * (held.length + bytes.length));
      [this.start, this.end] = [0, held.copy(this.store)];
    }
    this.store.set(bytes, this.end);
    this.end += bytes.length;
    this.scan(false);
    this.afterSilence(OVERTAKE_MS, () => {
      if (holdsFrame(this.createFraming(), this.held)) this.flush();
      else this.afterSilence(GIVE_UP_MS - OVERTAKE_MS, () => this.flush());
    });
  }

  /** Gives up waiting for the rest of a frame. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.scan(true);
  }

  get heldCount(): number {
    return this.end - this.start;
  }

  private get held(): Buffer {
    return this.store.subarray(this.start, this.end);
  }

  private scan(final: boolean): void {
    const { framing, sink } = this;
    let { held } = this;
    let at = -1;
    while ((at = held.indexOf(framing.marker, at + 1)) >= 0) {
      const cut = framing.cut(held.subarray(at), this.position + at);
      if (cut === 'incomplete' && !final) break;
      if (typeof cut !== 'object') continue;
      this.consume(at, cut.length);
      sink.frame(cut.frame);
      [held, at] = [this.held, -1];
    }
    this.consume(at < 0 ? held.length : at, 0);
  }

  private consume(strayCount: number, frameLength: number): void {
    const stray = this.held.subarray(0, strayCount);
    this.start += strayCount + frameLength;
    this.position += strayCount + frameLength;
    if (strayCount > 0) this.sink.stray(stray);
  }

  private afterSilence(ms: number, action: () => void): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.start === this.end) return;
    // After a stall, input may be waiting behind the timer: let it in before judging silence.
    const timer = setTimeout(() => setImmediate(() => this.timer === timer && action()), ms);
    this.timer = timer.unref();
  }
}
