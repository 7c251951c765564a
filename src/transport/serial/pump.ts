import { readSync, writeSync } from 'node:fs';
import type { NativePort, Poller } from './binding';

const READ_BYTES = 64 * 1024;
const READABLE = 1;
const WRITABLE = 2;

/** Moves the bytes of an open port. It starts paused. */
export interface Pump {
  write(bytes: Uint8Array): Promise<void>;
  setPaused(paused: boolean): void;
  /** Rejects the writes that wait. The port may be closed right after it. */
  stop(cause: Error): void;
}

export interface PumpListener {
  data(bytes: Uint8Array): void;
  lost(): void;
}

interface PendingWrite {
  rest: Uint8Array;
  resolve(): void;
  reject(cause: Error): void;
}

/**
 * For Linux and macOS. The descriptor never blocks, so it is read and written right here:
 * `serialport` sends each operation through the thread pool, which halves the rate of small calls.
 */
export class DescriptorPump implements Pump {
  private readonly buffer = Buffer.allocUnsafe(READ_BYTES);
  private readonly writes: PendingWrite[] = [];
  private paused = true;
  private stopped?: Error;

  constructor(
    private readonly fd: number,
    private readonly poller: Poller,
    private readonly listener: PumpListener,
  ) {
    poller.on('readable', (failure) => {
      if (!failure) return this.read();
      // What came before the hang-up can still be read.
      while (this.readOnce());
      this.lose();
    });
    poller.on('writable', () => this.flush());
  }

  write(bytes: Uint8Array): Promise<void> {
    if (this.stopped) return Promise.reject(this.stopped);
    return new Promise((resolve, reject) => {
      if (this.writes.push({ rest: bytes, resolve, reject }) > 1) return;
      this.writeWhatFits();
      if (this.writes.length > 0) this.poll();
    });
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    this.poll();
  }

  stop(cause: Error): void {
    this.stopped = cause;
    this.poller.removeAllListeners();
    for (const write of this.writes.splice(0)) write.reject(cause);
  }

  private read(): void {
    if (!this.paused) this.readOnce();
    this.poll();
  }

  private readOnce(): boolean {
    const count = this.attempt(() => readSync(this.fd, this.buffer, 0, READ_BYTES, null));
    if (count === 0) this.lose();
    if (count) this.listener.data(Buffer.from(this.buffer.subarray(0, count)));
    return Boolean(count);
  }

  private flush(): void {
    this.writeWhatFits();
    this.poll();
  }

  private writeWhatFits(): void {
    while (this.writes[0]) {
      const write = this.writes[0];
      const count = this.attempt(() => writeSync(this.fd, write.rest));
      if (count === undefined) return;
      if (count < write.rest.length) {
        write.rest = write.rest.subarray(count);
        return;
      }
      this.writes.shift()?.resolve();
    }
  }

  /** Each request to the poller replaces the last, so it always names all that we wait for. */
  private poll(): void {
    if (this.stopped) return;
    this.poller.poll((this.paused ? 0 : READABLE) | (this.writes.length > 0 ? WRITABLE : 0));
  }

  private attempt(operation: () => number): number | undefined {
    try {
      return this.stopped ? undefined : operation();
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      if (code !== 'EAGAIN' && code !== 'EINTR') this.lose();
      return undefined;
    }
  }

  private lose(): void {
    if (!this.stopped) this.listener.lost();
  }
}

/** For Windows, where a port has no descriptor to poll. */
export class BindingPump implements Pump {
  private readonly buffer = Buffer.allocUnsafe(READ_BYTES);
  private lastWrite: Promise<unknown> = Promise.resolve();
  private paused = true;
  private reading = false;
  private stopped?: Error;

  constructor(
    private readonly port: NativePort,
    private readonly listener: PumpListener,
  ) {}

  write(bytes: Uint8Array): Promise<void> {
    // The binding takes one write at a time.
    const written = this.lastWrite.then(() => {
      if (this.stopped) throw this.stopped;
      return this.port.write(Buffer.from(bytes));
    });
    this.lastWrite = written.catch(() => this.lose());
    return written;
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    if (!this.reading) void this.read();
  }

  stop(cause: Error): void {
    this.stopped = cause;
  }

  private async read(): Promise<void> {
    this.reading = true;
    while (!this.paused && !this.stopped) {
      const result = await this.port.read(this.buffer, 0, READ_BYTES).catch(() => this.lose());
      if (result && !this.stopped) {
        this.listener.data(Buffer.from(this.buffer.subarray(0, result.bytesRead)));
      }
    }
    this.reading = false;
  }

  private lose(): void {
    if (!this.stopped) this.listener.lost();
  }
}
