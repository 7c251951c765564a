import { SilenceTimer } from '../stream/silence-timer';
import { CallError } from './errors';

/** The most that one reply may hold. */
export const MAX_REPLY_BYTES = 16 * 1024 * 1024;

/** A byte at 9600 baud, with room to spare. Each byte of a reply extends the timeout by this. */
export const MS_PER_BYTE = 1.5;

const EMPTY: Buffer = Buffer.alloc(0);

/** Where a port's bytes go. */
export interface PortOutput {
  write(bytes: Uint8Array): Promise<void>;
  /** Hands bytes that are no reply to the log, so that none vanish. */
  passOn(bytes: Uint8Array): void;
}

/** One request's use of the port. Every wait ends with a `CallError` at the timeout or an abort. */
export class Exchange {
  private buffer = EMPTY;
  private start = 0;
  private end = 0;
  private deadline: number;
  /** The deadline before any input extended it. */
  private allowedUntil: number;
  private failure?: CallError;
  /** Ends the present wait, which then looks again at what it waits for. */
  wake?: () => void;

  constructor(
    private readonly port: PortOutput,
    /** Names the request in errors. */
    readonly subject: string,
    readonly timeoutMs: number,
    readonly progress: (text: string) => void = () => {},
    /** These two are shared with the port's other exchanges. */
    private readonly silence = new SilenceTimer(),
    private readonly wakeAll = (): void => this.wake?.(),
  ) {
    this.deadline = this.allowedUntil = performance.now() + timeoutMs;
  }

  /** Sends, and starts the timeout afresh. */
  async write(bytes: Uint8Array): Promise<void> {
    if (this.failure) throw this.failure;
    this.allow(this.timeoutMs + bytes.length * MS_PER_BYTE);
    await this.wait(this.port.write(bytes)).catch((error: Error) => {
      if (error instanceof CallError) throw error;
      throw new CallError('disconnected', `${this.subject}: ${error.message}`);
    });
  }

  /** Sends even after a timeout or a cancellation, to leave the device in order. Never fails. */
  writeLast(bytes: Uint8Array): void {
    if (this.failure?.kind !== 'disconnected') this.port.write(bytes).catch(() => {});
  }

  /** Moves the timeout to at least `ms` from now. */
  allow(ms: number): void {
    this.allowedUntil = Math.max(this.allowedUntil, performance.now() + ms);
    this.deadline = Math.max(this.deadline, this.allowedUntil);
  }

  async read(count: number): Promise<Buffer> {
    if (count > MAX_REPLY_BYTES) throw this.tooLong(MAX_REPLY_BYTES);
    while (this.end - this.start < count) await this.nextChange();
    return this.take(count);
  }

  /** Consumes the delimiter, and returns what stood before it. */
  async readUntil(delimiter: number | Uint8Array, limit: number): Promise<Buffer> {
    const size = typeof delimiter === 'number' ? 1 : delimiter.length;
    for (let searched = 0; ; await this.nextChange()) {
      const held = this.buffer.subarray(this.start, this.end);
      const index = held.indexOf(delimiter, searched);
      if (index > limit || (index < 0 && held.length >= limit + size)) throw this.tooLong(limit);
      if (index >= 0) return this.take(index + size).subarray(0, index);
      searched = Math.max(0, held.length - size + 1);
    }
  }

  /** All that has arrived; `undefined` after `silenceMs` without a byte. */
  async readSome(silenceMs = Infinity): Promise<Buffer | undefined> {
    const until = performance.now() + silenceMs;
    while (this.start === this.end) {
      if (performance.now() >= until) return undefined;
      await this.nextChange(until);
    }
    return this.take(this.end - this.start);
  }

  /** All that has arrived, once anything has. */
  async readAny(): Promise<Buffer> {
    while (this.start === this.end) await this.nextChange();
    return this.take(this.end - this.start);
  }

  /** The next bytes, left unread; `undefined` if they take longer than `withinMs`. */
  async peek(count: number, withinMs = Infinity): Promise<Buffer | undefined> {
    const until = performance.now() + withinMs;
    while (this.end - this.start < count) {
      if (performance.now() >= until) return undefined;
      await this.nextChange(until);
    }
    return this.buffer.subarray(this.start, this.start + count);
  }

  /** Lets time pass without using up the timeout, and hands any input to the log. */
  async pause(ms: number): Promise<void> {
    const until = performance.now() + ms;
    this.allow(ms + this.timeoutMs);
    for (let left = ms; left > 0; left = until - performance.now()) {
      this.passOn((await this.readSome(left)) ?? EMPTY);
    }
  }

  /** See `PortOutput.passOn`. Unrelated bytes do not extend the timeout. */
  passOn(bytes: Uint8Array): void {
    this.deadline = Math.max(this.allowedUntil, this.deadline - bytes.length * MS_PER_BYTE);
    if (bytes.length > 0) this.port.passOn(bytes);
  }

  garbled(reason: string): CallError {
    return new CallError('garbled', `${this.subject}: ${reason}`);
  }

  /** Puts back the last `count` bytes of the read just made. */
  unread(count: number): void {
    this.start -= count;
  }

  /** Hands input to the log until the port has been silent for `silenceMs`. */
  async settle(silenceMs: number): Promise<void> {
    const limit = performance.now() + silenceMs + this.timeoutMs;
    this.allow(silenceMs + this.timeoutMs);
    for (let stray; (stray = await this.readSome(silenceMs));) {
      this.port.passOn(stray);
      if (performance.now() > limit) {
        throw new CallError('timeout', `${this.subject}: the device does not fall silent`);
      }
    }
  }

  /** For clients that take their own input. Gives `undefined` after `withinMs`. */
  wait<T>(promise: Promise<T>): Promise<T>;
  wait<T>(promise: Promise<T>, withinMs: number): Promise<T | undefined>;
  async wait<T>(promise: Promise<T>, withinMs = Infinity): Promise<T | undefined> {
    const until = performance.now() + withinMs;
    let settled = false;
    const finish = (): void => {
      settled = true;
      this.wake?.();
    };
    promise.then(finish, finish);
    await Promise.resolve();
    while (!settled) {
      if (performance.now() >= until) return undefined;
      await this.nextChange(until);
    }
    return promise;
  }

  receive(bytes: Uint8Array): void {
    const held = this.end - this.start;
    if (held + bytes.length > 2 * MAX_REPLY_BYTES) {
      this.abort(this.tooLong(MAX_REPLY_BYTES));
      this.port.passOn(bytes);
      return;
    }
    if (this.end + bytes.length > this.buffer.length) {
      // Earlier reads are views of the old buffer, so it is never written over.
      const grown = Buffer.allocUnsafe(2 * (held + bytes.length));
      this.buffer.copy(grown, 0, this.start, this.end);
      [this.buffer, this.start, this.end] = [grown, 0, held];
    }
    this.buffer.set(bytes, this.end);
    this.end += bytes.length;
    this.extendFor(bytes.length);
    this.wake?.();
  }

  /** Extends the timeout by what `count` more bytes take at a low baud rate. */
  extendFor(count: number): void {
    const extended = Math.min(
      performance.now() + this.timeoutMs,
      this.deadline + count * MS_PER_BYTE,
    );
    this.deadline = Math.max(this.deadline, extended);
  }

  abort(cause: CallError): void {
    this.failure ??= cause;
    this.wake?.();
  }

  /** Hands what was not read to the log. */
  finish(): void {
    if (this.end > this.start) this.port.passOn(this.take(this.end - this.start));
  }

  private take(count: number): Buffer {
    return this.buffer.subarray(this.start, (this.start += count));
  }

  private nextChange(until = Infinity): Promise<void> {
    const now = performance.now();
    if (now >= this.deadline) {
      const text = `${this.subject}: timed out, with no complete reply within ${this.timeoutMs} ms`;
      this.failure ??= new CallError('timeout', text);
    }
    if (this.failure) return Promise.reject(this.failure);
    this.silence.within(Math.min(until, this.deadline) - now, this.wakeAll);
    return new Promise((resolve) => (this.wake = resolve));
  }

  private tooLong(limit: number): CallError {
    return this.garbled(`the reply is longer than ${limit} bytes`);
  }
}
