import { CallError } from './errors';
import type { Exchange } from './exchange';
import { FrameReader, type Framing } from './frame-reader';
import type { Link } from './protocol';

/** Requests and their replies, on a line where the device may also send frames unasked. */
export class FrameLine<Frame> {
  /** How many bytes have come that were no frame. */
  strayCount = 0;
  private readonly reader: FrameReader<Frame>;
  private awaited?: { exchange: Exchange; earnedCount: number; take(frame: Frame): boolean };

  constructor(
    link: Pick<Link, 'passOn'>,
    createFraming: () => Framing<Frame>,
    unasked: (frame: Frame) => void,
  ) {
    this.reader = new FrameReader(createFraming, {
      frame: (frame) => {
        if (!this.awaited?.take(frame)) unasked(frame);
      },
      stray: (bytes) => {
        this.strayCount += bytes.length;
        link.passOn(bytes);
      },
    });
  }

  receive(bytes: Uint8Array): void {
    this.reader.push(bytes);
    const { awaited } = this;
    const { heldCount } = this.reader;
    // Only the longest frame earns time, or steady chatter would put off the timeout.
    if (!awaited || heldCount <= awaited.earnedCount) return;
    awaited.exchange.earn(heldCount - awaited.earnedCount);
    awaited.earnedCount = heldCount;
  }

  flush(): void {
    this.reader.flush();
  }

  /** Sends, and gives the first frame that `isReply` accepts. */
  async ask(
    exchange: Exchange,
    request: Uint8Array,
    isReply: (frame: Frame) => boolean,
    extraMs = 0,
  ): Promise<Frame> {
    const before = this.strayCount;
    try {
      return await this.converse(exchange, request, isReply, (reply) => {
        exchange.allow(extraMs);
        return exchange.wait(reply);
      });
    } catch (error) {
      if (!(error instanceof CallError) || error.kind !== 'timeout') throw error;
      this.flush();
      const count = this.strayCount - before;
      if (count === 0) throw error;
      throw new CallError('timeout', `${error.message} (${count} bytes came that were no reply)`);
    }
  }

  /** Like `ask`, where silence is an answer too: gives `undefined` after `waitMs`. */
  tryAsk(
    exchange: Exchange,
    request: Uint8Array,
    isReply: (frame: Frame) => boolean,
    waitMs: number,
  ): Promise<Frame | undefined> {
    return this.converse(exchange, request, isReply, (reply) => {
      exchange.allow(waitMs + exchange.timeoutMs);
      return exchange.wait(reply, waitMs);
    });
  }

  /** Lets time pass, in which every frame is taken as unasked. */
  async idle(exchange: Exchange, ms: number): Promise<void> {
    await this.tryAsk(exchange, new Uint8Array(), () => false, ms);
  }

  private async converse<T>(
    exchange: Exchange,
    request: Uint8Array,
    isReply: (frame: Frame) => boolean,
    wait: (reply: Promise<Frame>) => Promise<T>,
  ): Promise<T> {
    const reply = new Promise<Frame>((resolve) => {
      const take = (frame: Frame): boolean => {
        if (!isReply(frame)) return false;
        this.awaited = undefined;
        resolve(frame);
        return true;
      };
      this.awaited = { exchange, earnedCount: 0, take };
    });
    try {
      if (request.length > 0) await exchange.write(request);
      return await wait(reply);
    } finally {
      this.awaited = undefined;
    }
  }
}
