export const NOT_A_FRAME = 0;
export const INCOMPLETE = -1;

/** What follows the bytes at hand: more at any moment, a short silence, or nothing. */
export type Ahead = 'more' | 'pause' | 'nothing';

/** Knows where frames of one kind begin and end, but not what they mean. */
export interface Framer {
  /** No two framers of a splitter share one. */
  readonly startByte: number;
  /**
   * The length of the frame at `start`, or `NOT_A_FRAME`, or `INCOMPLETE` if later bytes could
   * change the answer. It must not wait for more than its longest frames. `position` is `start`,
   * counted from the beginning of the stream.
   */
  measure(bytes: Buffer, start: number, ahead: Ahead, position: number): number;
}

/** Gets every byte once, in order. The splitter never writes over bytes that it has handed out. */
export interface SplitterSink {
  /** `framer` is the index of the one that has just measured it. */
  frame(bytes: Buffer, start: number, end: number, framer: number): void;
  rest(bytes: Buffer, start: number, end: number): void;
}

const EMPTY: Buffer = Buffer.alloc(0);

/** Cuts a stream into frames and the rest. How the stream comes in chunks does not matter. */
export class Splitter {
  /** Begins with a start byte whose frame is incomplete. */
  held = EMPTY;
  /** `held` is its beginning. */
  private store = EMPTY;
  private position = 0;
  private lastFramer: number;
  private readonly byStartByte = new Int8Array(256).fill(-1);

  /** A framer with a stronger check comes earlier. */
  constructor(
    private readonly framers: readonly Framer[],
    private readonly sink: SplitterSink,
  ) {
    this.lastFramer = framers.length;
    framers.forEach(({ startByte }, index) => (this.byStartByte[startByte] = index));
  }

  push(chunk: Uint8Array): void {
    const { held } = this;
    if (held.length === 0) {
      return this.scan(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length), 'more');
    }
    const length = held.length + chunk.length;
    if (length > this.store.length)
      held.copy((this.store = Buffer.allocUnsafe(held.length + length)));
    this.store.set(chunk, held.length);
    this.scan(this.store.subarray(0, length), 'more');
  }

  /** Asks again about what is held. With `nothing` ahead, all of it comes out. */
  release(ahead: Exclude<Ahead, 'more'>): void {
    this.scan(this.held, ahead);
  }

  private scan(bytes: Buffer, ahead: Ahead): void {
    const { framers, byStartByte, sink, store } = this;
    const wasHeld = this.held.length > 0;
    const nextStarts = framers.map(() => -1);
    this.held = EMPTY;
    let done = 0;
    let index = 0;
    while (index < bytes.length) {
      const framer = byStartByte[bytes[index] as number] as number;
      if (framer < 0) {
        index = this.nextStart(bytes, index, nextStarts);
        continue;
      }
      // A framer may judge by what stands before its start byte.
      if (done < index) sink.rest(bytes, done, index);
      done = index;
      let length = this.measure(framer, bytes, index, ahead);
      if (length > 0 && this.lastFramer < framer)
        length = this.unlessOverruled(bytes, index, length, ahead);
      if (length === INCOMPLETE) break;
      if (length === NOT_A_FRAME) {
        index++;
        continue;
      }
      this.lastFramer = framer;
      sink.frame(bytes, index, index + length, framer);
      done = index += length;
    }
    this.position += index;
    // The caller may use its chunk again, so what stays of it is copied.
    this.store = wasHeld ? store.subarray(index) : Buffer.from(bytes.subarray(index));
    this.held = this.store.subarray(0, bytes.length - index);
    if (done < index) sink.rest(bytes, done, index);
  }

  private measure(framer: number, bytes: Buffer, start: number, ahead: Ahead): number {
    const length = (this.framers[framer] as Framer).measure(
      bytes,
      start,
      ahead,
      this.position + start,
    );
    return length === INCOMPLETE && ahead === 'nothing' ? NOT_A_FRAME : length;
  }

  /** `found` remembers each framer's next start byte, so that no byte is searched twice. */
  private nextStart(bytes: Buffer, from: number, found: number[]): number {
    let nearest = bytes.length;
    for (let framer = 0; framer < found.length; framer++) {
      let at = found[framer] as number;
      if (at < from) at = bytes.indexOf((this.framers[framer] as Framer).startByte, from);
      nearest = Math.min(nearest, (found[framer] = at < 0 ? bytes.length : at));
    }
    return nearest;
  }

  /** A damaged frame may hold what passes a weaker check, and runs over sound frames. */
  private unlessOverruled(bytes: Buffer, start: number, length: number, ahead: Ahead): number {
    for (let index = start + 1; index < start + length; index++) {
      if (this.byStartByte[bytes[index] as number] !== this.lastFramer) continue;
      const inner = this.measure(this.lastFramer, bytes, index, ahead);
      if (inner !== NOT_A_FRAME) return inner === INCOMPLETE ? INCOMPLETE : NOT_A_FRAME;
    }
    return length;
  }
}
