import { LogDecoder, type DecoderOptions } from '../log/decoder';
import type { UnknownMessage } from '../log/events';
import type { DeviceEvent } from './events';

const SHOW_OPEN_TEXT_MS = 40;
/** Longer than the gaps that USB adapters and networks put inside a frame. */
const GIVE_UP_FRAME_MS = 250;
/** The newest this many unknown messages are decoded when their descriptor comes. */
export const MAX_WAITING_UNKNOWN = 1000;

export interface LogStreamOptions extends Omit<DecoderOptions, 'emit'> {
  /** For line-oriented output: an unfinished line waits as long as an unfinished frame. */
  wholeLines?: boolean;
  deliver(events: DeviceEvent[], at: number): void;
}

/** Gives a decoder its sense of time: silences, and descriptors that come late. */
export class LogStream {
  private readonly decoder: LogDecoder;
  private batch: DeviceEvent[] = [];
  private unknown: { was: UnknownMessage; receivedAt: number }[] = [];
  private silence?: NodeJS.Timeout;
  private pushes = 0;
  private paused = false;
  private readonly unsubscribe: () => void;

  constructor(private readonly options: LogStreamOptions) {
    this.decoder = new LogDecoder({
      ...options,
      emit: (event) => {
        this.batch.push(event);
        if (event.kind === 'unknown' && event.retry) this.remember(event);
      },
    });
    this.unsubscribe = options.catalog.onChange(() => this.retryUnknown());
  }

  push(bytes: Uint8Array, at: number): void {
    this.pushes++;
    this.decoder.push(bytes, at);
    this.deliver();
    this.awaitSilence();
  }

  /** While the reader holds input back, silence says nothing about the device. */
  setPaused(paused: boolean): void {
    this.paused = paused;
    this.pushes++;
    this.awaitSilence();
  }

  /** The line has closed: what is held will never be completed. */
  flush(): void {
    this.pushes++;
    clearTimeout(this.silence);
    this.decoder.end();
    this.deliver();
  }

  dispose(): void {
    this.flush();
    this.unsubscribe();
  }

  private awaitSilence(): void {
    clearTimeout(this.silence);
    if (this.paused) return;
    this.afterSilence(SHOW_OPEN_TEXT_MS, () => {
      if (!this.options.wholeLines) this.decoder.showOpenText();
      this.afterSilence(GIVE_UP_FRAME_MS - SHOW_OPEN_TEXT_MS, () => this.decoder.giveUpFrame());
    });
  }

  private afterSilence(ms: number, action: () => void): void {
    const pushes = this.pushes;
    const check = (): void => {
      if (pushes !== this.pushes) return;
      action();
      this.deliver();
    };
    // After a stall, input may be waiting behind the timer: let it in first.
    this.silence = setTimeout(() => setImmediate(check), ms);
  }

  private remember(was: UnknownMessage): void {
    this.unknown.push({ was, receivedAt: Date.now() });
    if (this.unknown.length >= 2 * MAX_WAITING_UNKNOWN) this.unknown.splice(0, MAX_WAITING_UNKNOWN);
  }

  private retryUnknown(): void {
    this.unknown = this.unknown.filter(({ was, receivedAt }) => {
      const message = was.retry?.();
      if (message) this.batch.push({ kind: 'late', message, was, receivedAt });
      return !message;
    });
    this.deliver();
  }

  private deliver(): void {
    if (this.batch.length === 0) return;
    const events = this.batch;
    this.batch = [];
    this.options.deliver(events, Date.now());
  }
}
