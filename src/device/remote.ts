import type { LogFormat } from '../log/format';
import { LOG_FORMATS } from '../log/formats';
import { checkArguments, checkValue } from '../rpc/arguments';
import { CallError } from '../rpc/errors';
import type { Exchange } from '../rpc/exchange';
import type { Member, Method, Value, Variable } from '../rpc/model';
import type { Client, Link, Protocol, ProtocolOptions } from '../rpc/protocol';
import { PROTOCOLS } from '../rpc/protocols';
import { Session, type RequestOptions } from '../rpc/session';
import type { CallRecord, DeviceEvent } from './events';

export interface RemoteOptions extends ProtocolOptions {
  /** Default: none until the device shows it, or `choose` names it. */
  protocol?: Protocol;
  /** The default for each request. */
  timeoutMs?: number;
}

export type Discovery =
  | { kind: 'none' }
  | { kind: 'running'; progress?: string }
  | { kind: 'done' }
  | { kind: 'failed'; message: string };

export interface CallOptions extends RequestOptions {
  watched?: true;
}

interface Line extends Pick<Link, 'write' | 'passOn'> {
  bootMs: number;
}

interface Owner {
  report(event: DeviceEvent): void;
  changed(): void;
}

/** A device's methods and variables, whatever its protocol. It outlives a reconnection. */
export class Remote {
  protocol?: Protocol;
  members: Member[] = [];
  discovery: Discovery = { kind: 'none' };
  private options: RemoteOptions;
  private open?: { line: Line; session: Session; bootedAt: number };
  private client?: Client;

  constructor(
    options: RemoteOptions,
    private readonly owner: Owner,
  ) {
    this.options = options;
    this.protocol = options.protocol;
  }

  /** Sends nothing. */
  choose(protocol: Protocol, options: ProtocolOptions = {}): void {
    this.protocol = protocol;
    this.options = { ...this.options, ...options };
    this.members = [];
    this.startClient();
    this.setDiscovery({ kind: 'none' });
  }

  async discover(options: RequestOptions = {}): Promise<Member[]> {
    const onProgress = (progress: string): void => {
      options.onProgress?.(progress);
      this.setDiscovery({ kind: 'running', progress });
    };
    this.setDiscovery({ kind: 'running' });
    try {
      this.members = await this.run('discovery', { ...options, onProgress }, (client, exchange) =>
        client.discover(exchange),
      );
    } catch (error) {
      this.setDiscovery({ kind: 'failed', message: (error as Error).message });
      throw error;
    }
    this.setDiscovery({ kind: 'done' });
    return this.members;
  }

  async call(name: string, args: readonly unknown[], options: CallOptions = {}): Promise<Value> {
    const method = this.method(name);
    const values = checkArguments(method, args);
    return this.recorded({ op: 'call', name, args: values }, options, (client, exchange) =>
      client.call(exchange, method, values),
    );
  }

  async get(name: string, options: CallOptions = {}): Promise<Value> {
    const variable = this.variable(name);
    return this.recorded({ op: 'get', name, args: [] }, options, (client, exchange) => {
      if (!client.get) throw new CallError('refused', `${name} cannot be read`);
      return client.get(exchange, variable);
    });
  }

  async set(name: string, value: unknown, options: CallOptions = {}): Promise<void> {
    const variable = this.variable(name);
    const checked = checkValue(variable.type, value, name);
    await this.recorded({ op: 'set', name, args: [checked] }, options, async (client, exchange) => {
      if (!client.set || !variable.writable) throw new CallError('refused', `${name} is read-only`);
      await client.set(exchange, variable, checked);
      return null;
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

  /** Has the line alone, outside any protocol. */
  async runRaw<T>(
    subject: string,
    options: RequestOptions,
    task: (exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    return this.session().runRaw(subject, this.withTimeout(options), task);
  }

  bootRemainingMs(): number {
    return Math.max(0, (this.open?.bootedAt ?? 0) - performance.now());
  }

  attach(line: Line): void {
    this.open = { line, session: new Session(line), bootedAt: performance.now() + line.bootMs };
    this.startClient();
  }

  detach(reason: string): void {
    this.open?.session.close(new CallError('disconnected', reason));
    this.open = this.client = undefined;
  }

  receive(bytes: Uint8Array): void {
    if (this.protocol?.carrier) this.open?.line.passOn(bytes);
    else this.open?.session.receive(bytes);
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
    if (!protocol || !open) return;
    const carrier = LOG_FORMATS.find(({ id }) => id === protocol.carrier);
    const link: Link = {
      bootRemainingMs: () => this.bootRemainingMs(),
      write: (bytes) => open.line.write(carrier?.wrap?.(bytes) ?? bytes),
      passOn: (bytes) => open.line.passOn(bytes),
      warn: (text) => this.owner.report({ kind: 'notice', severity: 'warning', text }),
      event: (name, value) => this.owner.report({ kind: 'value', name, value }),
      // A failure shows in `discovery`.
      membersChanged: () => void this.discover().catch(() => {}),
    };
    this.client = protocol.createClient(link, this.options);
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
        this.owner.report({ kind: 'call', ...request, ...outcome, durationMs, watched });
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

  private method(name: string): Method {
    const member = this.members.find((it) => it.name === name) ?? this.client?.unlisted?.(name);
    if (member?.kind === 'method') return member;
    throw new CallError('refused', `the device has no method ${JSON.stringify(name)}`);
  }

  private variable(name: string): Variable {
    const member = this.members.find((it) => it.name === name);
    if (member?.kind === 'variable') return member;
    throw new CallError('refused', `the device has no variable ${JSON.stringify(name)}`);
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
    this.owner.changed();
  }
}
