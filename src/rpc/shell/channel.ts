import type { Exchange } from '../exchange';
import type { ShellSettings } from '../model';
import { DEFAULT_TIMEOUT_MS } from '../session';
import { AFTER_MARK_MS, END_SILENCE_MS, letOutputPass, withReply, type TextReply } from './reply';
import { cleanText, isNoise, noiseError, refusal, tooLong, withoutFinalLineEnds } from './text';

/** How long a command may print nothing before that is its result, unless the timeout is raised. */
const EMPTY_REPLY_MS = 2000;
/** No sketch keeps a shorter line. Past this, the echo is checked before the line is ended. */
const SMALLEST_BUFFER_BYTES = 15;

const USUAL_PROMPT = /^(?:\$: |(?:[\w[(][^\s<]{0,24} ?)?>{1,3} ?|\S{0,24} ?[#$] |[#$])$/;
const STATUS_LINE = /(?:^|\n)(?:OK|ERROR)\n$/;
const TAIL_BYTES = 256;

export interface Request {
  line: string;
  /** As is usual for AT commands, `OK` or `ERROR` ends its reply. */
  hasStatus?: boolean;
  /** How long the first byte may take; silence is then no error. */
  waitMs?: number;
}

interface Span {
  start: number;
  end: number;
}

/** Sends lines and cuts out their replies. Echo and prompt, if not set, show in the first reply. */
export class ShellChannel {
  private echo?: boolean;
  /** Empty for none. */
  private prompt?: string;
  private readonly lineEnd: string;
  private seenStatus = false;
  /** Sent without a line end. Not every shell can erase them, so the next echo has to show it. */
  private unendedBytes = 0;
  /** An earlier line whose reply may still come. */
  private unanswered?: Request;
  /** Until when that may be, where nothing would mark the reply as that line's. */
  private unmarkedUntil = 0;

  constructor(private readonly settings: ShellSettings) {
    // CR LF runs a line exactly once, whichever of the two ends it.
    this.lineEnd = settings.lineEnd || '\r\n';
    this.forget();
  }

  get echoes(): boolean {
    return this.echo === true;
  }

  /** For when the first reply turned out to be something else, such as a greeting. */
  forget(): void {
    this.echo = this.settings.echo;
    this.prompt = this.settings.prompt?.replace(/^[\r\n]+/, '');
  }

  /** An echo shows whose a reply is. Without one, a late reply gets some time to come and go. */
  async recover(exchange: Exchange): Promise<void> {
    const { unanswered } = this;
    if (unanswered && !this.echo && (this.prompt || unanswered.hasStatus)) {
      await withReply(exchange, (late) => {
        const silenceMs = (): number => this.endingSilence(exchange, unanswered, late.bytes);
        return late.gather({ silenceMs }, EMPTY_REPLY_MS);
      });
    }
    await letOutputPass(exchange, END_SILENCE_MS);
  }

  /** The cleaned reply; nothing if not a byte came from a shell that may rightly be silent. */
  async ask(exchange: Exchange, request: Request): Promise<string | undefined> {
    await this.outwaitUnmarked(exchange);
    return withReply(exchange, async (reply) => {
      await this.send(exchange, request.line, reply);
      const isMarked = this.echo || this.prompt || request.hasStatus;
      if (!isMarked && !request.waitMs) this.unmarkedUntil = performance.now() + EMPTY_REPLY_MS;
      const needsEcho = this.echo && this.unanswered;
      this.unanswered = request;
      const complete = await reply.gather({
        silenceMs: () => this.endingSilence(exchange, request, reply.bytes),
        isComplete: () => !needsEcho || !!findEcho(reply.bytes, request.line),
      });
      const end = complete ? reply.bytes.length : this.endAmidOutput(exchange, request, reply);
      this.unanswered = undefined;
      if (end === 0) return undefined;
      this.unmarkedUntil = 0;
      const echo = this.echoIn(reply.bytes, request.line);
      const output = reply.bytes.subarray(echo.end, end);
      if (isNoise(output)) throw noiseError(exchange.subject);
      reply.keep(echo.start, end);
      return this.withoutPrompt(cleanText(output));
    });
  }

  /** A short timeout or a cancellation gave up on a line whose output would join the next reply. */
  private async outwaitUnmarked(exchange: Exchange): Promise<void> {
    const leftMs = this.unmarkedUntil - performance.now();
    if (leftMs <= 0) return;
    exchange.allow(leftMs + exchange.timeoutMs);
    if (await exchange.peek(1, leftMs)) await letOutputPass(exchange, END_SILENCE_MS);
    this.unmarkedUntil = 0;
  }

  private async send(exchange: Exchange, line: string, reply: TextReply): Promise<void> {
    const bytes = Buffer.from(line);
    const held = this.unendedBytes;
    if (!this.echo || (bytes.length <= SMALLEST_BUFFER_BYTES && held === 0)) {
      return exchange.write(Buffer.from(line + this.lineEnd));
    }
    if (held > 0) await this.erase(exchange);
    this.unendedBytes = Math.max(held, bytes.length);
    await exchange.write(bytes);
    await reply.gather({
      silenceMs: () => (reply.bytes.length < bytes.length ? END_SILENCE_MS : 0),
    });
    // The echo stops where the sketch's buffer is full. Nothing has run yet.
    const kept = reply.bytes.length;
    if (kept > 0 && kept < bytes.length && reply.bytes.equals(bytes.subarray(0, kept))) {
      reply.keep(0);
      await this.erase(exchange);
      throw tooLong(exchange.subject, bytes.length, kept);
    }
    if (kept === 0 && held > 0) {
      const cause = 'the device may still hold a cut line, which a line end would run';
      throw refusal(exchange.subject, `${cause}; reset the board`);
    }
    this.unendedBytes = 0;
    await exchange.write(Buffer.from(this.lineEnd));
  }

  private async erase(exchange: Exchange): Promise<void> {
    await exchange.write(Buffer.alloc(this.unendedBytes, '\b'));
    await withReply(exchange, async (echo) => {
      await echo.gather({ silenceMs: () => END_SILENCE_MS });
      if (echo.bytes.every((byte) => byte === 0x08 || byte === 0x20)) echo.keep(0);
    });
  }

  private endingSilence({ timeoutMs }: Exchange, request: Request, bytes: Buffer): number {
    const emptyMs = timeoutMs > DEFAULT_TIMEOUT_MS ? timeoutMs : EMPTY_REPLY_MS;
    if (bytes.length === 0) {
      return request.waitMs ?? (this.echo || this.prompt || request.hasStatus ? Infinity : emptyMs);
    }
    const tail = cleanText(bytes.subarray(-TAIL_BYTES));
    if (this.prompt) return tail.endsWith(this.prompt) ? AFTER_MARK_MS : Infinity;
    if (request.hasStatus) {
      if (!STATUS_LINE.test(tail))
        return this.seenStatus || !tail.endsWith('\n') ? Infinity : emptyMs;
      this.seenStatus = true;
      return AFTER_MARK_MS;
    }
    const onlyEcho = this.echo !== false && `${request.line}\n`.startsWith(tail);
    return onlyEcho ? emptyMs : END_SILENCE_MS;
  }

  /** A sketch that prints by itself can leave its prompt in the middle of a line. */
  private endAmidOutput({ timeoutMs }: Exchange, request: Request, reply: TextReply): number {
    const stillTalking = reply.lastByteMs > timeoutMs / 2;
    const promptAt = this.prompt ? reply.bytes.lastIndexOf(`\n${this.prompt}`) : -1;
    if (stillTalking && promptAt >= 0) return promptAt + 1;
    if (this.prompt) throw reply.failure(`no prompt ${JSON.stringify(this.prompt)} ends the reply`);
    if (stillTalking) throw reply.failure('the device does not fall silent');
    throw reply.failure(request.hasStatus ? 'no OK or ERROR ends the reply' : 'no echo came');
  }

  private echoIn(bytes: Buffer, line: string): Span {
    const own = this.echo === false ? undefined : findEcho(bytes, line);
    if (!isNoise(bytes)) this.echo ??= own !== undefined;
    // An echo may differ from what was sent.
    return own ?? { start: 0, end: this.echo ? bytes.indexOf('\n') + 1 : 0 };
  }

  private withoutPrompt(text: string): string {
    const lastLine = text.slice(text.lastIndexOf('\n') + 1);
    this.prompt ??= USUAL_PROMPT.test(lastLine) ? lastLine : '';
    const end = text.endsWith(this.prompt) ? text.length - this.prompt.length : text.length;
    return withoutFinalLineEnds(text.slice(0, end));
  }
}

/** The echo of a line, with its line end. A prompt may stand before it. */
function findEcho(bytes: Buffer, line: string): Span | undefined {
  const length = Buffer.byteLength(line);
  for (let at = -1; (at = bytes.indexOf(line, at + 1)) >= 0;) {
    const lineEnd = /^\r?\n/.exec(bytes.toString('latin1', at + length, at + length + 2))?.[0];
    if (!lineEnd) continue;
    const before = cleanText(bytes.subarray(Math.max(0, at - TAIL_BYTES), at));
    const lead = before.slice(before.lastIndexOf('\n') + 1);
    if (lead === '' || USUAL_PROMPT.test(lead))
      return { start: at, end: at + length + lineEnd.length };
  }
  return undefined;
}
