import type { DeviceEvent } from '../device/events';
import { SilenceTimer } from '../stream/silence-timer';

/** How long a board may take from its boot text to its first message, and what it may say meanwhile. */
export const BOOT_MS = 3000;
export const MAX_BOOT_EVENTS = 10_000;

/** Picks the events up to the Nth message. For a board that sends none, its lines of text count. */
export class Count {
  reached = false;
  private messages = 0;
  private lines = 0;
  /** What came after the last wanted line. It is shown only if a message proves it boot text. */
  private held?: DeviceEvent[];
  private readonly timer = new SilenceTimer();

  constructor(
    private readonly wanted: number,
    /** Whether the board may be running log calls. A simulated one brings its own as it opens. */
    private readonly mayLog: () => boolean,
    private readonly done: () => void,
  ) {}

  take(events: readonly DeviceEvent[]): DeviceEvent[] {
    const shown: DeviceEvent[] = [];
    for (const event of events) {
      if (this.reached) break;
      if (event.kind === 'message' || event.kind === 'unknown') {
        shown.push(...(this.held ?? []), event);
        this.held = undefined;
        this.timer.stop();
        if (++this.messages === this.wanted) this.reach();
      } else if (this.held) {
        if (this.held.push(event) > MAX_BOOT_EVENTS) this.reach();
      } else {
        shown.push(event);
        if (event.kind === 'text' && !event.open && this.messages === 0) this.countLine();
      }
    }
    return shown;
  }

  /** No message will come any more. */
  end(): void {
    if (this.held) this.reach();
  }

  private countLine(): void {
    if (++this.lines < this.wanted) return;
    if (!this.mayLog()) return this.reach();
    this.held = [];
    this.timer.after(BOOT_MS, () => this.reach());
  }

  private reach(): void {
    this.reached = true;
    this.timer.stop();
    this.done();
  }
}
