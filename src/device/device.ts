import { EventEmitter } from 'node:events';
import { Catalog } from '../log/catalog';
import type { Notice } from '../log/events';
import type { DecodeOptions, LogFormat } from '../log/format';
import { describeElf } from '../log/harvest/harvester';
import type { Member } from '../rpc/model';
import { asBuffer } from '../rpc/scalars';
import { addressName, type Address } from '../transport/address';
import {
  checkPortSettings,
  LINES_AT_OPENING,
  pickPortSettings,
  withSignals,
} from '../transport/settings';
import type { Captured, PortSettings, Signals, Transport } from '../transport/transport';
import { Connection, type ConnectionOptions } from './connection';
import type { DeviceEvent, DeviceEvents, DeviceState } from './events';
import { LogStream } from './log-stream';
import { Remote, type RemoteOptions } from './remote';

export interface DeviceOptions extends ConnectionOptions, DecodeOptions, RemoteOptions {
  /** Default: made from the address. */
  name?: string;
  catalog?: Catalog;
  /** Default: all of them. */
  formats?: readonly LogFormat[];
  /** For these three, see `LogStreamOptions`. */
  textOnly?: boolean;
  wholeLines?: boolean;
  clockless?: boolean;
  /** In place of `Transport.bootMs`. */
  bootMs?: number;
}

interface MoreEvents {
  /** The byte stream has a break here. It is also reported as a notice. */
  mark: [text: string, at: number];
  /** `signals` changed. */
  signals: [];
}

/** One device, across reconnections. Opening only listens: subscribe first, then `open()`. */
export class Device extends EventEmitter<DeviceEvents & MoreEvents> {
  /** Short, for titles. It stays when the port's name changes. */
  readonly name: string;
  /** Its methods and variables. */
  readonly remote: Remote;
  /** The lines as they were last set. */
  signals = LINES_AT_OPENING;
  readonly catalog: Catalog;
  private readonly connection: Connection;
  private log?: LogStream;
  private paused = false;
  /** The time of the piece of a recording that was played last. */
  private playedAt?: number;
  /** The timeline says that the device is away. */
  private away = false;

  constructor(readonly options: DeviceOptions) {
    super();
    this.setMaxListeners(50);
    this.name = options.name ?? addressName(options.address);
    this.catalog = options.catalog ?? new Catalog();
    this.remote = new Remote(options, {
      report: (event) => this.report(event),
      changed: () => this.emit('members'),
    });
    this.connection = new Connection(options, {
      data: (bytes) => this.receive(bytes),
      played: (piece) => this.play(piece),
      attach: (transport) => this.attach(transport),
      detach: (reason) => this.detach(reason),
      changed: (state) => this.stateChanged(state),
    });
  }

  get state(): DeviceState {
    return this.connection.state;
  }

  /** Where it is now; `options.address` is where it was first found. */
  get address(): string {
    return this.connection.address;
  }

  /** Known once it has been opened. Nothing can be sent to a `file`. */
  get kind(): Address['kind'] | undefined {
    return this.connection.kind;
  }

  member(name: string): Member | undefined {
    return this.remote.members.find((member) => member.name === name);
  }

  open(): Promise<void> {
    return this.connection.open();
  }

  /** Also for a device that ended by itself, which until then decodes unknown messages late. */
  async close(): Promise<void> {
    const closing = this.connection.close();
    this.log?.dispose();
    this.log = undefined;
    await closing;
  }

  /** Resolves once another program can open the port. Simulators and files stay as they are. */
  release(): Promise<void> {
    return this.connection.release();
  }

  /** Takes a released port again, or waits for it. */
  resume(): Promise<void> {
    return this.connection.resume();
  }

  /** Replaces all port settings. An open port is opened anew, which resets many boards. */
  async configure(settings: PortSettings): Promise<void> {
    checkPortSettings(settings);
    const before = pickPortSettings(this.options);
    Object.assign(this.options, pickPortSettings(settings));
    if (this.kind !== 'serial' || this.state.kind !== 'connected') return;
    try {
      await this.open();
    } catch (error) {
      Object.assign(this.options, before);
      // The first failure is the one to tell; a second shows in `state`.
      if (this.failed) await this.open().catch(() => {});
      throw error;
    }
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
    this.signals = withSignals(this.signals, signals);
    this.emit('signals');
  }

  async resetBoard(): Promise<void> {
    const transport = this.openLine();
    await transport.resetBoard();
    if (transport !== this.connection.transport) return;
    // The firmware has forgotten calls in flight, subscriptions and its address.
    this.detach('the board was reset');
    this.mark('Board reset');
    this.attachRemote(transport);
  }

  /** Holds input back while the consumer is busy. */
  setPaused(paused: boolean): void {
    this.paused = paused;
    if (paused) this.connection.transport?.pause();
    else this.connection.transport?.resume();
    this.log?.setPaused(paused);
  }

  report(event: DeviceEvent): void {
    this.emit('events', [event], this.now());
  }

  private get failed(): boolean {
    return this.state.kind === 'closed' && this.state.cause !== undefined;
  }

  private now(): number {
    return this.playedAt ?? Date.now();
  }

  private openLine(): Transport {
    const { transport } = this.connection;
    if (!transport) throw new Error(`${this.address} is not connected`);
    return transport;
  }

  private receive(bytes: Uint8Array): void {
    this.emit('bytes', bytes, 'in', this.now());
    this.remote.receive(bytes);
  }

  private play(piece: Captured): void {
    if (piece.kind === 'mark') this.log?.flush();
    this.playedAt = piece.at;
    if (piece.kind === 'mark') this.mark(piece.text);
    else if (piece.kind === 'in') this.receive(piece.bytes);
    else this.emit('bytes', piece.bytes, 'out', this.now());
  }

  private attach(transport: Transport): void {
    const { options, catalog } = this;
    const elf = transport.elf && asBuffer(transport.elf);
    if (elf) catalog.add(describeElf(elf));
    if (elf) catalog.programs.add(options.address, Date.now(), elf);
    // One log for all connections, so that a build can still explain an earlier one's messages.
    this.log ??= new LogStream({
      ...options,
      catalog,
      deliver: (events) => this.emit('events', events, this.now()),
      packet: (packet) => this.remote.receivePacket(packet),
      recognised: (format) => this.remote.recognised(format),
    });
    this.signals = withSignals(LINES_AT_OPENING, options);
    if (this.paused) transport.pause();
    this.attachRemote(transport);
  }

  private attachRemote(transport: Transport): void {
    this.remote.attach({
      bootMs: this.options.bootMs ?? transport.bootMs,
      passOn: (bytes) => this.log?.push(bytes, this.now()),
      write: (bytes) => {
        this.emit('bytes', bytes, 'out', Date.now());
        return transport.write(bytes);
      },
    });
  }

  private detach(reason: string): void {
    this.remote.detach(reason);
    this.log?.flush();
  }

  private stateChanged(state: DeviceState): void {
    if (state.kind === 'released') this.mark(`Released ${this.address} for another program`);
    if (state.kind === 'waiting') {
      this.mark(`${state.cause.message.replace(/\.$/, '')}. Waiting to reconnect`, 'warning');
    }
    if (state.kind === 'connected' && this.away) this.mark(`Reconnected to ${this.address}`);
    if (state.kind !== 'connecting')
      this.away = state.kind === 'released' || state.kind === 'waiting';
    this.emit('state', state);
  }

  private mark(text: string, severity: Notice['severity'] = 'info'): void {
    this.emit('mark', text, this.now());
    this.report({ kind: 'notice', severity, text });
  }
}
