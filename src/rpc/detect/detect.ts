import type { Exchange } from '../exchange';
import { LIST_LINE, PROBES, TEXT, type Probe, type Step } from './probes';
import { recogniseProof, type Verdict } from './signs';

/** What is known of the device beside its answers. */
export interface Surroundings {
  greeting(): Uint8Array;
  bootRemainingMs(): number;
  /** The protocol that the log's frames have proved by now. */
  carried(): string | undefined;
  /** The ids of the protocols that the project's source uses. */
  libraries(): Promise<string[]>;
  /** The commands that run for any line that begins with them. */
  prefixes(): Promise<string[]>;
}

/** The one byte that runs no method on simpleRPC. It asks for the listing. */
const FF = Uint8Array.of(0xff);

/**
 * A board that is still booting is as silent as one with another protocol, and would run whatever
 * came next. So `ff` alone is tried, after these pauses; base-node-rpc needs their number even.
 */
const FF_WAITS_MS = [250, 250, 500, 500, 700, 700, 700, 400];

/** Before each other request `ff` is tried again. The last wait is the only time at risk. */
const GUARD_WAITS_MS = [60, 25];

const SILENCE_MS = 60;
/** For devices that never stop talking. */
const MAX_LISTEN_MS = 1500;
const MAX_HEARD_BYTES = 1024 * 1024;

/** What can stay silent through every probe. */
const SILENT = ['erriez', 'commandhandler', 'serialtalk'];

/** Finds out which protocol a device speaks, without running any of its methods. */
export function detect(exchange: Exchange, known: Surroundings): Promise<Verdict> {
  return new Detection(exchange, known).run();
}

class Detection {
  /** The device has answered as no simpleRPC device could. */
  private cleared = false;
  private answeredText = false;

  constructor(
    private readonly exchange: Exchange,
    private readonly known: Surroundings,
  ) {}

  async run(): Promise<Verdict> {
    const early = (await this.awaitBoot()) ?? (await this.ruleOutSimpleRpc());
    if (early) return early;
    const libraries = await this.known.libraries();
    if (!this.cleared && libraries.join() === 'simplerpc') {
      const doubt =
        'the source uses simpleRPC, but the device does not answer it; check the baud rate';
      return { candidates: ['simplerpc', ...PROBES.flatMap(({ finds }) => finds)], doubt };
    }
    const probes = await this.probesFor(libraries);
    for (const probe of probes) {
      this.exchange.progress(`Trying ${probe.title}`);
      const verdict = await this.tryProbe(probe);
      if (verdict) return verdict;
    }
    // A silent shell holds the last probe as the start of its next line.
    const late = await this.guarded({ request: Buffer.from('\r\n'), waitMs: SILENCE_MS });
    return late ?? this.undecided(libraries);
  }

  private async awaitBoot(): Promise<Verdict | undefined> {
    const { known } = this;
    this.exchange.progress('Listening');
    for (let verdict; ;) {
      verdict ??= this.proof(known.greeting());
      const waitMs = known.bootRemainingMs();
      if (verdict || waitMs <= 0) return verdict;
      verdict = await this.listen({ waitMs });
    }
  }

  private async ruleOutSimpleRpc(): Promise<Verdict | undefined> {
    this.exchange.progress('Trying simpleRPC');
    for (const [index, waitMs] of FF_WAITS_MS.entries()) {
      if (this.cleared && index % 2 === 0) break;
      const verdict = await this.ask({ request: FF, waitMs });
      if (verdict) return verdict;
    }
    return undefined;
  }

  private async probesFor(libraries: string[]): Promise<Probe[]> {
    const prefixes = await this.known.prefixes();
    const runsCommand = prefixes.some((prefix) => LIST_LINE.startsWith(prefix));
    const probes = PROBES.filter((probe) => probe !== TEXT || !runsCommand);
    // A device that repeats its input is a shell. Once simpleRPC is ruled out, any order is safe.
    const expected = this.cleared ? TEXT.finds : libraries;
    const rank = ({ finds }: Probe): number => Number(!finds.some((id) => expected.includes(id)));
    return probes.sort((a, b) => rank(a) - rank(b));
  }

  private async tryProbe(probe: Probe): Promise<Verdict | undefined> {
    for (const step of probe.steps) {
      const verdict = await this.guarded(step);
      if (verdict) return verdict;
    }
    return undefined;
  }

  private async guarded(step: Step): Promise<Verdict | undefined> {
    for (const waitMs of this.cleared || this.answeredText ? [] : GUARD_WAITS_MS) {
      const verdict = await this.ask({ request: FF, waitMs });
      if (verdict) return verdict;
    }
    return this.ask(step);
  }

  private async ask(step: Step): Promise<Verdict | undefined> {
    await this.exchange.write(step.request);
    return this.listen(step);
  }

  private async listen({
    request,
    waitMs,
    recognise,
  }: Partial<Step> & { waitMs: number }): Promise<Verdict | undefined> {
    const heard = await this.collect(waitMs);
    const verdict = recogniseProof(heard) ?? recognise?.(heard);
    if (verdict?.candidates[0] === 'simplerpc')
      return { ...verdict, reply: await this.restOfListing(heard) };
    if (verdict && request) return verdict;
    this.exchange.passOn(heard);
    if (request === FF && heard.equals(FF)) this.cleared = true;
    this.answeredText = request?.at(-1) === 0x0a && heard.length > 0;
    return verdict ?? this.proof(new Uint8Array());
  }

  private proof(heard: Uint8Array): Verdict | undefined {
    const carried = this.known.carried();
    return carried ? { candidates: [carried] } : recogniseProof(heard);
  }

  private async collect(waitMs: number, maxMs = MAX_LISTEN_MS): Promise<Buffer> {
    const { exchange } = this;
    const until = performance.now() + waitMs + maxMs;
    const chunks: Buffer[] = [];
    let length = 0;
    exchange.allow(waitMs + maxMs + exchange.timeoutMs);
    for (let chunk; (chunk = await exchange.readSome(length ? SILENCE_MS : waitMs));) {
      chunks.push(chunk);
      length += chunk.length;
      if (performance.now() > until || length > MAX_HEARD_BYTES) break;
    }
    return Buffer.concat(chunks);
  }

  /** A long listing takes seconds at 9600 baud, and a late board answers every `ff` at once. */
  private async restOfListing(begun: Buffer): Promise<Buffer> {
    const all = Buffer.concat([begun, await this.collect(0, 60_000)]);
    return all.subarray(all.lastIndexOf('simpleRPC\0'));
  }

  private undecided(libraries: string[]): Verdict {
    const inSource = SILENT.filter((id) => libraries.includes(id));
    if (inSource.length === 1) return { candidates: inSource };
    return {
      candidates: [...new Set([...inSource, ...SILENT])],
      doubt:
        'the device answers no probe in a known way: it may be a shell without help, or have another baud rate',
    };
  }
}
