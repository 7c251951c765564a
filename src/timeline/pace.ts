const MIN_SILENCE_MS = 1000;
/** A silence is this many times the usual wait. */
const PATIENCE = 3;
/** A long wait is forgotten after this many times its own length. */
const MEMORY = 10;

/** Learns how long the wait for a next value usually is, to tell a silence from it. */
export class Pace {
  /** The longest recent wait: values may come in bursts. */
  private usualMs?: number;

  get silenceMs(): number {
    return Math.max(MIN_SILENCE_MS, PATIENCE * (this.usualMs ?? 0));
  }

  /** Returns whether this wait was a silence. The first never is. */
  waited(ms: number): boolean {
    const { usualMs, silenceMs } = this;
    this.usualMs =
      usualMs === undefined ? ms : Math.max(Math.min(ms, silenceMs), usualMs - ms / MEMORY);
    return usualMs !== undefined && ms > silenceMs;
  }
}
