import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { ClientContext } from '../protocol';
import { isNoise, noiseError } from './text';

/** The most that a text reply may hold. */
export const MAX_TEXT_BYTES = 1024 * 1024;

/** Text can hold its own end mark, so the mark counts only with this much silence behind it. */
export const AFTER_MARK_MS = 60;
/** Ends a reply that has no end mark. */
export const END_SILENCE_MS = 200;

/** Each byte of a reply extends the timeout, as at 9600 baud, to at most three times its length. */
const MS_PER_BYTE = 1.5;
/** Lets a reply that came at the last moment have its closing silence. */
const GRACE_MS = 500;

export interface Ending {
  /** How much silence would end the reply as it stands. Asked after every chunk: keep it cheap. */
  silenceMs(): number;
  /** Asked after such a silence. Default: yes. */
  isComplete?(): boolean;
}

/** A reply as it arrives. Text has no framing, so silences cut it. */
export class TextReply {
  /** How long after the request the last byte came. */
  lastByteMs = 0;
  private held = Buffer.alloc(256);
  private length = 0;

  constructor(private readonly exchange: Exchange) {}

  get bytes(): Buffer {
    return this.held.subarray(0, this.length);
  }

  /** False if the time ran out first. */
  async gather(ending: Ending, timeoutMs = this.exchange.timeoutMs): Promise<boolean> {
    const began = performance.now();
    for (let needsMore = false; ;) {
      const extraMs = Math.min(this.length * MS_PER_BYTE, 2 * timeoutMs);
      const leftMs = began + timeoutMs + extraMs - performance.now();
      const silenceMs = needsMore ? Infinity : ending.silenceMs();
      const waitMs = silenceMs <= END_SILENCE_MS ? silenceMs : Math.min(silenceMs, leftMs);
      this.exchange.allow(waitMs + GRACE_MS);
      const chunk = await this.exchange.readSome(waitMs);
      needsMore = !chunk;
      if (chunk) {
        this.add(chunk);
        this.lastByteMs = performance.now() - began;
        if (leftMs < -GRACE_MS) return false;
      } else if (silenceMs === Infinity) {
        return false;
      } else if (ending.isComplete?.() ?? true) {
        return true;
      }
    }
  }

  /** Hands the bytes outside this range to the log, and gives those inside. */
  keep(start: number, end = this.length): Buffer {
    const { bytes } = this;
    this.exchange.passOn(bytes.subarray(0, start));
    this.exchange.passOn(bytes.subarray(end));
    this.held = Buffer.alloc(0);
    this.length = 0;
    return bytes.subarray(start, end);
  }

  /** Hands what was not kept to the log. */
  release(): void {
    this.keep(0, 0);
  }

  /** Why there is no complete reply. */
  failure(missing: string): CallError {
    const { subject, timeoutMs } = this.exchange;
    if (isNoise(this.bytes)) return noiseError(subject);
    const cause = this.length > 0 ? missing : 'the device is silent';
    return new CallError('timeout', `${subject}: timed out after ${timeoutMs} ms: ${cause}`);
  }

  private add(chunk: Uint8Array): void {
    const length = this.length + chunk.length;
    if (length > MAX_TEXT_BYTES) {
      this.exchange.unread(chunk.length);
      throw this.exchange.garbled(`the reply is longer than ${MAX_TEXT_BYTES} bytes`);
    }
    if (length > this.held.length) this.held = Buffer.concat([this.bytes], 2 * length);
    this.held.set(chunk, this.length);
    this.length = length;
  }
}

/** Whatever `read` does not keep goes to the log, also when it fails. */
export async function withReply<T>(
  exchange: Exchange,
  read: (reply: TextReply) => Promise<T>,
): Promise<T> {
  const reply = new TextReply(exchange);
  try {
    return await read(reply);
  } finally {
    reply.release();
  }
}

/** Waits out the board's reset, or until it greets. The greeting goes to the log. */
export async function awaitGreeting(exchange: Exchange, context: ClientContext): Promise<void> {
  const bootMs = context.sinceStrayMs() === Infinity ? context.bootRemainingMs() : 0;
  exchange.allow(bootMs + GRACE_MS);
  await exchange.peek(1, bootMs);
  await letOutputPass(exchange, END_SILENCE_MS / 2);
}

/** Hands input to the log until a silence. It gives up on a sketch that prints all the time. */
export async function letOutputPass(exchange: Exchange, silenceMs: number): Promise<void> {
  const limitMs = 10 * silenceMs;
  const until = performance.now() + limitMs;
  exchange.allow(limitMs + silenceMs + exchange.timeoutMs);
  for (let stray; performance.now() < until && (stray = await exchange.readSome(silenceMs));) {
    exchange.passOn(stray);
  }
}
