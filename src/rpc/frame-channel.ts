import { SilenceTimer } from '../stream/silence-timer';
import { Splitter } from '../stream/splitter';
import { CallError } from './errors';
import type { Exchange, PortOutput } from './exchange';
import { holdsFrame, type Framing } from './framing';

/** After this silence, a whole frame behind an unfinished one shows that one to be false. */
const OVERTAKE_MS = 100;
/** After this silence an unfinished frame is given up. */
const GIVE_UP_MS = 2000;

/** Requests and their replies, on a port where the device may also send frames unasked. */
export class FrameChannel<Frame> {
  /** How many bytes have come that were no frame. */
  strayCount = 0;
  private readonly splitter: Splitter;
  private readonly silence = new SilenceTimer();
  private awaited?: { exchange: Exchange; longestCount: number; take(frame: Frame): boolean };

  constructor(
    port: Pick<PortOutput, 'passOn'>,
    private readonly createFraming: () => Framing<Frame>,
    unasked: (frame: Frame) => void,
  ) {
    const framing = createFraming();
    this.splitter = new Splitter([framing], {
      frame: (bytes, start, end) => {
        const frame = framing.read(bytes.subarray(start, end));
        if (!this.awaited?.take(frame)) unasked(frame);
      },
      rest: (bytes, start, end) => {
        this.strayCount += end - start;
        port.passOn(bytes.subarray(start, end));
      },
    });
  }

  receive(bytes: Uint8Array): void {
    const { splitter, silence } = this;
    splitter.push(bytes);
    const heldCount = splitter.held.length;
    if (heldCount === 0) return silence.stop();
    silence.after(OVERTAKE_MS, () => {
      if (holdsFrame(this.createFraming(), splitter.held)) this.flush();
      else silence.after(GIVE_UP_MS - OVERTAKE_MS, () => this.flush());
    });
    const { awaited } = this;
    // Only the longest frame extends the timeout, or a talkative device would extend it forever.
    if (!awaited || heldCount <= awaited.longestCount) return;
    awaited.exchange.extendFor(heldCount - awaited.longestCount);
    awaited.longestCount = heldCount;
  }

  /** Gives up waiting for the rest of a frame. */
  flush(): void {
    this.silence.stop();
    this.splitter.release('nothing');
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
      this.awaited = { exchange, longestCount: 0, take };
    });
    try {
      if (request.length > 0) await exchange.write(request);
      return await wait(reply);
    } finally {
      this.awaited = undefined;
    }
  }
}
