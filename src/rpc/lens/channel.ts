import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { ClientContext } from '../protocol';
import { HEAD_BYTES, OPERATION, STATUS, WIRE_VERSION } from './packets';

const FIRST_RESEND_MS = 250;
const MIN_RESEND_MS = 15;
const MAX_RESEND_MS = 1000;
/** For a device that has shown that it polls rarely. Each needless request would cost it a poll. */
const MAX_PATIENT_RESEND_MS = 4000;
/** A byte at 115200 baud. A slower line shows in the round trips. */
const MS_PER_BYTE = 0.1;
const MAX_WINDOW = 8;
const ASK_FOR_DIGEST = Uint8Array.of(1);

export interface Reply {
  status: number;
  body: Buffer;
}

export interface Limits {
  /** Requests that may be unanswered at once. */
  window: number;
  /** For the arguments of one call, and for its result. */
  valueBytes: number;
  /** Of all descriptions. Older firmware, and firmware without members, gives none. */
  digest?: number;
}

interface Request {
  packet: Buffer;
  /** Absent once it has been sent again, since its reply then times no round trip. */
  sentAt?: number;
  firstSentAt?: number;
  answered: boolean;
  reply: Promise<Reply | Error>;
  settle(outcome: Reply | Error): void;
}

/** The device forgot its session, so a request in flight may or may not have run. */
export class DeviceReset extends CallError {
  constructor(subject: string) {
    super('device', `${subject}: the device was reset before it answered`);
  }
}

/**
 * One session, from its opening to the device's next reset. The device runs requests in the order
 * of their ids and keeps the last replies, so anything unanswered can simply be sent again.
 */
export class Channel {
  limits?: Limits;
  private opening?: Request;
  private nextId = Math.floor(Math.random() * 0x10000);
  private readonly waiting: Request[] = [];
  /** In the order of their ids, from the oldest that is unanswered. */
  private readonly sent: Request[] = [];
  private roundTripMs?: number;
  private resendMs = FIRST_RESEND_MS;
  private maxResendMs = MAX_RESEND_MS;
  private resendAt = 0;
  /** The last request that was answered only after a long time. */
  private slow?: { id: number; ms: number };
  private wasReset = false;

  constructor(private readonly context: Pick<ClientContext, 'write' | 'bootRemainingMs'>) {}

  async open(exchange: Exchange): Promise<Limits> {
    if (this.limits) return this.limits;
    exchange.allow(this.context.bootRemainingMs() + exchange.timeoutMs);
    this.opening ??= this.enqueue(OPERATION.open, [ASK_FOR_DIGEST]);
    const { body } = await this.replyTo(this.opening, exchange).catch((error: CallError) => {
      if (error.kind !== 'timeout') throw error;
      const hint = 'the firmware must call lens::begin, not beginLogs, and keep calling lens::poll';
      throw new CallError('timeout', `${error.message} (${hint})`);
    });
    if (this.limits) return this.limits;
    this.opening = undefined;
    const [version = 0] = body;
    throw exchange.garbled(
      version > WIRE_VERSION
        ? `the device speaks version ${version} of Lens, and this release ${WIRE_VERSION}: update Serial Lens`
        : 'the device does not open a session as Lens does',
    );
  }

  /** For an open channel. */
  async request(exchange: Exchange, operation: number, ...parts: Uint8Array[]): Promise<Reply> {
    if (this.wasReset) throw new DeviceReset(exchange.subject);
    const request = this.enqueue(operation, parts);
    exchange.allow(exchange.timeoutMs + request.packet.length * MS_PER_BYTE);
    try {
      return await this.replyTo(request, exchange);
    } catch (error) {
      this.withdraw(request);
      throw error;
    }
  }

  /** False if the packet shows that the device has forgotten the session. */
  receive(packet: Buffer): boolean {
    const status = packet[0] as number;
    if (status === STATUS.started && !this.limits) {
      this.resendMs = FIRST_RESEND_MS;
      this.resend();
      return true;
    }
    const id = status < STATUS.started && packet.length >= HEAD_BYTES && packet.readUInt16LE(1);
    const request = this.sent.find((it) => it.packet.readUInt16LE(1) === id);
    if (status === STATUS.started || (request && status === STATUS.closed)) {
      this.wasReset = true;
      this.failAll(new DeviceReset(''));
      return false;
    }
    if (request && !request.answered) {
      this.complete(request, { status, body: packet.subarray(HEAD_BYTES) });
    } else if (id === this.slow?.id) {
      this.bePatient(this.slow.ms);
    }
    return true;
  }

  /** A second reply shows that the first request was not lost, but waited for a poll. */
  private bePatient(roundTripMs: number): void {
    this.roundTripMs = roundTripMs;
    this.maxResendMs = MAX_PATIENT_RESEND_MS;
    this.resendMs = Math.min(2 * roundTripMs, this.maxResendMs);
    this.resendAt = performance.now() + this.resendMs;
  }

  private complete(request: Request, reply: Reply): void {
    if (request === this.opening) this.limits = readLimits(reply);
    if (request.sentAt !== undefined) {
      const ms = performance.now() - request.sentAt;
      this.roundTripMs = 0.8 * (this.roundTripMs ?? ms) + 0.2 * ms;
      this.resendMs = Math.min(MIN_RESEND_MS + 2 * this.roundTripMs, this.maxResendMs);
    }
    const waited = performance.now() - (request.firstSentAt ?? Infinity);
    if (waited > FIRST_RESEND_MS) this.slow = { id: request.packet.readUInt16LE(1), ms: waited };
    request.answered = true;
    request.settle(reply);
    if (request !== this.sent[0]) return;
    while (this.sent[0]?.answered) this.sent.shift();
    this.resendAt = performance.now() + this.resendMs;
    this.sendWaiting();
  }

  /** Whoever waits does the resending, so no timer outlives the requests. */
  private async replyTo(request: Request, exchange: Exchange): Promise<Reply> {
    for (;;) {
      const outcome = await exchange.wait(request.reply, this.resendAt - performance.now());
      if (outcome instanceof DeviceReset) throw new DeviceReset(exchange.subject);
      if (outcome instanceof Error) throw outcome;
      if (outcome) return outcome;
      if (performance.now() < this.resendAt) continue;
      this.resendMs = Math.min(1.5 * this.resendMs, this.maxResendMs);
      this.resend();
    }
  }

  private enqueue(operation: number, parts: Uint8Array[] = []): Request {
    let settle!: Request['settle'];
    const reply = new Promise<Reply | Error>((resolve) => (settle = resolve));
    const packet = Buffer.concat([Uint8Array.of(operation, 0, 0), ...parts]);
    const request = { packet, answered: false, reply, settle };
    this.waiting.push(request);
    this.sendWaiting();
    return request;
  }

  /** The device waits for its id, so an empty request takes the place of one that is given up. */
  private withdraw(request: Request): void {
    const index = this.waiting.indexOf(request);
    if (index >= 0) this.waiting.splice(index, 1);
    request.packet = Buffer.of(OPERATION.skip, ...request.packet.subarray(1, HEAD_BYTES));
    request.sentAt = undefined;
  }

  private sendWaiting(): void {
    while (this.sent.length < (this.limits?.window ?? 1)) {
      const request = this.waiting.shift();
      if (!request) return;
      request.packet.writeUInt16LE(this.nextId, 1);
      this.nextId = (this.nextId + 1) & 0xffff;
      request.sentAt = request.firstSentAt = performance.now();
      if (this.sent.push(request) === 1) this.resendAt = request.sentAt + this.resendMs;
      this.write(request);
    }
  }

  private resend(): void {
    this.resendAt = performance.now() + this.resendMs;
    for (const request of this.sent.filter(({ answered }) => !answered)) {
      request.sentAt = undefined;
      this.write(request);
    }
  }

  private write(request: Request): void {
    this.resendAt += request.packet.length * MS_PER_BYTE;
    this.context.write(request.packet).catch((cause: Error) => {
      request.settle(new CallError('disconnected', cause.message));
    });
  }

  private failAll(cause: Error): void {
    for (const request of [...this.sent.splice(0), ...this.waiting.splice(0)]) {
      request.settle(cause);
    }
  }
}

function readLimits({ status, body }: Reply): Limits | undefined {
  if (status !== STATUS.ok || body.length < 4 || body[0] !== WIRE_VERSION) return undefined;
  const [window, valueBytes] = [body.readUInt8(1), body.readUInt16LE(2)];
  if (!window || !valueBytes) return undefined;
  const digest = body.length >= 8 ? body.readUInt32LE(4) : undefined;
  return { window: Math.min(window, MAX_WINDOW), valueBytes, digest };
}
