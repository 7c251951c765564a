import { checkArguments } from '../rpc/arguments';
import { CallError } from '../rpc/errors';
import type { Member, Value } from '../rpc/model';

/** The longest delay that a timer takes. */
const MAX_INTERVAL_MS = 2 ** 31 - 1;

export interface Watch {
  name: string;
  intervalMs: number;
  args: Value[];
  /** See `Client.call`. */
  encoding?: string;
}

/** What watches need of a `Remote`. */
interface Watched {
  readonly connected: boolean;
  readonly members: Member[];
  member(name: string): Member;
  offers(feature: 'subscribe'): boolean;
  subscribe(name: string, intervalMs: number): Promise<void>;
  get(name: string, options: { watched: true }): Promise<Value>;
  call(name: string, args: Value[], options: { watched: true; encoding?: string }): Promise<Value>;
}

interface Running extends Watch {
  /** Stands for the current polling loop or subscription; any other one ends. */
  run?: object;
  timer?: NodeJS.Timeout;
  subscribed?: boolean;
}

/**
 * Reads members at an interval, one watch a member, shared by all views. Results come as the
 * device's events: `call` records marked `watched`, or `value`s where the device can push them.
 */
export class Watches {
  private readonly byName = new Map<string, Running>();

  constructor(
    private readonly remote: Watched,
    private readonly listener: { changed(): void; warn(text: string): void },
  ) {}

  list(): Watch[] {
    return [...this.byName.values()].map(({ name, intervalMs, args, encoding }) => ({
      name,
      intervalMs,
      args,
      encoding,
    }));
  }

  /** Replaces any watch of that member. Refuses a wrong name, interval or argument at once. */
  start(name: string, intervalMs: number, given: readonly unknown[] = [], encoding?: string): void {
    if (!(intervalMs >= 1 && intervalMs <= MAX_INTERVAL_MS)) {
      throw new CallError('refused', `the interval must be from 1 to ${MAX_INTERVAL_MS} ms`);
    }
    const member = this.remote.member(name);
    const args = member.kind === 'method' ? checkArguments(member, given) : [];
    const previous = this.byName.get(name);
    if (previous) halt(previous);
    const watch: Running = { name, intervalMs, args, encoding, subscribed: previous?.subscribed };
    this.byName.set(name, watch);
    if (this.remote.connected) void this.begin(watch);
    this.listener.changed();
  }

  stop(name: string): void {
    const watch = this.byName.get(name);
    if (!watch) return;
    halt(watch);
    this.byName.delete(name);
    // If this fails the device is gone or deaf, and the next request will say so.
    if (watch.subscribed) this.remote.subscribe(name, 0).catch(() => {});
    this.listener.changed();
  }

  stopAll(): void {
    for (const name of this.byName.keys()) this.stop(name);
  }

  /** The line has closed. */
  suspend(): void {
    for (const watch of this.byName.values()) {
      halt(watch);
      watch.subscribed = false;
    }
  }

  /** The line is open again, or the device may have forgotten its subscriptions. */
  resume(): void {
    for (const watch of this.byName.values()) {
      if (!watch.run || watch.subscribed) void this.begin(watch);
    }
  }

  private async begin(watch: Running): Promise<void> {
    const run = (watch.run = {});
    const { remote } = this;
    const isVariable = remote.members.some(
      (it) => it.name === watch.name && it.kind === 'variable',
    );
    if (isVariable && remote.offers('subscribe')) {
      watch.subscribed = true;
      try {
        return await remote.subscribe(watch.name, watch.intervalMs);
      } catch {
        // The device may have no room for another subscription; polling needs none.
        if (watch.run === run) watch.subscribed = false;
      }
    }
    await this.poll(watch, run, isVariable);
  }

  private async poll(watch: Running, run: object, isVariable: boolean): Promise<void> {
    if (watch.run !== run) return;
    const { name, args, encoding, intervalMs } = watch;
    const began = performance.now();
    try {
      if (isVariable) await this.remote.get(name, { watched: true });
      else await this.remote.call(name, args, { watched: true, encoding });
    } catch (error) {
      // Other failures are in the call's record, and may pass.
      if (error instanceof CallError && error.kind === 'refused' && watch.run === run) {
        this.listener.warn(`${name} is no longer watched: ${error.message}`);
        this.stop(name);
      }
    }
    if (watch.run !== run) return;
    const delay = Math.max(0, began + intervalMs - performance.now());
    watch.timer = setTimeout(() => void this.poll(watch, run, isVariable), delay);
  }
}

function halt(watch: Running): void {
  clearTimeout(watch.timer);
  watch.run = undefined;
}
