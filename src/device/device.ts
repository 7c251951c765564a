import { EventEmitter } from 'node:events';
import { Catalog } from '../log/catalog';
import type { DecodeOptions, LogFormat } from '../log/format';
import { LOG_FORMATS } from '../log/formats';
import { addressName } from '../transport/address';
import { openTransport } from '../transport/open';
import type { PortSettings, Signals, Transport, TransportListener } from '../transport/transport';
import type { DeviceEvent, DeviceEvents, DeviceState } from './events';
import { LogStream } from './log-stream';
import { Remote, type RemoteOptions } from './remote';

export interface DeviceOptions extends PortSettings, DecodeOptions, RemoteOptions {
  address: string;
  catalog?: Catalog;
  /** Default: all of them. */
  formats?: readonly LogFormat[];
  /** See `LogStreamOptions`. */
  wholeLines?: boolean;
  /** In place of what the address names. */
  openTransport?: (listener: TransportListener) => Promise<Transport>;
}

/** One connection. Opening only listens: subscribe first, then `open()`. */
export class Device extends EventEmitter<DeviceEvents> {
  state: DeviceState = { kind: 'closed' };
  /** Its methods and variables. */
  readonly remote: Remote;
  private transport?: Transport;
  private log?: LogStream;

  constructor(readonly options: DeviceOptions) {
    super();
    this.setMaxListeners(50);
    this.remote = new Remote(options, {
      report: (event) => this.report(event),
      changed: () => this.emit('members'),
    });
  }

  get address(): string {
    return this.options.address;
  }

  /** Short, for titles. */
  get name(): string {
    return addressName(this.address);
  }

  async open(): Promise<void> {
    const { options } = this;
    const listener: TransportListener = {
      data: (bytes) => {
        this.emit('bytes', bytes, 'in', Date.now());
        this.remote.receive(bytes);
      },
      closed: (cause) => this.detach(cause),
    };
    this.setState({ kind: 'connecting' });
    try {
      this.transport = await (options.openTransport?.(listener) ??
        openTransport(options.address, options, listener));
    } catch (cause) {
      this.setState({ kind: 'closed', cause: cause as Error });
      throw cause;
    }
    const transport = this.transport;
    const catalog = options.catalog ?? new Catalog();
    const { elf } = transport;
    if (elf) catalog.add(LOG_FORMATS.flatMap((format) => format.describeElf?.(elf) ?? []));
    const log = (this.log = new LogStream({
      ...options,
      catalog,
      deliver: (events, at) => this.emit('events', events, at),
      packet: (packet) => this.remote.receivePacket(packet),
      recognised: (format) => this.remote.recognised(format),
    }));
    this.remote.attach({
      bootMs: transport.bootMs,
      passOn: (bytes) => log.push(bytes),
      write: (bytes) => {
        this.emit('bytes', bytes, 'out', Date.now());
        return transport.write(bytes);
      },
    });
    this.setState({ kind: 'connected' });
  }

  async close(): Promise<void> {
    const { transport } = this;
    if (!transport) return;
    this.detach();
    await transport.close();
  }

  /** Raw bytes. They wait for any call in flight. */
  async send(bytes: Uint8Array): Promise<void> {
    await this.remote.runRaw('send', {}, (exchange) => {
      this.report({ kind: 'sent', bytes });
      return exchange.write(bytes);
    });
  }

  async setSignals(signals: Signals): Promise<void> {
    await this.openLine().setSignals(signals);
  }

  async resetBoard(): Promise<void> {
    await this.openLine().resetBoard();
  }

  /** Holds input back while the consumer is busy. */
  setPaused(paused: boolean): void {
    if (paused) this.transport?.pause();
    else this.transport?.resume();
    this.log?.setPaused(paused);
  }

  report(event: DeviceEvent): void {
    this.emit('events', [event], Date.now());
  }

  private openLine(): Transport {
    if (!this.transport) throw new Error(`${this.address} is not connected`);
    return this.transport;
  }

  private detach(cause?: Error): void {
    this.transport = undefined;
    this.remote.detach(cause?.message ?? `${this.address} was closed`);
    this.log?.dispose();
    this.log = undefined;
    this.setState({ kind: 'closed', cause });
  }

  private setState(state: DeviceState): void {
    this.state = state;
    this.emit('state', state);
  }
}
