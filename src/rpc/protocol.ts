import type { Detection } from './detect/model';
import type { Exchange, PortOutput } from './exchange';
import type { Member, Method, ShellSettings, Value, Variable } from './model';

/** One command library. To add one, write its module and add a line to `protocols.ts`. */
export interface Protocol {
  readonly id: string;
  readonly title: string;
  /** The usual baud rate of its sketches. */
  readonly baudRate: number;
  /** The log format whose frames carry it. Its client then reads and writes whole packets. */
  readonly carrier?: string;
  readonly detection: Detection;
  /** Whether this file describes a device of this protocol. */
  readsInterface?(file: ProjectFile): boolean;
  /** File names that it wants from the workspace, as `ProtocolOptions.projectFiles`. */
  readonly projectFilePattern?: RegExp;
  /** Whether it wants `ProtocolOptions.declared` and `variant` from the firmware's source. */
  readonly readsSource?: true;
  /** Its commands are lines of text that a person can type. */
  readonly typedByHand?: true;
  /** Choices for the `encoding` of `Client.call`; the first is the default. */
  readonly encodings?: readonly string[];
  /** Says what else may be typed as an `encoding`, where the choices are not all. */
  readonly otherEncodings?: string;
  /**
   * It can reach further boards through one connection: see `Client.discover`. With a `prompt`
   * the user says which; without one, the answer is `all`.
   */
  readonly boards?: { title: string; prompt?: string };
  /** Sends nothing. */
  createClient(context: ClientContext, options: ProtocolOptions): Client;
}

export interface ProjectFile {
  path: string;
  text: string;
}

/** A command that the firmware's source registers, for devices that cannot list theirs. */
export interface DeclaredCommand {
  name: string;
  doc?: string;
  takesArguments?: boolean;
}

export type HostHandler = (...args: Value[]) => Value | void | Promise<Value | void>;

export interface ProtocolOptions {
  /** Given by the user, in place of discovery. */
  interfaceFile?: ProjectFile;
  projectFiles?: ProjectFile[];
  declared?: DeclaredCommand[];
  /** The dialect or version, as the protocol's own detection or source scanner named it. */
  variant?: string;
  /** The whole answer to the probe that named this protocol, which need not be asked again. */
  probeReply?: Uint8Array;
  shell?: ShellSettings;
  /** The longest line that the sketch's own buffer holds, where its source tells. */
  bufferLimit?: number;
  /** Functions on the host that the device may call. It may change while connected. */
  handlers?: ReadonlyMap<string, HostHandler>;
}

/** What a client may do outside an exchange. */
export interface ClientContext extends PortOutput {
  /** How much longer the board may be in its bootloader. */
  bootRemainingMs(): number;
  /** How long ago the last such bytes came: more may be on their way. */
  sinceStrayMs(): number;
  warn(text: string): void;
  /** Something that the device said unasked. */
  event(name: string, value: Value): void;
  /** Asks for a new discovery. With `added`, calls work without one, and only a list needs it. */
  membersChanged(how?: 'added'): void;
}

/**
 * Speaks one protocol on one connection. The session queues requests and checks arguments against
 * the member's types first. Failures are `CallError`s.
 */
export interface Client {
  /** How many exchanges may be in flight. Default 1; more needs `receive`. */
  readonly concurrency?: number;
  /** Takes all input, for devices that speak unasked. Without it, input goes to the exchange. */
  receive?(bytes: Uint8Array): void;
  /** `boards` is the user's answer to `Protocol.boards`. Each board's members form a group. */
  discover(exchange: Exchange, boards?: string): Promise<Member[]>;
  /** Gets in step with the device after a timeout, a cancelled call, garbage or raw sending. */
  recover?(exchange: Exchange): Promise<void>;
  /** `encoding` is the user's choice, where a protocol has several ways to send arguments. */
  call(exchange: Exchange, method: Method, args: Value[], encoding?: string): Promise<Value>;
  get?(exchange: Exchange, variable: Variable): Promise<Value>;
  set?(exchange: Exchange, variable: Variable, value: Value): Promise<void>;
  /** The device then reports the variable through `ClientContext.event`; an interval of 0 ends that. */
  subscribe?(exchange: Exchange, variable: Variable, intervalMs: number): Promise<void>;
  /** Sends a call and does not wait for its result. */
  notify?(exchange: Exchange, method: Method, args: Value[], encoding?: string): Promise<void>;
  /** A name that the device did not list but may know, where trying one is harmless. */
  unlisted?(name: string): Method | undefined;
  /** Documentation that costs a request of its own. */
  describe?(exchange: Exchange, member: Member): Promise<string>;
  setLogLevel?(exchange: Exchange, level: string): Promise<void>;
  /** The text of a file that `ProtocolOptions.interfaceFile` takes. */
  saveInterface?(): Promise<string>;
  close?(): void;
}
