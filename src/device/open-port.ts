import { LOG_FORMATS } from '../log/formats';
import type { PortOutput } from '../rpc/exchange';
import type { ClientContext, Protocol } from '../rpc/protocol';
import { Session } from '../rpc/session';
import { gatheredWrites } from './gathered-writes';

const MAX_GREETING_BYTES = 4096;

/** One opening of a port, as protocols see it: its turns, its start and what was said unasked. */
export class OpenPort {
  readonly session = new Session(this);
  /** What the device said before anything was sent to it. */
  greeting: Uint8Array = new Uint8Array();
  private listening = true;
  private strayAt = -Infinity;
  private readonly bootedAt: number;

  constructor(
    private readonly output: PortOutput,
    bootMs: number,
  ) {
    this.bootedAt = performance.now() + bootMs;
  }

  bootRemainingMs(): number {
    return Math.max(0, this.bootedAt - performance.now());
  }

  write(bytes: Uint8Array): Promise<void> {
    this.listening = false;
    return this.output.write(bytes);
  }

  passOn(bytes: Uint8Array): void {
    this.strayAt = performance.now();
    this.output.passOn(bytes);
  }

  /** A carried protocol gets its packets from the log's decoder. */
  receive(bytes: Uint8Array, protocol: Protocol | undefined): void {
    if (this.listening) {
      this.greeting = Buffer.concat([this.greeting, bytes]).subarray(0, MAX_GREETING_BYTES);
      this.listening = this.greeting.length < MAX_GREETING_BYTES;
    }
    if (protocol?.carrier) this.passOn(bytes);
    else this.session.receive(bytes);
  }

  contextFor(
    protocol: Protocol,
    news: Pick<ClientContext, 'warn' | 'event' | 'membersChanged'>,
  ): ClientContext {
    const carrier = LOG_FORMATS.find(({ id }) => id === protocol.carrier);
    const writeFrame = gatheredWrites((bytes) => this.write(bytes));
    return {
      bootRemainingMs: () => this.bootRemainingMs(),
      write: (bytes) => (carrier?.wrap ? writeFrame(carrier.wrap(bytes)) : this.write(bytes)),
      passOn: (bytes) => this.passOn(bytes),
      sinceStrayMs: () => performance.now() - this.strayAt,
      ...news,
    };
  }
}
