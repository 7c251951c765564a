import type { Exchange } from '../exchange';
import { MAGIC } from '../simplerpc/listing';
import { LINE_END, probes, TEXT, type Probe, type Step } from './probes';
import { recogniseOldList, recogniseProof, type Verdict } from './signs';

/** What is known of the device beside its answers. */
export interface Surroundings {
  greeting(): Uint8Array;
  bootRemainingMs(): number;
  /** The protocol that the log's frames prove, in these bytes or by now. */
  carried(heard: Uint8Array): string | undefined;
  framed: (protocolId: string, packet: Uint8Array) => Uint8Array;
  /** The ids of the protocols that the project's source uses. */
  libraries(): Promise<string[]>;
}

/**
 * A board that is still starting is as silent as one with another protocol, and would run whatever
 * came next. So until this long after the beginning, nothing but `ff` is sent.
 */
const START_MS = 4000;
const FF_WAIT_MS = 250;
/**
 * Before each other request `ff` is tried again, at ever shorter notice, so that the time at risk
 * is hardly more than the line's own delay.
 */
const GUARD_WAITS_MS = [60, 20, 6, 2];

const SILENCE_MS = 60;
/** How long an answer may go on, for devices that never stop talking. */
const ANSWER_MS = { short: 100, bulky: 1500, listing: 60_000 };
const MAX_HEARD_BYTES = 1024 * 1024;
/** A sign may be cut in two by the end of a wait. */
const OVERLAP_BYTES = 300;

/** What can stay silent through every probe. */
const SILENT = ['erriez', 'commandhandler', 'serialtalk'];

/** Finds out which protocol a device speaks, without running any of its methods. */
export function detect(exchange: Exchange, known: Surroundings): Promise<Verdict> {
  return new Detection(exchange, known).run();
}

class Detection {
  /** It repeats its input, which only a shell does. */
  private echoes = false;
  /** How often it said something that answers nothing. Once may be its greeting. */
  private strayBursts = 0;
  private recent: Buffer = Buffer.alloc(0);
  /** What the answers so far suggest, without proving it. */
  private hint?: Verdict;

  constructor(
    private readonly exchange: Exchange,
    private readonly known: Surroundings,
  ) {}

  async run(): Promise<Verdict> {
    const startedAt = performance.now() + START_MS;
    const early = (await this.awaitBoot()) ?? (await this.ruleOutSimpleRpc(startedAt));
    if (early) return early;
    const libraries = await this.known.libraries();
    if (!this.echoes && libraries.join() === 'simplerpc') {
      const doubt =
        'the source uses simpleRPC, but the device does not answer it; check the baud rate';
      return { candidates: ['simplerpc'], doubt };
    }
    for (const probe of likeliestFirst(
      probes(this.known.framed),
      this.echoes ? TEXT.finds : libraries,
    )) {
      this.exchange.progress(`Trying ${probe.title}`);
      for (const step of probe.steps) {
        const verdict = await this.guarded(step);
        if (verdict) return verdict;
      }
    }
    const late = await this.guarded(LINE_END);
    return late ?? this.undecided(libraries);
  }

  private async awaitBoot(): Promise<Verdict | undefined> {
    const { known } = this;
    this.exchange.progress('Listening');
    const greeting = Buffer.from(known.greeting());
    this.recent = greeting.subarray(-OVERLAP_BYTES);
    const proof = this.carried(greeting) ?? recogniseProof(greeting);
    if (proof) return proof;
    // A greeting means that the bootloader is done.
    return this.listen({ waitMs: greeting.length > 0 ? 0 : known.bootRemainingMs() });
  }

  /** In pairs, since base-node-rpc survives only an even number of stray bytes. */
  private async ruleOutSimpleRpc(startedAt: number): Promise<Verdict | undefined> {
    this.exchange.progress('Trying simpleRPC');
    const step = askForList(FF_WAIT_MS);
    do {
      const verdict = (await this.ask(step)) ?? (await this.ask(step));
      if (verdict) return verdict;
    } while (!this.echoes && performance.now() < startedAt);
    return undefined;
  }

  private async guarded(step: Step): Promise<Verdict | undefined> {
    for (const waitMs of this.echoes ? [] : GUARD_WAITS_MS) {
      const verdict = await this.ask(askForList(waitMs));
      if (verdict) return verdict;
    }
    return this.ask(step);
  }

  private async ask(step: Step): Promise<Verdict | undefined> {
    await this.exchange.write(step.request);
    return this.listen(step);
  }

  private async listen(step: Partial<Step> & { waitMs: number }): Promise<Verdict | undefined> {
    const { request, waitMs, bulky, recognise } = step;
    const heard = await this.collect(waitMs, bulky ? ANSWER_MS.bulky : ANSWER_MS.short);
    // The echo of a request looks just like a packet of that protocol.
    const isEcho = request !== undefined && heard.equals(request);
    if (isEcho) this.echoes = true;
    if (isEcho || heard.length === 0) return this.carried(new Uint8Array());
    const all = Buffer.concat([this.recent, heard]);
    this.recent = all.subarray(-OVERLAP_BYTES);
    if (all.includes(MAGIC)) return this.readListing(all, all.length - heard.length);
    // A frame's text could be any sign, so frames come first.
    const carried = this.carried(all);
    const proof = carried ?? recogniseProof(all);
    const sign = proof ?? recognise?.(heard, this.strayBursts > 1);
    if (!sign) this.strayBursts++;
    const isFinal = proof ?? (sign && !sign.doubt);
    if (!isFinal || !request || carried) this.exchange.passOn(heard);
    if (isFinal) return sign;
    this.hint ??= sign;
    return undefined;
  }

  private carried(heard: Uint8Array): Verdict | undefined {
    const id = this.known.carried(heard);
    return id ? { candidates: [id] } : undefined;
  }

  private async collect(waitMs: number, answerMs: number): Promise<Buffer> {
    const { exchange } = this;
    const until = performance.now() + waitMs + answerMs;
    const chunks: Buffer[] = [];
    let length = 0;
    exchange.allow(waitMs + answerMs + SILENCE_MS + exchange.timeoutMs);
    for (let chunk; (chunk = await exchange.readSome(length ? SILENCE_MS : waitMs));) {
      chunks.push(chunk);
      length += chunk.length;
      if (performance.now() > until || length > MAX_HEARD_BYTES) break;
    }
    return Buffer.concat(chunks);
  }

  /** A long listing takes seconds at 9600 baud, and a late board answers every `ff` at once. */
  private async readListing(begun: Buffer, logged: number): Promise<Verdict> {
    this.exchange.passOn(begun.subarray(logged, Math.max(logged, begun.indexOf(MAGIC))));
    const all = Buffer.concat([begun, await this.collect(0, ANSWER_MS.listing)]);
    return { candidates: ['simplerpc'], reply: all.subarray(all.lastIndexOf(MAGIC)) };
  }

  private undecided(libraries: string[]): Verdict {
    const { candidates, doubt } = this.hint ?? {
      candidates: SILENT,
      doubt:
        'the device answers no probe: it may be a shell without help, or have another baud rate',
    };
    const inSource = candidates.filter((id) => libraries.includes(id));
    if (inSource.length === 1) return { candidates: inSource };
    return { candidates: [...new Set([...inSource, ...libraries, ...candidates])], doubt };
  }
}

/** Once simpleRPC is ruled out, any order is safe. */
function likeliestFirst(all: Probe[], expected: string[]): Probe[] {
  const rank = ({ finds }: Probe): number => Number(!finds.some((id) => expected.includes(id)));
  return all.sort((a, b) => rank(a) - rank(b));
}

/** `ff` is the one byte that runs no method on simpleRPC. */
function askForList(waitMs: number): Step {
  return { request: Uint8Array.of(0xff), waitMs, recognise: recogniseOldList };
}
