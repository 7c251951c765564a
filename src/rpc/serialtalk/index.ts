import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import { FrameChannel } from '../frame-channel';
import type { Member, Method, Value } from '../model';
import type { Client, ClientContext, Protocol, ProtocolOptions } from '../protocol';
import { unwrapItems } from '../struct';
import { formatValue } from '../value-text';
import {
  builtInEncoding,
  COUNT_COMMAND,
  methodNamed,
  MODULE_COMMAND,
  NAME_COMMAND,
} from './commands';
import { detection } from './detection';
import { encodeFrame, FRAMING, isName, type Frame } from './frames';
import { answerCall } from './host-calls';
import { decodePayload, encodeArguments, formatOf, type Dialect } from './payload';

const MAX_COMMANDS = 4096;
/** How many of the device's calls may be with the host's handlers at once. */
const MAX_OPEN_CALLS = 64;
/** The device waits 1500 ms for an answer, and as long for the rest of a cut-off frame. */
const DEVICE_PATIENCE_MS = 1700;
const REPLY_NAME = /(ack|err)$/;

export const serialTalk: Protocol = {
  id: 'serialtalk',
  title: 'SerialTalk',
  baudRate: 115200,
  readsSource: true,
  encodings: ['repr', 'raw'],
  otherEncodings: 'a struct format, such as <2h',
  detection,
  createClient: (context, options) => new SerialTalkClient(context, options),
};

class SerialTalkClient implements Client {
  private readonly channel: FrameChannel<Frame>;
  /** Unknown until the source or the device shows it. */
  private dialect?: Dialect;
  private inStep = true;
  private closed = false;
  /** By name, how many replies may still come that nobody waits for. */
  private readonly owed = new Map<string, number>();
  private readonly openCalls = new Set<Promise<void>>();

  constructor(
    private readonly context: ClientContext,
    private readonly options: ProtocolOptions,
  ) {
    if (options.variant === 'cpp') this.dialect = 'cpp';
    this.channel = new FrameChannel(
      context,
      () => FRAMING,
      (frame) => this.takeUnasked(frame),
    );
  }

  receive(bytes: Uint8Array): void {
    this.channel.receive(bytes);
  }

  async discover(exchange: Exchange): Promise<Member[]> {
    const docs = new Map(this.options.declared?.map(({ name, doc }) => [name, doc]));
    const listed = this.options.variant === 'cpp' ? undefined : await this.list(exchange);
    return [...new Set(listed ?? docs.keys())].map((name) => methodNamed(name, docs.get(name)));
  }

  /** The work is left to the next call, since a discovery gets in step by itself. */
  recover(): Promise<void> {
    this.inStep = false;
    return Promise.resolve();
  }

  async call(
    exchange: Exchange,
    { name }: Method,
    args: Value[],
    encoding?: string,
  ): Promise<Value> {
    const request = this.encode(name, args, encoding);
    await this.prepare(exchange, this.owed.has(name));
    const result = await this.request(exchange, name, request);
    if (name === MODULE_COMMAND && this.dialect === 'python') this.context.membersChanged('added');
    return result;
  }

  async notify(
    exchange: Exchange,
    { name }: Method,
    args: Value[],
    encoding?: string,
  ): Promise<void> {
    const request = this.encode(name, args, encoding);
    await this.prepare(exchange, false);
    this.owed.set(name, (this.owed.get(name) ?? 0) + 1);
    await exchange.write(request);
  }

  unlisted(name: string): Method | undefined {
    return isName(name) ? methodNamed(name) : undefined;
  }

  close(): void {
    this.closed = true;
    this.channel.flush();
  }

  private encode(name: string, args: Value[], encoding?: string): Buffer {
    const dialect = this.dialect ?? 'cpp';
    const builtIn = dialect === 'python' ? builtInEncoding(name, args) : undefined;
    // Views send the first choice unless the user makes another.
    const chosen = encoding === 'repr' ? undefined : encoding;
    return encodeFrame(name, encodeArguments(args, dialect, chosen ?? builtIn));
  }

  private async list(exchange: Exchange): Promise<string[] | undefined> {
    await this.channel.idle(exchange, this.context.bootRemainingMs());
    const strayBefore = this.channel.strayCount;
    const count = await this.askCount(
      exchange,
      Math.min(exchange.timeoutMs, DEVICE_PATIENCE_MS),
      2,
    );
    if (count === undefined) return this.doWithoutList(exchange, strayBefore);
    if (typeof count !== 'number' || !(count >= 0 && count <= MAX_COMMANDS)) {
      throw exchange.garbled(`the number of commands is not from 0 to ${MAX_COMMANDS}`);
    }
    const names: string[] = [];
    for (let index = 0; index < count; index++) {
      exchange.progress(`Listing command ${index + 1} of ${count}`);
      await this.prepare(exchange, false);
      const name = await this.request(exchange, NAME_COMMAND, this.encode(NAME_COMMAND, [index]));
      if (typeof name !== 'string') throw exchange.garbled(`command ${index} has no name`);
      names.push(name);
    }
    return names;
  }

  private doWithoutList(exchange: Exchange, strayBefore: number): undefined {
    this.channel.flush();
    if (this.dialect === 'python') throw silence(exchange);
    if (this.channel.strayCount > strayBefore && !this.options.declared?.length) {
      const advice = 'check the baud rate, and that its command loop runs';
      throw exchange.garbled(`the device answers, but not in SerialTalk; ${advice}`);
    }
    this.context.warn(
      "The device does not answer the request for its commands. It is taken to run UartRemote's " +
        'C++ library, whose commands can only be called by name.',
    );
    return undefined;
  }

  /** The device answers in order, so every earlier reply has come when this one has. */
  private async askCount(
    exchange: Exchange,
    waitMs: number,
    tries: number,
  ): Promise<Value | undefined> {
    const request = this.encode(COUNT_COMMAND, []);
    for (let tried = 0; tried < tries; tried++) {
      this.channel.flush();
      const reply = await this.channel.tryAsk(exchange, request, repliesTo(COUNT_COMMAND), waitMs);
      if (!reply) continue;
      this.dialect = 'python';
      this.inStep = true;
      this.owed.clear();
      return resultOf(reply, COUNT_COMMAND);
    }
    return undefined;
  }

  private async prepare(exchange: Exchange, mayGetOldReply: boolean): Promise<void> {
    if (this.openCalls.size > 0) {
      // A device that waits for the host's answer would take this request for it.
      exchange.allow(DEVICE_PATIENCE_MS + exchange.timeoutMs);
      await exchange.wait(Promise.all(this.openCalls), DEVICE_PATIENCE_MS);
    }
    if (this.dialect === 'python') {
      if (this.inStep && !mayGetOldReply) return;
      const tries = Math.max(2, Math.ceil(exchange.timeoutMs / DEVICE_PATIENCE_MS));
      if ((await this.askCount(exchange, DEVICE_PATIENCE_MS, tries)) === undefined) {
        throw silence(exchange);
      }
    } else if (!this.inStep || mayGetOldReply) {
      // Nothing harmless can be asked, so a late reply is only given time to come.
      await this.channel.idle(exchange, DEVICE_PATIENCE_MS);
      this.channel.flush();
      this.inStep = true;
      this.owed.clear();
    }
  }

  private async request(exchange: Exchange, name: string, request: Buffer): Promise<Value> {
    const isNamedReply = repliesTo(name);
    // A C++ sketch replies under any name that it likes.
    const isReply = (frame: Frame): boolean =>
      isNamedReply(frame) ||
      (this.dialect !== 'python' &&
        !this.options.handlers?.has(frame.name) &&
        !this.owed.has(frame.name.replace(REPLY_NAME, '')));
    const reply = await this.channel.ask(exchange, request, isReply);
    if (formatOf(reply.payload) === 'repr') this.dialect ??= 'python';
    return resultOf(reply, name);
  }

  private takeUnasked({ name, payload }: Frame): void {
    const args = decodePayload(payload);
    const handler = this.options.handlers?.get(name);
    // To answer a reply would start an endless round of complaints.
    if (REPLY_NAME.test(name) && !handler) return this.takeStrayReply(name, unwrapItems(args));
    this.context.event(name, unwrapItems(args));
    if (this.closed || this.openCalls.size >= MAX_OPEN_CALLS) return;
    if (formatOf(payload) === 'repr') this.dialect ??= 'python';
    const answering = answerCall(name, args, handler, this.dialect ?? 'python')
      .then((frame) => (this.closed ? undefined : this.context.write(frame)))
      .catch((error: Error) => this.context.warn(`${name} could not be answered: ${error.message}`))
      .finally(() => this.openCalls.delete(answering));
    this.openCalls.add(answering);
  }

  private takeStrayReply(replyName: string, value: Value): void {
    const name = replyName.replace(REPLY_NAME, '');
    const owed = this.owed.get(name) ?? 0;
    if (owed > 1) this.owed.set(name, owed - 1);
    else this.owed.delete(name);
    if (owed > 0 && replyName.endsWith('err')) this.context.warn(`${name}: ${formatValue(value)}`);
    else this.context.event(replyName, value);
  }
}

function repliesTo(name: string): (frame: Frame) => boolean {
  return (frame) => frame.name === `${name}ack` || frame.name === `${name}err`;
}

function resultOf(reply: Frame, name: string): Value {
  const value = unwrapItems(decodePayload(reply.payload));
  if (reply.name === `${name}err`) throw new CallError('device', formatValue(value));
  return value;
}

function silence({ subject }: Exchange): CallError {
  return new CallError('timeout', `${subject}: timed out, as the device does not answer`);
}
