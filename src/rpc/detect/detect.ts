import type { Exchange } from '../exchange';
import type { Protocol } from '../protocol';
import { FILLER, type Probe, type Step } from './model';
import { recogniseProof, weigh, type Verdict } from './signs';

/** What is known of the device beside its answers. */
export interface Surroundings {
  /** What it may speak, in the safe order. */
  protocols: readonly Protocol[];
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
 * came next. So until this long after the beginning, nothing but the guard is sent.
 */
const START_MS = 4000;
const GUARD_WAIT_MS = 250;
/**
 * Before each other request the guard is tried again, at ever shorter notice, so that the time at risk
 * is hardly more than the line's own delay.
 */
const REPEATED_GUARD_WAITS_MS = [60, 20, 6, 2];

const SILENCE_MS = 60;
/** How long an answer may go on, for devices that never stop talking. */
const ANSWER_MS = { short: 100, bulky: 1500, listing: 60_000 };
const MAX_HEARD_BYTES = 1024 * 1024;
/** A sign may be cut in two by the end of a wait. */
const OVERLAP_BYTES = 300;

/** Finds out which protocol a device speaks, without running any of its methods. */
export function detect(exchange: Exchange, known: Surroundings): Promise<Verdict> {
  return new Search(exchange, known).run();
}

class Search {
  /** It repeats its input, which only a shell does. */
  private echoes = false;
  /** How often it said something that answers nothing. Once may be its greeting. */
  private strayBursts = 0;
  private recent: Buffer = Buffer.alloc(0);
  /** What the answers so far suggest, without proving it. */
  private hint?: Verdict;
  /** The protocol that must be ruled out first, and again before each request. */
  private readonly guarded?: Protocol;

  constructor(
    private readonly exchange: Exchange,
    private readonly known: Surroundings,
  ) {
    this.guarded = known.protocols.find(({ detection }) => detection.guard);
  }

  async run(): Promise<Verdict> {
    const startedAt = performance.now() + START_MS;
    const early = (await this.awaitBoot()) ?? (await this.ruleOutGuarded(startedAt));
    if (early) return early;
    const libraries = await this.known.libraries();
    const { guarded, echoes } = this;
    if (guarded && !echoes && libraries.join() === guarded.id) {
      const doubt = `the source uses ${guarded.title}, but the device does not answer it; check the baud rate`;
      return { candidates: [guarded.id], doubt };
    }
    const { protocols } = this.known;
    // From here on any order is safe, so the likeliest come first.
    const likely = protocols.filter((it) => (echoes ? it.typedByHand : libraries.includes(it.id)));
    const probes = [
      ...new Set([...likely, ...protocols].flatMap((it) => it.detection.probe ?? [])),
    ];
    for (const probe of probes) {
      this.exchange.progress(`Trying ${probe.title}`);
      for (const step of probe.steps) {
        const verdict = await this.send(probe, step);
        if (verdict) return verdict;
      }
    }
    for (const probe of probes) {
      const verdict = probe.last && (await this.send(probe, probe.last));
      if (verdict) return verdict;
    }
    return this.undecided(libraries);
  }

  private async awaitBoot(): Promise<Verdict | undefined> {
    const { known } = this;
    this.exchange.progress('Listening');
    const greeting = Buffer.from(known.greeting());
    this.recent = greeting.subarray(-OVERLAP_BYTES);
    const proof = this.carried(greeting) ?? recogniseProof(known.protocols, greeting);
    if (proof) return proof;
    // A greeting means that the bootloader is done.
    return this.listen(
      { request: Buffer.of(), waitMs: greeting.length > 0 ? 0 : known.bootRemainingMs() },
      [],
    );
  }

  /** In pairs, since some devices survive only an even number of stray bytes. */
  private async ruleOutGuarded(startedAt: number): Promise<Verdict | undefined> {
    if (!this.guarded) return undefined;
    this.exchange.progress(`Trying ${this.guarded.title}`);
    do {
      const verdict = await this.guard([GUARD_WAIT_MS, GUARD_WAIT_MS]);
      if (verdict) return verdict;
    } while (!this.echoes && performance.now() < startedAt);
    return undefined;
  }

  private async guard(waitsMs: number[]): Promise<Verdict | undefined> {
    const { guarded } = this;
    const request = guarded?.detection.guard?.request;
    for (const waitMs of waitsMs) {
      const verdict = request && (await this.ask({ request, waitMs }, [guarded]));
      if (verdict) return verdict;
    }
    return undefined;
  }

  private async send(probe: Probe, step: Step): Promise<Verdict | undefined> {
    const users = this.known.protocols.filter(({ detection }) => detection.probe === probe);
    const carried = users.find(({ carrier }) => carrier);
    let { request } = step;
    if (carried) request = this.known.framed(carried.id, request);
    if (carried && request.length % 2) request = Buffer.concat([FILLER, request]);
    const verdict = await this.guard(this.echoes ? [] : REPEATED_GUARD_WAITS_MS);
    return verdict ?? this.ask({ ...step, request }, users);
  }

  private async ask(step: Step, users: Protocol[]): Promise<Verdict | undefined> {
    await this.exchange.write(step.request);
    return this.listen(step, users);
  }

  /** `users` are the protocols whose request it is. */
  private async listen(step: Step, users: Protocol[]): Promise<Verdict | undefined> {
    const { request, waitMs, bulky } = step;
    const heard = await this.collect(waitMs, bulky ? ANSWER_MS.bulky : ANSWER_MS.short);
    // The echo of a request looks just like a packet of that protocol.
    const isEcho = heard.length > 0 && heard.equals(request);
    if (isEcho) this.echoes = true;
    if (isEcho || heard.length === 0) return this.carried(new Uint8Array());
    const all = Buffer.concat([this.recent, heard]);
    this.recent = all.subarray(-OVERLAP_BYTES);
    const listing = await this.readGuardAnswer(all, all.length - heard.length);
    if (listing) return listing;
    // A frame's text could be any sign, so frames come first.
    const carried = this.carried(all);
    const proof = carried ?? recogniseProof(this.known.protocols, all);
    const sign = proof ?? weigh(users, (it) => it.recognise?.(heard, step, this.strayBursts > 1));
    if (!sign) this.strayBursts++;
    const isFinal = proof ?? (sign && !sign.doubt);
    if (!isFinal || request.length === 0 || carried) this.exchange.passOn(heard);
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

  /** A long answer takes seconds at 9600 baud, and a late board answers every guard at once. */
  private async readGuardAnswer(begun: Buffer, logged: number): Promise<Verdict | undefined> {
    const { guarded } = this;
    const opening = guarded?.detection.guard?.opening;
    if (!opening || begun.indexOf(opening) < 0) return undefined;
    this.exchange.passOn(begun.subarray(logged, Math.max(logged, begun.indexOf(opening))));
    const all = Buffer.concat([begun, await this.collect(0, ANSWER_MS.listing)]);
    return { candidates: [guarded.id], reply: all.subarray(all.lastIndexOf(opening)) };
  }

  private undecided(libraries: string[]): Verdict {
    const { candidates, doubt } = this.hint ?? {
      candidates: this.known.protocols
        .filter((it) => it.detection.mayStaySilent)
        .map(({ id }) => id),
      doubt:
        'the device answers no probe: it may be a shell without help, or have another baud rate',
    };
    const inSource = candidates.filter((id) => libraries.includes(id));
    if (inSource.length === 1) return { candidates: inSource };
    return { candidates: [...new Set([...inSource, ...libraries, ...candidates])], doubt };
  }
}
