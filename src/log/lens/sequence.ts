import type { Loss } from '../events';
import { END, START } from './frames';

/**
 * Finds gaps in the frames' numbers. A number has 8 bits and starts again at a reset, so it does
 * not tell a gap's size. The size is known only if damaged frames came in place of the missing ones.
 */
export class Sequence {
  private expected?: number;
  /** Since the last sound frame: the start and end bytes, and the frames that they belong to. */
  private markers = 0;
  private damaged = 0;
  private inFrame = false;

  /** Gives whether any frame came before. */
  restart(): boolean {
    const wasRunning = this.expected !== undefined;
    this.expected = undefined;
    return wasRunning;
  }

  /** Nobody listened for a while, so anything may be missing. */
  interrupt(): void {
    this.damaged = Infinity;
  }

  skipped(bytes: Buffer, start: number, end: number): void {
    if (this.expected === undefined) return;
    for (let index = start; index < end; index++) {
      const byte = bytes[index];
      if (byte !== START && byte !== END) continue;
      this.markers++;
      if (byte === START || !this.inFrame) this.damaged++;
      this.inFrame = byte === START;
    }
  }

  /** Takes a sound frame's number, and gives the loss before it. */
  next(number: number): Loss | undefined {
    const { expected = number, markers, damaged } = this;
    this.expected = (number + 1) & 0xff;
    this.markers = this.damaged = 0;
    this.inFrame = false;
    if (number === expected) return undefined;

    const missing = (number - expected) & 0xff;
    // Damage may also add or remove a marker. Where a reset fits too, allow for none of that.
    const fitsReset = number > 0 && number <= markers;
    const fitsDamage = missing <= markers && damaged <= Math.min(2 * missing + 1, 0xff);
    if (fitsReset ? missing === damaged : fitsDamage) {
      return { kind: 'loss', messages: missing, reason: 'damaged or lost on the line' };
    }
    const reason = `a reset or a gap on the line (frame ${number} came in place of ${expected})`;
    return { kind: 'loss', reason };
  }
}
