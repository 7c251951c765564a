import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Member, Method, Value } from '../model';
import type { Client, DeclaredCommand, ClientContext, ProtocolOptions } from '../protocol';
import { ShellChannel } from './channel';
import { readFreeListing } from './free-listing';
import type { Ask, Profile } from './profile';
import { AFTER_MARK_MS, awaitGreeting, letOutputPass } from './reply';
import { lineLimit, refusal, textMethod, tooLong, toWords } from './text';

/** A board that is still starting loses a line, so the list command is repeated after this long. */
const LIST_WAIT_MS = 1000;
/** Stray bytes in the device's buffer spoil one try, and a late greeting another. */
const LIST_TRIES = 3;

/** A line end would start a second command; others erase, or end the text early. */
const CONTROL_CHARACTER = /[^\P{Cc}\t]/u;

/** The engine behind every line shell. */
export class ShellClient implements Client {
  private readonly channel: ShellChannel;
  private commands: DeclaredCommand[];
  private greeted = false;
  private warnedOfSilence = false;

  constructor(
    private readonly context: ClientContext,
    private readonly options: ProtocolOptions,
    private readonly profile: Profile,
  ) {
    this.channel = new ShellChannel(options.shell ?? {});
    this.commands = options.declared ?? [];
  }

  async discover(exchange: Exchange): Promise<Member[]> {
    const { declared = [], shell } = this.options;
    await this.awaitTurn(exchange);
    const listCommand = shell?.listCommand ?? this.profile.listCommand;
    const listed = listCommand ? await this.list(exchange, listCommand) : [];
    const docs = new Map(declared.map(({ name, doc }) => [name, doc]));
    this.commands = listed.length
      ? listed.map((it) => ({ ...it, doc: it.doc || docs.get(it.name) }))
      : declared;
    if (this.commands.length === 0) {
      this.context.warn(
        'The device lists no commands, and no source with registrations was found. Any name can still be called.',
      );
    }
    return this.commands.map((command) => this.method(command));
  }

  unlisted(name: string): Method | undefined {
    if (!name.trim()) return undefined;
    return this.method(this.options.declared?.find((it) => it.name === name) ?? { name });
  }

  recover(exchange: Exchange): Promise<void> {
    return this.channel.recover(exchange);
  }

  async call(exchange: Exchange, method: Method, args: Value[]): Promise<Value> {
    const { name } = method;
    const line = this.compose(name, toWords(method, args));
    await this.awaitTurn(exchange);
    await this.checkSketchBuffer(exchange, Buffer.byteLength(line));
    const hasStatus = this.profile.hasStatus?.(name);
    const reply = await this.channel.ask(exchange, { line, hasStatus });
    if (reply === undefined) this.warnOfSilence(name);
    if (reply && this.profile.failure.test(reply)) throw new CallError('device', reply);
    return reply ?? '';
  }

  private get delimiter(): string {
    return this.options.shell?.delimiter ?? this.profile.delimiter;
  }

  private method(command: DeclaredCommand): Method {
    const method = textMethod(command);
    const { rest } = method;
    return rest && this.delimiter === ''
      ? { ...method, rest: { ...rest, undivided: true } }
      : method;
  }

  private compose(name: string, words: string[]): string {
    const { options, profile, delimiter } = this;
    const line = profile.joinsName
      ? name + words.join(delimiter)
      : [name, ...words].join(delimiter);
    const { lineEnd } = options.shell ?? {};
    if (/[\r\n]/.test(line) || (lineEnd && line.includes(lineEnd))) {
      throw refusal(name, 'a line end inside the line would start a second command');
    }
    if (CONTROL_CHARACTER.test(line)) throw refusal(name, 'a line cannot hold control characters');
    const known = options.declared?.length ? options.declared : this.commands;
    const objection = profile.objection?.(name, words, known);
    if (objection) throw refusal(name, objection);
    const [length, limit] = [Buffer.byteLength(line), lineLimit(options, profile.limit)];
    if (length > limit) throw tooLong(name, length, limit);
    return line;
  }

  /** With an echo, the channel does this check. */
  private async checkSketchBuffer(exchange: Exchange, length: number): Promise<void> {
    const { shell, bufferLimit } = this.options;
    if (shell?.limit ?? bufferLimit ?? this.channel.echoes) return;
    const kept = await this.profile.measure?.(length, this.asker(exchange));
    if (kept !== undefined && kept < length) throw tooLong(exchange.subject, length, kept);
  }

  private async list(exchange: Exchange, line: string): Promise<DeclaredCommand[]> {
    const { profile } = this;
    const ask = this.asker(exchange);
    const giveUpAt = performance.now() + exchange.timeoutMs;
    let [answers, silences] = [0, 0];
    for (;;) {
      const reply = await ask(line).catch((error: CallError) => {
        // Shells repeat the stray bytes that they were sent.
        if (error.kind !== 'garbled' || answers > 0) throw error;
        return '';
      });
      if (reply === undefined) {
        if (!profile.alwaysAnswers && (++silences > 1 || this.sourceLacks(line))) return [];
        if (!profile.alwaysAnswers || performance.now() < giveUpAt) continue;
        const cause = `the device does not answer ${line}. Check the protocol and the baud rate`;
        throw new CallError('timeout', `${exchange.subject}: timed out: ${cause}`);
      }
      const own = line === profile.listCommand && (await profile.readListing?.(reply, ask));
      if (own) return own;
      const failed = profile.failure.test(reply);
      if (failed && reply.split(/[\s']/).includes(line)) return [];
      const found = failed ? [] : readFreeListing(reply);
      if ((found.length > 1 && !profile.readListing) || ++answers === LIST_TRIES) return found;
      // It may have been the greeting.
      if (!failed) exchange.passOn(Buffer.from(`${reply}\n`));
      this.channel.forget();
    }
  }

  private sourceLacks(command: string): boolean {
    const { declared = [] } = this.options;
    return declared.length > 0 && declared.every(({ name }) => name !== command);
  }

  private asker(exchange: Exchange): Ask {
    return (line) => this.channel.ask(exchange, { line, waitMs: LIST_WAIT_MS });
  }

  /** Keeps the greeting, and the rest of any output that is under way, out of the reply. */
  private async awaitTurn(exchange: Exchange): Promise<void> {
    if (!this.greeted) await awaitGreeting(exchange, this.context);
    else if (this.context.sinceStrayMs() < AFTER_MARK_MS)
      await letOutputPass(exchange, AFTER_MARK_MS);
    this.greeted = true;
  }

  private warnOfSilence(name: string): void {
    if (this.warnedOfSilence) return;
    this.warnedOfSilence = true;
    this.context.warn(
      `${name} printed nothing. Without echo or prompt, that looks the same as a device that does not listen.`,
    );
  }
}
