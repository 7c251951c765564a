/** The longest delay that a timer takes. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * One timer for all waits on a line. Nearly every wait ends early, and setting and clearing a timer
 * for each would cost as much as the rest of a small call.
 */
export class Alarm {
  private timer?: NodeJS.Timeout;
  private ringsAt = Infinity;

  constructor(private readonly ring: () => void) {}

  /** It may ring sooner, for another's sake; whoever still waits then asks again. */
  ringBy(at: number, now: number): void {
    if (at >= this.ringsAt) return;
    clearTimeout(this.timer);
    this.ringsAt = at;
    const delay = Math.min(MAX_TIMER_MS, Math.ceil(at - now));
    this.timer = setTimeout(() => {
      this.ringsAt = Infinity;
      // After a stall, input may be waiting behind the timer: let it in before judging silence.
      setImmediate(this.ring);
    }, delay);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.ringsAt = Infinity;
  }
}
