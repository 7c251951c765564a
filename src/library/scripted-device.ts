import { EventEmitter, once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { chooseProtocol } from '../device/choose-protocol';
import type { Device, DeviceOptions } from '../device/device';
import type { DeviceEvent, DeviceState } from '../device/events';
import type { Remote } from '../device/remote';
import { CallError } from '../rpc/errors';
import type { Member, Value } from '../rpc/model';
import { DEFAULT_TIMEOUT_MS } from '../rpc/session';
import { fileError } from '../file-error';
import type * as Api from './api';
import { checkDelay, createDevice } from './create-device';
import { methodsProxy } from './methods-proxy';

/** Of what a device says while `connect` is still at work, this much waits for a listener. */
const MAX_HELD_EVENTS = 100_000;

/** A device for scripts and the command line: a request does whatever must come before it. */
export class ScriptedDevice extends EventEmitter<Api.Events> implements Api.Device {
  readonly methods: Api.AnyMethods;
  private interfacePath?: string;
  private discovery?: Promise<unknown>;
  private readonly watchers = new Map<string, (value: Value) => void>();
  private held?: DeviceEvent[] = [];
  private dropped = 0;

  private constructor(
    private readonly device: Device,
    private readonly options: Api.ConnectOptions,
    private readonly handlers: Map<string, Api.Handler>,
  ) {
    super();
    this.interfacePath = options.interface;
    this.methods = methodsProxy(
      () => device.remote.members,
      (name, args) => this.call(name, args),
    );
    // Each request that waits for a reconnection listens.
    device.setMaxListeners(0);
    device.on('state', (state) => this.emit('state', state));
    device.on('events', (events) => events.forEach((event) => this.dispatch(event)));
  }

  /** Not yet open, so that a listener can be added first. */
  static async create(
    address: string,
    options: Api.ConnectOptions,
    more: Partial<DeviceOptions> = {},
  ): Promise<ScriptedDevice> {
    const handlers = new Map(Object.entries(options.handlers ?? {}));
    const warnings: string[] = [];
    const device = await createDevice(address, options, {
      handlers,
      reconnect: options.reconnect ?? true,
      wholeLines: true,
      listsOnDemand: true,
      warn: (text) => warnings.push(text),
      ...more,
    });
    const scripted = new ScriptedDevice(device, options, handlers);
    for (const text of warnings) scripted.warn(text);
    return scripted;
  }

  get address(): string {
    return this.device.address;
  }

  get state(): DeviceState {
    return this.device.state;
  }

  get protocol(): string | undefined {
    return this.device.remote.protocol?.id;
  }

  async open(): Promise<void> {
    if (this.state.kind === 'connected') return;
    const { protocol = 'auto', waitMs } = this.options;
    try {
      await this.device.open();
      if (waitMs) await sleep(waitMs);
      if (protocol !== 'auto' || this.interfacePath) await this.ready();
    } catch (error) {
      await this.close();
      throw error;
    } finally {
      // By then the caller of `connect` has added its listeners.
      setImmediate(() => this.releaseHeld());
    }
  }

  async close(): Promise<void> {
    await this.device.close();
    this.releaseHeld();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Waits until the device is connected and its members are known. */
  async ready({ timeoutMs, signal }: Api.CallOptions = {}): Promise<Remote> {
    checkDelay('timeoutMs', timeoutMs, 1);
    if (this.state.kind === 'waiting') await this.reconnection(timeoutMs, signal);
    this.discovery ??= this.discover();
    await (signal ? unlessAborted(this.discovery, signal) : this.discovery);
    return this.device.remote;
  }

  async list(): Promise<Member[]> {
    return (await this.ready()).list();
  }

  async call(
    name: string,
    args: readonly unknown[] = [],
    options?: Api.CallOptions,
  ): Promise<Value> {
    return (await this.ready(options)).call(name, asList(name, args), options);
  }

  async notify(
    name: string,
    args: readonly unknown[] = [],
    options?: Api.CallOptions,
  ): Promise<void> {
    return (await this.ready(options)).notify(name, asList(name, args), options);
  }

  async get(name: string, options?: Api.CallOptions): Promise<Value> {
    return (await this.ready(options)).get(name, options);
  }

  async set(name: string, value: unknown, options?: Api.CallOptions): Promise<void> {
    return (await this.ready(options)).set(name, value, options);
  }

  async watch(
    name: string,
    listener: (value: Value) => void,
    { intervalMs = 1000, args }: Api.WatchOptions = {},
  ): Promise<{ stop(): void }> {
    const { watches } = await this.ready();
    const own = (value: Value): void => listener(value);
    watches.start(name, intervalMs, args);
    this.watchers.set(name, own);
    return {
      stop: () => {
        if (this.watchers.get(name) !== own) return;
        this.watchers.delete(name);
        watches.stop(name);
      },
    };
  }

  handle(name: string, handler: Api.Handler | undefined): void {
    if (handler) this.handlers.set(name, handler);
    else this.handlers.delete(name);
  }

  async send(data: string | Uint8Array): Promise<void> {
    if (this.state.kind === 'waiting') await this.reconnection();
    await this.device.send(Buffer.from(data));
  }

  async save(path: string): Promise<void> {
    const text = await (await this.ready()).saveInterface();
    await writeFile(path, text).catch((cause) => {
      throw fileError('write', path, cause);
    });
  }

  async load(path: string): Promise<void> {
    const before = this.interfacePath;
    await this.discovery?.catch(() => {});
    [this.interfacePath, this.discovery] = [path, undefined];
    try {
      await this.ready();
    } catch (error) {
      this.interfacePath = before;
      throw error;
    }
  }

  private async discover(): Promise<void> {
    const { protocol, source } = this.options;
    const { remote } = this.device;
    try {
      const folders = source ? [source] : [];
      await chooseProtocol(remote, { protocol, folders, interfacePath: this.interfacePath });
      await remote.discover();
    } catch (error) {
      this.discovery = undefined;
      throw error;
    }
  }

  private async reconnection(
    timeoutMs = this.options.timeoutMs,
    signal?: AbortSignal,
  ): Promise<void> {
    const patience = AbortSignal.timeout(Math.ceil(timeoutMs ?? DEFAULT_TIMEOUT_MS));
    while (this.state.kind === 'waiting') {
      const { message } = this.state.cause;
      const changed = once(this.device, 'state', { signal: patience }).catch(() => {
        throw new CallError('disconnected', message);
      });
      await (signal ? unlessAborted(changed, signal) : changed);
    }
  }

  private dispatch(event: DeviceEvent): void {
    if (this.held) {
      if (this.held.length < MAX_HELD_EVENTS) this.held.push(event);
      else this.dropped++;
    } else if (event.kind === 'notice') {
      this.emit('notice', event);
    } else if (event.kind === 'value') {
      this.watchers.get(event.name)?.(event.value);
      this.emit('value', event.name, event.value);
    } else if (event.kind === 'call') {
      if (!event.watched) return;
      if (event.error === undefined) this.watchers.get(event.name)?.(event.result ?? null);
      else this.warn(event.error);
    } else if (event.kind !== 'late' && event.kind !== 'sent') {
      this.emit('log', event);
    }
  }

  private releaseHeld(): void {
    const { held, dropped } = this;
    if (!held) return;
    this.held = undefined;
    for (const event of held) this.dispatch(event);
    if (dropped) this.dispatch({ kind: 'loss', messages: dropped, reason: 'nobody listened yet' });
  }

  private warn(text: string): void {
    this.dispatch({ kind: 'notice', severity: 'warning', text });
  }
}

function asList(name: string, args: readonly unknown[]): readonly unknown[] {
  if (Array.isArray(args)) return args;
  throw new CallError('refused', `the arguments of ${name} must be a list, as in [1]`);
}

/** Ends one caller's wait for work that others share. */
function unlessAborted(work: Promise<unknown>, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(new CallError('cancelled', 'the request was cancelled'));
    if (signal.aborted) cancel();
    signal.addEventListener('abort', cancel, { once: true });
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', cancel));
  });
}
