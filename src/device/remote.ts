import type { LogFormat } from '../log/format';
import { checkArguments, checkValue } from '../rpc/arguments';
import { CallError } from '../rpc/errors';
import type { Exchange, PortOutput } from '../rpc/exchange';
import type { Member, Method, Value, Variable } from '../rpc/model';
import type { Client, Protocol, ProtocolOptions } from '../rpc/protocol';
import { PROTOCOLS } from '../rpc/protocols';
import type { RequestOptions, Session } from '../rpc/session';
import type { CallRecord, DeviceEvent } from './events';
import { OpenPort } from './open-port';
import { Watches } from './watches';

export interface RemoteOptions extends ProtocolOptions {
  /** Default: none until the device shows it, or `choose` names it. */
  protocol?: Protocol;
  /** The default for each request. */
  timeoutMs?: number;
  /** See `Protocol.boards`. */
  boards?: string;
  /** No view shows the members, so added ones are not listed before `list` is called. */
  listsOnDemand?: boolean;
}

export type Discovery =
  | { kind: 'none' }
  | { kind: 'running'; progress?: string }
  | { kind: 'done' }
  | { kind: 'cancelled' }
  | { kind: 'failed'; message: string };

export interface CallOptions extends RequestOptions {
  watched?: true;
  /** See `Client.call`. */
  encoding?: string;
}

interface RemoteListener {
  report(event: DeviceEvent): void;
  changed(): void;
}

/** A device's methods and variables, whatever its protocol. It outlives a reconnection. */
export class Remote {
  protocol?: Protocol;
  members: Member[] = [];
  discovery: Discovery = { kind: 'none' };
  readonly watches: Watches;
  private chosenOptions: ProtocolOptions = {};
  /** Those of the last discovery that succeeded. */
  private boards?: string;
  private open?: OpenPort;
  private client?: Client;
  /** The members were listed on an earlier connection, and the firmware may have changed since. */
  private stale = false;
  private incomplete = false;
  private rediscovery?: Promise<unknown>;

  constructor(
    private readonly options: RemoteOptions,
    private readonly listener: RemoteListener,
  ) {
    this.protocol = options.protocol;
    this.watches = new Watches(this, {
      changed: () => listener.changed(),
      warn: (text) => this.warn(text),
    });
  }

  get connected(): boolean {
    return this.open !== undefined;
  }

  /** What the device said on this connection before anything was sent to it. */
  get greeting(): Uint8Array {
    return this.open?.greeting ?? new Uint8Array();
  }

  /** Sends nothing. Without a protocol the device is only listened to. */
  choose(protocol: Protocol | undefined, options: ProtocolOptions = {}): void {
    this.watches.suspend();
    this.watches.stopAll();
    this.protocol = protocol;
    this.chosenOptions = options;
    this.boards = undefined;
    this.members = [];
    this.stale = false;
    this.startClient();
    this.setDiscovery({ kind: 'none' });
  }

  async discover(options: RequestOptions & { boards?: string } = {}): Promise<Member[]> {
    const onProgress = (progress: string): void => {
      options.onProgress?.(progress);
      this.setDiscovery({ kind: 'running', progress });
    };
    const { client, protocol } = this;
    const boards = options.boards ?? this.boards ?? this.options.boards;
    if (boards && protocol && !protocol.boards) {
      throw new CallError('refused', `${protocol.title} reaches only one board`);
    }
    this.setDiscovery({ kind: 'running' });
    try {
      this.members = await this.run('discovery', { ...options, onProgress }, (it, exchange) =>
        it.discover(exchange, boards),
      );
    } catch (error) {
      const replaced = this.connected && this.client !== client;
      const cancelled = error instanceof CallError && error.kind === 'cancelled';
      const { message } = error as Error;
      if (!replaced)
        this.setDiscovery(cancelled ? { kind: 'cancelled' } : { kind: 'failed', message });
      throw error;
    }
    this.stale = this.incomplete = false;
    this.boards = boards;
    this.setDiscovery({ kind: 'done' });
    this.watches.resume();
    return this.members;
  }

  /** The members as they are now; asks the device only if they may have changed. */
  async list(): Promise<Member[]> {
    if (this.incomplete || (this.stale && this.connected)) await this.rediscover({});
    return [...this.members];
  }

  /** Refuses a name that the device does not have. */
  member(name: string, wanted = 'method or variable'): Member {
    const member = this.members.find((it) => it.name === name) ?? this.client?.unlisted?.(name);
    if (member) return member;
    throw new CallError('refused', `the device has no ${wanted} ${JSON.stringify(name)}`);
  }

  method(name: string): Method {
    const member = this.member(name, 'method');
    if (member.kind === 'method') return member;
    throw new CallError('refused', `${name} is a variable, not a method`);
  }

  variable(name: string): Variable {
    const member = this.member(name, 'variable');
    if (member.kind === 'variable') return member;
    throw new CallError('refused', `${name} is a method, not a variable`);
  }

  async call(name: string, args: readonly unknown[], options: CallOptions = {}): Promise<Value> {
    if (this.stale) await this.rediscover(options);
    const method = this.method(name);
    const values = checkArguments(method, args);
    return this.recorded({ op: 'call', name, args: values }, options, (client, exchange) =>
      client.call(exchange, method, values, options.encoding),
    );
  }

  /** Sends a call without waiting for its result, where the protocol `offers` that. */
  async notify(name: string, args: readonly unknown[], options: CallOptions = {}): Promise<void> {
    if (this.stale) await this.rediscover(options);
    const method = this.method(name);
    const values = checkArguments(method, args);
    await this.recorded({ op: 'call', name, args: values }, options, async (client, exchange) => {
      if (!client.notify) throw new CallError('refused', `${name} cannot be sent without waiting`);
      await client.notify(exchange, method, values, options.encoding);
      return null;
    });
  }

  async get(name: string, options: CallOptions = {}): Promise<Value> {
    if (this.stale) await this.rediscover(options);
    const variable = this.variable(name);
    return this.recorded({ op: 'get', name, args: [] }, options, (client, exchange) => {
      if (!client.get) throw new CallError('refused', `${name} cannot be read`);
      return client.get(exchange, variable);
    });
  }

  async set(name: string, value: unknown, options: CallOptions = {}): Promise<void> {
    if (this.stale) await this.rediscover(options);
    const variable = this.variable(name);
    if (!variable.writable) throw new CallError('refused', `${name} is read-only`);
    const checked = checkValue(variable.type, value, name);
    await this.recorded({ op: 'set', name, args: [checked] }, options, async (client, exchange) => {
      if (!client.set) throw new CallError('refused', `${name} is read-only`);
      await client.set(exchange, variable, checked);
      return null;
    });
  }

  /** See `Client.subscribe`. Views use `watches`. */
  async subscribe(name: string, intervalMs: number): Promise<void> {
    if (this.stale) await this.rediscover({});
    const variable = this.variable(name);
    await this.run(name, {}, (client, exchange) => {
      if (!client.subscribe) throw new CallError('refused', `${name} cannot be subscribed to`);
      return client.subscribe(exchange, variable, intervalMs);
    });
  }

  /** A member's documentation, from the device where that costs a request. */
  async describe(name: string, options: RequestOptions = {}): Promise<string> {
    if (this.stale) await this.rediscover(options);
    const member = this.member(name);
    if (!this.offers('describe')) return member.doc;
    return this.run(name, options, async (client, exchange) => {
      return (await client.describe?.(exchange, member)) || member.doc;
    });
  }

  /** The text of a file that the `interfaceFile` option takes. */
  async saveInterface(): Promise<string> {
    if (this.stale) await this.rediscover({});
    return this.run('saving the interface', {}, (client) => {
      if (client.saveInterface) return client.saveInterface();
      throw new CallError('refused', `${this.protocol?.title} has no interface file`);
    });
  }

  /** Whether the protocol has one of the optional requests, which `run` can then make. */
  offers(request: keyof Client): boolean {
    return this.client?.[request] !== undefined;
  }

  /** Any request to the client, in its turn. */
  async run<T>(
    subject: string,
    options: RequestOptions,
    task: (client: Client, exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    const { client } = this;
    const session = this.session();
    if (!client) throw new CallError('refused', `${subject}: no protocol is chosen`);
    return session.run(subject, this.withTimeout(options), (exchange) => task(client, exchange));
  }

  /** Has the port alone, outside any protocol. */
  async runRaw<T>(
    subject: string,
    options: RequestOptions,
    task: (exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    return this.session().runRaw(subject, this.withTimeout(options), task);
  }

  bootRemainingMs(): number {
    return this.open?.bootRemainingMs() ?? 0;
  }

  attach({ bootMs, ...output }: PortOutput & { bootMs: number }): void {
    this.open = new OpenPort(output, bootMs);
    this.stale = this.members.length > 0;
    this.startClient();
    this.watches.resume();
  }

  detach(reason: string): void {
    this.watches.suspend();
    this.open?.session.close(new CallError('disconnected', reason));
    this.open = this.client = undefined;
  }

  receive(bytes: Uint8Array): void {
    this.open?.receive(bytes, this.protocol);
  }

  receivePacket(packet: Uint8Array): void {
    if (this.protocol?.carrier) this.client?.receive?.(packet);
  }

  /** Checked frames of a carrier prove which protocol the device speaks. */
  recognised(format: LogFormat): void {
    const carried = PROTOCOLS.find(({ carrier }) => carrier === format.id);
    if (carried && !this.protocol) this.choose(carried);
  }

  private startClient(): void {
    const { protocol, open } = this;
    if (!open) return;
    if (!protocol) return open.session.use((this.client = undefined));
    const context = open.contextFor(protocol, {
      warn: (text) => this.warn(text),
      event: (name, value) => this.listener.report({ kind: 'value', name, value }),
      membersChanged: (how) => {
        if (how === 'added' && this.options.listsOnDemand) this.incomplete = true;
        // A failure shows in `discovery`.
        else this.discover().catch(() => {});
      },
    });
    const { options, chosenOptions } = this;
    const shell = { ...chosenOptions.shell, ...options.shell };
    this.client = protocol.createClient(context, { ...options, ...chosenOptions, shell });
    this.chosenOptions = { ...chosenOptions, probeReply: undefined };
    open.session.use(this.client);
  }

  private recorded(
    request: Pick<CallRecord, 'op' | 'name' | 'args'>,
    options: CallOptions,
    task: (client: Client, exchange: Exchange) => Promise<Value>,
  ): Promise<Value> {
    return this.run(request.name, options, async (client, exchange) => {
      const began = performance.now();
      const report = (outcome: Pick<CallRecord, 'result' | 'error'>): void => {
        const durationMs = performance.now() - began;
        const { watched } = options;
        this.listener.report({ kind: 'call', ...request, ...outcome, durationMs, watched });
      };
      try {
        const result = await task(client, exchange);
        report({ result });
        return result;
      } catch (error) {
        report({ error: (error as Error).message });
        throw error;
      }
    });
  }

  private async rediscover({ timeoutMs }: RequestOptions): Promise<void> {
    await (this.rediscovery ??= this.discover({ timeoutMs }).finally(() => {
      this.rediscovery = undefined;
    }));
  }

  private warn(text: string): void {
    this.listener.report({ kind: 'notice', severity: 'warning', text });
  }

  private session(): Session {
    if (!this.open) throw new CallError('disconnected', 'the device is not connected');
    return this.open.session;
  }

  private withTimeout(options: RequestOptions): RequestOptions {
    return { ...options, timeoutMs: options.timeoutMs ?? this.options.timeoutMs };
  }

  private setDiscovery(discovery: Discovery): void {
    this.discovery = discovery;
    this.listener.changed();
  }
}
