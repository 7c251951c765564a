/// <reference lib="esnext.disposable" preserve="true" />
/* What the library promises its users. It names no type of Node's, so they need none installed. */
import type { DeviceState } from '../device/events';
import type { Target } from '../log/descriptor';
import type { LogEvent, Notice } from '../log/events';
import type { Member, ShellSettings, Value } from '../rpc/model';
import type { PortSettings } from '../transport/transport';

export interface ConnectOptions extends PortSettings {
  /** A protocol's id. Default: found by safe probes, at the first request. */
  protocol?: string;
  /** A file that describes the methods, in place of asking the device. */
  interface?: string;
  /** Further boards on the connection: `all` for Cerebrum, I2C addresses for base-node-rpc. */
  boards?: string;
  /** Build logs, ELF files and saved catalogues that explain the device's log. */
  messages?: readonly string[];
  /** The folder of the firmware's source. Default: none is read. */
  source?: string;
  /** The id of the one log format to decode. Default: all. */
  format?: string;
  /** The processor, for the sizes of cser's arguments. Default: inferred. */
  target?: Target;
  /** For cser's text mode. Default little. */
  byteOrder?: 'little' | 'big';
  /** The WHATWG name of the encoding of the device's text. Default: UTF-8, else Latin-1. */
  textEncoding?: string;
  /** Regular expressions for your own logger's prefix, with groups `level`, `tag` or `time`. */
  prefixes?: readonly string[];
  /** For each request. Default 5000. */
  timeoutMs?: number;
  /** How long to send nothing after opening. Default: as long as the board needs to start. */
  waitMs?: number;
  /** Take the port again when it comes back; a request waits for that. Default true. */
  reconnect?: boolean;
  /** Functions that the device may call. */
  handlers?: Readonly<Record<string, Handler>>;
  /** For a text shell that differs from its library's defaults. */
  shell?: ShellSettings;
}

export type Handler = (...args: Value[]) => Value | void | Promise<Value | void>;

export interface CallOptions {
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Where the protocol has several ways to send arguments. */
  encoding?: string;
}

export interface WatchOptions {
  /** Default 1000. */
  intervalMs?: number;
  args?: readonly unknown[];
}

export interface Events {
  /** A message, a line of text, an unknown id or a loss. */
  log: [event: LogEvent];
  /** Said by the device unasked. */
  value: [name: string, value: Value];
  /** A word from the host, such as that the device was reset. */
  notice: [notice: Notice];
  state: [state: DeviceState];
}

export type AnyMethods = Record<string, (...args: unknown[]) => Promise<Value>>;
export type AnyVariables = Record<string, Value>;

/** `serial-lens list --types` writes `Methods` and `Variables`. Requests fail with a `CallError`. */
export interface Device<Methods = AnyMethods, Variables = AnyVariables> extends AsyncDisposable {
  readonly address: string;
  readonly state: DeviceState;
  /** The protocol's id, once it is known. */
  readonly protocol: string | undefined;
  /** `device.methods.inc(1)` is `device.call('inc', [1])`. */
  readonly methods: Methods;

  /** Opens it again after `close`. Rejects with a `ConnectionError`. */
  open(): Promise<void>;
  /** Resolves once another program can open the port. Requests in flight are rejected. */
  close(): Promise<void>;

  /** The methods and variables, in the device's order. */
  list(): Promise<Member[]>;
  /** Gives `null` for void. */
  call(name: string, args?: readonly unknown[], options?: CallOptions): Promise<Value>;
  /** Sends a call without waiting for its result, where the protocol can. */
  notify(name: string, args?: readonly unknown[], options?: CallOptions): Promise<void>;
  get<Name extends keyof Variables & string>(
    name: Name,
    options?: CallOptions,
  ): Promise<Variables[Name]>;
  set<Name extends keyof Variables & string>(
    name: Name,
    value: Variables[Name],
    options?: CallOptions,
  ): Promise<void>;
  /** Reads a variable or method again and again, in place of any earlier watch of it. */
  watch(
    name: string,
    listener: (value: Value) => void,
    options?: WatchOptions,
  ): Promise<{ stop(): void }>;
  /** Sets a function that the device may call, or with `undefined` removes it. */
  handle(name: string, handler: Handler | undefined): void;
  /** Raw bytes, or text as UTF-8. They wait for any call in flight. */
  send(data: string | Uint8Array): Promise<void>;

  /** Writes the file that `load` and the `interface` option read. */
  save(path: string): Promise<void>;
  load(path: string): Promise<void>;

  on<Name extends keyof Events>(name: Name, listener: (...args: Events[Name]) => void): this;
  once<Name extends keyof Events>(name: Name, listener: (...args: Events[Name]) => void): this;
  off<Name extends keyof Events>(name: Name, listener: (...args: Events[Name]) => void): this;
}
