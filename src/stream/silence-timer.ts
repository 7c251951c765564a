/** The longest delay that a timer takes. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * Waits for input that does not come. Nearly every wait is cut short, and a new system timer for
 * each would cost as much as the rest of a small call. So the timer is kept, and set again if early.
 */
export class SilenceTimer {
  private timer?: NodeJS.Timeout;
  private firesAt = Infinity;
  private dueAt = Infinity;
  private action = (): void => {};

  /** Replaces the present wait. */
  after(ms: number, action: () => void): void {
    this.action = action;
    this.dueAt = performance.now() + ms;
    this.arm(ms);
  }

  /** For several who share one action: the earliest wait wins, and the others then ask again. */
  within(ms: number, action: () => void): void {
    if (performance.now() + ms < this.dueAt) this.after(ms, action);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.firesAt = this.dueAt = Infinity;
  }

  private arm(ms: number): void {
    if (this.dueAt >= this.firesAt) return;
    clearTimeout(this.timer);
    this.firesAt = this.dueAt;
    const fire = (): void => {
      this.firesAt = Infinity;
      // After a stall, input may be waiting behind the timer: let it in before judging silence.
      setImmediate(() => this.check());
    };
    this.timer = setTimeout(fire, Math.min(MAX_TIMER_MS, Math.ceil(ms)));
  }

  private check(): void {
    const left = this.dueAt - performance.now();
    if (left > 0) return this.arm(left);
    this.dueAt = Infinity;
    this.action();
  }
}
