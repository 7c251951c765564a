import { setTimeout as sleep } from 'node:timers/promises';
import { parseAddress, type Address } from '../transport/address';
import { ConnectionError } from '../transport/errors';
import { openTransport } from '../transport/open';
import { PortTracker, type PortLister } from '../transport/port-tracker';
import type { PortSettings, Transport, TransportListener } from '../transport/transport';
import type { DeviceState } from './events';

const FIRST_RETRY_MS = 50;
/** Short enough for a port to catch what a board says as it starts. */
const LONGEST_RETRY_MS = { serial: 250, tcp: 2000 };

export interface ConnectionOptions extends PortSettings {
  address: string;
  /** Wait for a port or TCP peer that goes away, and take it again. Default: close. */
  reconnect?: boolean;
  /** In place of what the address names. */
  openTransport?: (listener: TransportListener, address: string) => Promise<Transport>;
  /** In place of this machine's ports. */
  listPorts?: PortLister;
}

interface ConnectionListener extends Omit<TransportListener, 'closed'> {
  attach(transport: Transport): void;
  detach(reason: string): void;
  changed(state: DeviceState): void;
}

/** Keeps a transport open through unplugging and uploads. The latest request always wins. */
export class Connection {
  state: DeviceState = { kind: 'closed' };
  transport?: Transport;
  /** Where the device is now: a USB board may come back under another name. */
  address: string;
  /** Known once it has been opened. */
  kind?: Address['kind'];
  private tracker?: PortTracker;
  /** Aborted by the next request. */
  private request = new AbortController();
  /** Settles when every opening and closing so far is over. */
  private settled: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly options: ConnectionOptions,
    private readonly listener: ConnectionListener,
  ) {
    this.address = options.address;
  }

  /** Also opens anew, to apply changed settings. */
  async open(): Promise<void> {
    const signal = this.leave({ kind: 'connecting' }, 'is being opened again');
    try {
      this.kind = parseAddress(this.address).kind;
      if (this.kind === 'serial') {
        this.tracker = await PortTracker.of(this.address, this.options.listPorts);
      }
      await this.take(this.address, signal);
    } catch (cause) {
      if (!signal.aborted) this.setState({ kind: 'closed', cause: cause as Error });
      throw cause;
    }
  }

  /** Resolves once another program can open the port, like `release`. */
  async close(): Promise<void> {
    if (this.state.kind !== 'closed') this.leave({ kind: 'closed' }, 'was closed');
    await this.settled;
  }

  async release(): Promise<void> {
    const { kind } = this.state;
    if (this.canComeBack && kind !== 'closed' && kind !== 'released') {
      this.leave({ kind: 'released' }, 'was released');
      if (kind === 'connected') this.tracker?.lose();
      await this.tracker?.find(this.address);
    }
    await this.settled;
  }

  /** Resolves after the first try. If the port is not back by then, the device waits for it. */
  async resume(): Promise<void> {
    if (this.state.kind !== 'released') return;
    const signal = this.leave({ kind: 'connecting' }, 'was released');
    // New firmware may give the board another USB identity, so its old name counts too.
    const find = async (): Promise<string> => (await this.locate()) ?? this.address;
    if (!(await this.tryAgain(find, signal))) void this.keepTrying(find, signal);
  }

  private get canComeBack(): boolean {
    return this.kind === 'serial' || this.kind === 'tcp';
  }

  private lost(cause?: Error): void {
    const reason = cause?.message ?? `${this.address} has ended`;
    if (!cause || !this.canComeBack || !this.options.reconnect) {
      this.enter({ kind: 'closed', cause }, reason);
      return;
    }
    this.tracker?.lose();
    void this.keepTrying(() => this.locate(), this.enter({ kind: 'waiting', cause }, reason));
  }

  private locate(): Promise<string | undefined> {
    return this.tracker?.find(this.address) ?? Promise.resolve(this.address);
  }

  private async keepTrying(
    find: () => Promise<string | undefined>,
    signal: AbortSignal,
  ): Promise<void> {
    const longest = LONGEST_RETRY_MS[this.kind === 'tcp' ? 'tcp' : 'serial'];
    for (let wait = FIRST_RETRY_MS; ; wait = Math.min(2 * wait, longest)) {
      await sleep(wait, undefined, { signal }).catch(() => {});
      if (signal.aborted || (await this.tryAgain(find, signal))) return;
    }
  }

  private async tryAgain(
    find: () => Promise<string | undefined>,
    signal: AbortSignal,
  ): Promise<boolean> {
    try {
      const address = await find();
      if (address) await this.take(address, signal);
      return address !== undefined;
    } catch (error) {
      const cause = error as Error;
      const absent = cause instanceof ConnectionError && cause.kind === 'missing';
      const { state } = this;
      const known = state.kind === 'waiting' && (absent || state.cause.message === cause.message);
      if (!signal.aborted && !known) this.setState({ kind: 'waiting', cause });
      return false;
    }
  }

  private take(address: string, signal: AbortSignal): Promise<void> {
    const { options, listener } = this;
    const relay: TransportListener = {
      data: (bytes) => !signal.aborted && listener.data(bytes),
      played: (piece) => !signal.aborted && listener.played?.(piece),
      closed: (cause) => !signal.aborted && this.lost(cause),
    };
    const cancelled = (): Error => new Error(`Opening ${address} was cancelled`);
    const taking = this.settled.then(async () => {
      if (signal.aborted) throw cancelled();
      const transport = await (options.openTransport?.(relay, address) ??
        openTransport(address, options, relay, signal));
      try {
        if (signal.aborted) throw cancelled();
        listener.attach(transport);
      } catch (error) {
        await transport.close();
        throw error;
      }
      this.transport = transport;
      this.address = address;
      this.setState({ kind: 'connected' });
    });
    this.settled = taking.catch(() => {});
    return taking;
  }

  private leave(state: DeviceState, happened: string): AbortSignal {
    return this.enter(state, `${this.address} ${happened}`);
  }

  /** Ends whatever was going on. The port goes first, since a flasher may be racing for it. */
  private enter(state: DeviceState, reason: string): AbortSignal {
    const { transport } = this;
    this.transport = undefined;
    if (transport)
      this.settled = Promise.allSettled([this.settled, transport.close()]).then(() => {});
    this.request.abort();
    const { signal } = (this.request = new AbortController());
    if (transport) this.listener.detach(reason);
    this.setState(state);
    return signal;
  }

  private setState(state: DeviceState): void {
    this.state = state;
    this.listener.changed(state);
  }
}
