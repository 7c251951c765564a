import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import { FrameChannel } from '../frame-channel';
import type { Value } from '../model';
import type { ClientContext } from '../protocol';
import { decodeText } from '../scalars';
import { parseJson } from '../value-json';
import { spelledText } from '../value-text';
import { checkValue } from '../arguments';
import type { Route } from './board';
import { PACKAGE_NAME_CODE } from './commands';
import { encodePacket, ID_REQUEST, PacketFraming, type Packet } from './packets';
import { encodeCode } from './payload';
import type { Identity } from './tables';

const ATTEMPT_MS = 200;
const SETTLE_MS = 50;
const QUERY_WAIT_MS = 1000;
/** Enough requests to fill up a cut-off packet in the default buffer, and to try both ways after. */
const MIN_RECOVERY_ATTEMPTS = 20;
const MIN_DISCOVERY_ATTEMPTS = 4;
const FILLER = Buffer.of(0xff);
const NAME_REQUEST = encodePacket(encodeCode(PACKAGE_NAME_CODE));

/** The board on the serial line: gets in step with its parser, and carries payloads to it. */
export class Port implements Route {
  identity?: Identity;
  inStep = false;
  private readonly channel: FrameChannel<Packet>;
  /** Older firmware, and a build without an id, can only be asked for its name. */
  private hasId?: boolean;

  constructor(
    private readonly context: ClientContext,
    private readonly firmwareChanged: () => void,
  ) {
    this.channel = new FrameChannel(
      context,
      () => new PacketFraming(),
      (it) => this.takeUnasked(it),
    );
  }

  receive(bytes: Uint8Array): void {
    this.channel.receive(bytes);
  }

  close(): void {
    this.channel.flush();
  }

  /** Asks the board anew who it is. */
  async identify(exchange: Exchange): Promise<Identity> {
    // The board's greeting shows that it has started.
    const isId = ({ type }: Packet): boolean => type === 'id';
    if (!this.hasId)
      await this.channel.tryAsk(exchange, Buffer.of(), isId, this.context.bootRemainingMs());
    this.hasId = this.identity = undefined;
    return (this.identity = await this.getInStep(exchange, MIN_DISCOVERY_ATTEMPTS));
  }

  async send(exchange: Exchange, payload: Buffer, extraMs = 0): Promise<Buffer> {
    await this.prepare(exchange);
    const reply = await this.channel.ask(exchange, encodePacket(payload), isReply, extraMs);
    if (reply.type === 'data') return reply.payload;
    throw new CallError('device', `${exchange.subject}: the device refused the packet`);
  }

  async query(exchange: Exchange, payload: Buffer): Promise<Buffer | undefined> {
    await this.prepare(exchange);
    const reply = await this.channel.tryAsk(
      exchange,
      encodePacket(payload),
      isReply,
      QUERY_WAIT_MS,
    );
    if (!reply) this.inStep = false;
    return reply?.payload;
  }

  async prepare(exchange: Exchange): Promise<void> {
    if (this.inStep) return;
    const now = await this.getInStep(exchange, MIN_RECOVERY_ATTEMPTS);
    if (!this.differs(now)) return;
    this.noteChange();
    throw new CallError('refused', `${exchange.subject}: the board runs other firmware now`);
  }

  /**
   * An odd number of stray bytes makes the parser deaf, and one more cures it. A board that was
   * busy reads several tries at once and may end up deaf again, so only a plain try counts, and
   * only the first or one straight after an answer.
   */
  private async getInStep(exchange: Exchange, minAttempts: number): Promise<Identity> {
    const until = performance.now() + exchange.timeoutMs;
    const strayBefore = this.channel.strayCount;
    let waitMs = ATTEMPT_MS;
    for (
      let attempt = 0, misses = 0;
      attempt < minAttempts || performance.now() < until;
      attempt++
    ) {
      const identity = await this.tryOnce(exchange, misses, waitMs);
      if (identity && !this.hasId) await this.channel.idle(exchange, SETTLE_MS);
      if (identity && misses === 0) {
        this.inStep = true;
        return identity;
      }
      if (identity) {
        // The answer may have been a slow one to an earlier try.
        await this.channel.idle(exchange, SETTLE_MS);
        waitMs *= 2;
        minAttempts = Math.max(minAttempts, attempt + 2);
      }
      misses = identity ? 0 : misses + 1;
    }
    this.channel.flush();
    if (this.channel.strayCount > strayBefore) {
      throw exchange.garbled('the device answers, but with no valid packet; check the baud rate');
    }
    throw new CallError('timeout', `${exchange.subject}: timed out, as the device does not answer`);
  }

  private async tryOnce(
    exchange: Exchange,
    misses: number,
    waitMs: number,
  ): Promise<Identity | undefined> {
    const asksId = this.hasId ?? misses % 4 < 2;
    const request = Buffer.concat([
      misses % 2 ? FILLER : Buffer.of(),
      asksId ? ID_REQUEST : NAME_REQUEST,
    ]);
    // A late reply has the type of the answer to a request for the name, but not its text.
    const isAnswer = ({ type, payload }: Packet): boolean =>
      type === 'id' ||
      (type === 'data' &&
        !asksId &&
        (!this.identity || decodeText(payload) === this.identity.name));
    this.channel.flush();
    const answer = await this.channel.tryAsk(exchange, request, isAnswer, waitMs);
    if (!answer) return undefined;
    this.hasId = answer.type === 'id';
    return readIdentity(answer.payload);
  }

  private takeUnasked({ type, payload }: Packet): void {
    if (type === 'stream') this.context.event(...readStream(payload));
    if (type === 'data') this.context.event('late reply', Uint8Array.from(payload));
    if (type !== 'id') return;
    this.hasId = true;
    if (this.differs(readIdentity(payload))) this.noteChange();
  }

  private differs({ name, version }: Identity): boolean {
    const { identity } = this;
    return identity !== undefined && (identity.name !== name || identity.version !== version);
  }

  private noteChange(): void {
    this.identity = undefined;
    this.firmwareChanged();
  }
}

function isReply({ type }: Packet): boolean {
  return type === 'data' || type === 'refusal';
}

function readIdentity(payload: Buffer): Identity {
  const [name = '', version] = decodeText(payload).split('::');
  return { name, version };
}

/** JSON with an `event` key is that event. Anything else is `stream`, as text where it is text. */
function readStream(payload: Buffer): [name: string, value: Value] {
  const text = spelledText(payload);
  try {
    const value = checkValue({ kind: 'any' }, parseJson(text ?? ''), 'the event');
    const { event } = value as { event?: Value };
    if (typeof event === 'string') return [event, value];
  } catch {
    // Firmware may stream anything.
  }
  return ['stream', text ?? Uint8Array.from(payload)];
}
