import { LogDecoder, type DecoderOptions } from '../log/decoder';
import type { UnknownMessage } from '../log/events';
import { SilenceTimer } from '../stream/silence-timer';
import type { DeviceEvent } from './events';

const SHOW_OPEN_TEXT_MS = 40;
/** Longer than the gaps that USB adapters and networks put inside a frame. */
const GIVE_UP_FRAME_MS = 250;
/** The events of so few bytes are delivered while they are still in the processor's cache. */
const SLICE_BYTES = 2048;
/** The newest this many unknown messages are decoded when their descriptor comes. */
export const MAX_WAITING_UNKNOWN = 1000;

export interface LogStreamOptions extends Omit<DecoderOptions, 'emit'> {
  /** For line-oriented output: an unfinished line waits as long as an unfinished frame. */
  wholeLines?: boolean;
  /** Silences mean nothing, so a capture gives the same events however slowly it is read. */
  clockless?: boolean;
  deliver(events: DeviceEvent[]): void;
}

/** Gives a decoder its sense of time: silences, and descriptors that come late. */
export class LogStream {
  private readonly decoder: LogDecoder;
  private batch: DeviceEvent[] = [];
  private unknown: { was: UnknownMessage; receivedAt: number }[] = [];
  private readonly silence = new SilenceTimer();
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
    for (let from = 0; from < bytes.length; from += SLICE_BYTES) {
      this.decoder.push(bytes.subarray(from, from + SLICE_BYTES), at);
      this.deliver();
    }
    this.awaitSilence();
  }

  /** While the reader holds input back, silence says nothing about the device. */
  setPaused(paused: boolean): void {
    this.paused = paused;
    this.awaitSilence();
  }

  /** The line has closed: what is held will never be completed. */
  flush(): void {
    this.silence.stop();
    this.decoder.end();
    this.deliver();
  }

  dispose(): void {
    this.flush();
    this.unsubscribe();
  }

  private awaitSilence(): void {
    const { decoder, options, silence } = this;
    if (this.paused || options.clockless) return silence.stop();
    silence.after(SHOW_OPEN_TEXT_MS, () => {
      silence.after(GIVE_UP_FRAME_MS - SHOW_OPEN_TEXT_MS, () => {
        decoder.giveUpFrame();
        this.deliver();
      });
      if (options.wholeLines) decoder.pause();
      else decoder.showOpenText();
      this.deliver();
    });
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
    this.options.deliver(events);
  }
}
