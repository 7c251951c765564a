import type { LogEvent, LogMessage, Notice, UnknownMessage } from '../log/events';
import type { Value } from '../rpc/model';

/** A finished call, get or set. */
export interface CallRecord {
  kind: 'call';
  op: 'call' | 'get' | 'set';
  name: string;
  args: Value[];
  durationMs: number;
  result?: Value;
  error?: string;
  /** Made by a watch, not by the user. */
  watched?: true;
}

export type DeviceEvent =
  | LogEvent
  | Notice
  | CallRecord
  /** A message that came before its descriptor, and was shown as `was`. */
  | { kind: 'late'; message: LogMessage; was: UnknownMessage; receivedAt: number }
  /** Said by the device unasked: a subscribed variable, a stream packet. */
  | { kind: 'value'; name: string; value: Value }
  /** Sent by the user, outside any protocol. */
  | { kind: 'sent'; bytes: Uint8Array };

export type DeviceState =
  | { kind: 'connecting' }
  | { kind: 'connected' }
  /** The port is free for another program, such as a flasher. */
  | { kind: 'released' }
  /** It went away, and is taken again when it comes back. */
  | { kind: 'waiting'; cause: Error }
  | { kind: 'closed'; cause?: Error };

export interface DeviceEvents {
  state: [state: DeviceState];
  /** All that one read or request gave, and when, in milliseconds since 1970. */
  events: [events: DeviceEvent[], at: number];
  bytes: [bytes: Uint8Array, direction: 'in' | 'out', at: number];
  /** The protocol, the members or the state of discovery changed. */
  members: [];
}
