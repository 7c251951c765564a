import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Member, Method, Value } from '../model';
import type { Client, ClientContext, Protocol, ProtocolOptions } from '../protocol';
import { decodeText } from '../scalars';
import { TEXT_PROBE } from '../shell/probe';
import {
  AFTER_MARK_MS,
  END_SILENCE_MS,
  awaitGreeting,
  letOutputPass,
  withReply,
  type TextReply,
} from '../shell/reply';
import {
  isNoise,
  lineLimit,
  noiseError,
  textMethod,
  tooLong,
  toWords,
  withoutFinalLineEnds,
} from '../shell/text';
import { readManual } from './manual';
import {
  afterSketchOutput,
  dialectOf,
  FAILURE_WORD,
  findReply,
  LIST,
  LIST_PROBE,
  PING,
  pingAnswerAt,
  readProbeReply,
  spell,
  type Dialect,
  type Request,
} from './wire';

/** The device pauses before it reads, and on AVR no more of a request survives that. */
const AVR_REQUEST_BYTES = 64;
/** A board that is still starting loses a request, so the first is repeated after this long. */
const REPEAT_MS = 1000;
/** Longer than the device's pause, which parts a late reply from the answer to a `ping`. */
const AFTER_PING_MS = 250;
const MAX_ID = 9999;

/** Of one handshake. */
interface Tries {
  count: number;
  giveUpAt: number;
}

export const babbler: Protocol = {
  id: 'babbler',
  title: 'Babbler',
  baudRate: 9600,
  readsSource: true,
  typedByHand: true,
  detection: {
    probe: TEXT_PROBE,
    recognise(reply) {
      const variant = readProbeReply(reply)?.dialect;
      return variant && { variant };
    },
    proof(heard) {
      const text = heard.toString('latin1');
      const complains = /dontunderstand(?:"\}|<\/reply><\/cmd_reply>)?\n/.test(text);
      return complains ? { variant: dialectOf(text) } : undefined;
    },
    greeting: /babbler/i,
  },
  createClient: (context, options) => new BabblerClient(context, options),
};

class BabblerClient implements Client {
  /** Known once the device has answered. */
  private dialect?: Dialect;
  private lastId = 0;
  private readonly manuals = new Map<string, string>();

  constructor(
    private readonly context: ClientContext,
    private readonly options: ProtocolOptions,
  ) {}

  /** Bare `help` can overrun the device's reply buffer, so docs come a page at a time. */
  async discover(exchange: Exchange): Promise<Member[]> {
    const { declared = [] } = this.options;
    this.manuals.clear();
    const list = (await this.shakeHands(exchange)) ?? (await this.ask(exchange, LIST));
    const line = list.slice(list.lastIndexOf('\n') + 1);
    const listed = FAILURE_WORD.test(line) ? [] : line.split(' ').filter(Boolean);
    if (listed.length + declared.length === 0) {
      this.context.warn('The device has no help command. Any name can still be called.');
    }
    const names = listed.length ? listed : declared.map(({ name }) => name);
    return [...new Set(names)].map((name) => this.method(name));
  }

  /** The list holds only the commands that have a manual. */
  unlisted(name: string): Method | undefined {
    return name.trim() ? this.method(name) : undefined;
  }

  async call(exchange: Exchange, method: Method, args: Value[]): Promise<Value> {
    const request = { name: method.name, words: toWords(method, args) };
    await this.shakeHands(exchange);
    const text = await this.ask(exchange, request);
    if (FAILURE_WORD.test(text)) throw new CallError('device', text);
    return text;
  }

  async describe(exchange: Exchange, { name }: Member): Promise<string> {
    const known = this.manuals.get(name);
    if (known !== undefined) return known;
    await this.shakeHands(exchange);
    const page = await this.ask(exchange, { name: 'help', words: [name] });
    const manual = readManual(name, page);
    this.manuals.set(name, manual);
    return manual;
  }

  /** Without ids, the answer to a `ping` is the one sure sign that no late reply will follow. */
  async recover(exchange: Exchange): Promise<void> {
    await letOutputPass(exchange, END_SILENCE_MS);
    if (this.dialect && this.dialect !== 'json') await this.ping(exchange, this.dialect);
  }

  private method(name: string): Method {
    return textMethod(this.options.declared?.find((it) => it.name === name) ?? { name });
  }

  /** Learns the dialect. Gives the list of names, where the request for it served as the probe. */
  private async shakeHands(exchange: Exchange): Promise<string | undefined> {
    if (this.dialect) return undefined;
    await awaitGreeting(exchange, this.context);
    const { variant } = this.options;
    const giveUpAt = performance.now() + this.context.bootRemainingMs() + exchange.timeoutMs;
    const tries: Tries = { count: 0, giveUpAt };
    const askList = (line: string, how?: 'once'): Promise<ReturnType<typeof readProbeReply>> =>
      this.insist(exchange, tries, () => line, readProbeReply, how);
    let answer = variant ? undefined : await askList(LIST_PROBE, 'once');
    // A sketch may ignore what is not in its dialect, so silence is followed by the other one.
    if (!answer && (variant ?? 'json') === 'json') {
      if (await this.pingInJson(exchange, tries, variant ? undefined : 'once')) return undefined;
    }
    answer ??= await askList(`${spell('plain', LIST)}\n`);
    if (answer && answer.dialect !== 'json') {
      this.dialect = answer.dialect;
      // Tries that piled up in the board's buffer end in a cut one, which it does not understand.
      return tries.count > 1 && FAILURE_WORD.test(answer.text) ? undefined : answer.text;
    }
    const afresh = { count: 0, giveUpAt: performance.now() + exchange.timeoutMs };
    if (await this.pingInJson(exchange, afresh)) return undefined;
    throw exchange.garbled('the device refuses JSON');
  }

  /** False if the device turns out to take plain requests. */
  private async pingInJson(exchange: Exchange, tries: Tries, how?: 'once'): Promise<boolean> {
    let request = PING;
    const nextLine = (): string => `${spell('json', (request = this.numbered(PING)))}\n`;
    const read = (bytes: Buffer): boolean | undefined => {
      if (bytes.includes(`{"cmd":"ping","id":"${request.id}","reply":"`)) return true;
      const text = decodeText(bytes);
      return text.includes('dontunderstand') && dialectOf(text) !== 'json' ? false : undefined;
    };
    const speaksJson = await this.insist(exchange, tries, nextLine, read, how);
    if (speaksJson) this.dialect = 'json';
    return speaksJson ?? false;
  }

  /** Repeats a harmless request until `read` makes sense of the answer; `once`: not into silence. */
  private async insist<T>(
    exchange: Exchange,
    tries: Tries,
    nextLine: () => string,
    read: (bytes: Buffer) => T | undefined,
    how?: 'once',
  ): Promise<T | undefined> {
    return withReply(exchange, async (reply) => {
      do {
        await exchange.write(Buffer.from(nextLine()));
        // A board that kept earlier tries in its buffer answers them all.
        const silenceMs = ++tries.count > 1 ? AFTER_PING_MS : AFTER_MARK_MS;
        await gather(reply, silenceMs, () => read(reply.bytes) !== undefined, REPEAT_MS);
        const answer = read(reply.bytes);
        if (answer !== undefined) {
          reply.keep(afterSketchOutput(reply.bytes));
          return answer;
        }
        if (performance.now() >= tries.giveUpAt) {
          throw reply.failure('its answer is not from Babbler');
        }
      } while (how !== 'once' || reply.bytes.length > 0);
      return undefined;
    });
  }

  private async ask(exchange: Exchange, given: Request): Promise<string> {
    const dialect = this.dialect ?? 'plain';
    const { request, bytes } = this.encode(dialect, given);
    const text = await withReply(exchange, async (reply) => {
      await exchange.write(bytes);
      await gather(reply, AFTER_MARK_MS, () => !!findReply(reply.bytes, dialect, request));
      const found = findReply(reply.bytes, dialect, request);
      if (!found) {
        const mayBeEmpty =
          dialect === 'plain' && afterSketchOutput(reply.bytes) === reply.bytes.length;
        if (mayBeEmpty && !isNoise(reply.bytes)) return undefined;
        throw reply.failure('the reply is not complete');
      }
      if (isNoise(found.text)) throw noiseError(exchange.subject);
      reply.keep(found.start, found.end);
      return withoutFinalLineEnds(decodeText(found.text));
    });
    if (text !== undefined) return text;
    // An empty plain reply sends no byte at all, just like a dead device.
    if (await this.ping(exchange, dialect)) return '';
    const cause = `the reply took longer than ${exchange.timeoutMs} ms`;
    throw new CallError('timeout', `${exchange.subject}: timed out: ${cause}`);
  }

  /** Whether the answer came alone, with no late reply before it. */
  private ping(exchange: Exchange, dialect: Dialect): Promise<boolean> {
    return withReply(exchange, async (reply) => {
      const answerAt = (): number => pingAnswerAt(reply.bytes, dialect);
      await exchange.write(Buffer.from('ping\n'));
      await gather(
        reply,
        AFTER_PING_MS,
        () => answerAt() >= 0,
        Math.max(exchange.timeoutMs, REPEAT_MS),
      );
      const start = answerAt();
      if (start < 0) throw reply.failure('the device does not answer ping');
      const alone = !findReply(reply.bytes.subarray(0, start), 'plain', PING);
      reply.keep(start);
      return alone;
    });
  }

  /** The id and the line end are optional, so they give way where the request would not fit. */
  private encode(dialect: Dialect, given: Request): { request: Request; bytes: Buffer } {
    const limit = lineLimit(this.options, AVR_REQUEST_BYTES);
    const size = (request: Request): number => Buffer.byteLength(spell(dialect, request));
    if (size(given) > limit) throw tooLong(given.name, size(given), limit);
    const numbered = dialect === 'json' ? this.numbered(given) : given;
    const request = size(numbered) <= limit ? numbered : given;
    return { request, bytes: Buffer.from(`${spell(dialect, request)}\n`).subarray(0, limit) };
  }

  private numbered(request: Request): Request {
    this.lastId = (this.lastId % MAX_ID) + 1;
    return { ...request, id: String(this.lastId) };
  }
}

function gather(
  reply: TextReply,
  silenceMs: number,
  isComplete: () => boolean,
  timeoutMs?: number,
): Promise<boolean> {
  const ending = { silenceMs: () => (reply.bytes.length > 0 ? silenceMs : Infinity), isComplete };
  return reply.gather(ending, timeoutMs);
}
