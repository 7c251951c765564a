export interface PortSettings {
  /** Bits a second. Default 115200. */
  baudRate?: number;
  /** Default 8. */
  dataBits?: 5 | 6 | 7 | 8;
  /** Default none. */
  parity?: 'none' | 'even' | 'odd' | 'mark' | 'space';
  /** Default 1. */
  stopBits?: 1 | 1.5 | 2;
  /** RTS/CTS or XON/XOFF. Default none. */
  flowControl?: 'none' | 'hardware' | 'software';
  /** The state of DTR at opening. Default: what the operating system does. */
  dtr?: boolean;
  /** The state of RTS at opening. Default: what the operating system does. */
  rts?: boolean;
}

export const DEFAULT_BAUD_RATE = 115200;

/** Lines that are left out keep their state. */
export interface Signals {
  dtr?: boolean;
  rts?: boolean;
  break?: boolean;
}

/** A piece of a capture. Those of a recording have their time, in milliseconds since 1970. */
export type Captured =
  | { kind: 'in' | 'out'; bytes: Uint8Array; at?: number }
  /** The stream has a break here, such as a reconnection. */
  | { kind: 'mark'; text: string; at?: number };

export interface TransportListener {
  /** The listener may keep `bytes`. Never called before the transport was handed to its opener. */
  data(bytes: Uint8Array): void;
  /** Takes a capture file's pieces in place of `data`, for a listener that wants all of them. */
  played?(piece: Captured): void;
  /** Called once if the other end goes: with a cause, or without at the end of a file. */
  closed(cause?: Error): void;
}

/** Bytes in and out. After `close()` the listener hears nothing and writes are rejected. */
export interface Transport {
  /** How long after opening the board may still be in its bootloader; 0 if it is not reset. */
  readonly bootMs: number;
  /** The file that a simulated board runs, if it is an ELF. */
  readonly elf?: Uint8Array;
  write(bytes: Uint8Array): Promise<void>;
  /** Holds input back, so that a slow reader needs no buffer. */
  pause(): void;
  resume(): void;
  /** Rejects, naming the cause, where there are no such lines. */
  setSignals(signals: Signals): Promise<void>;
  resetBoard(): Promise<void>;
  /** Resolves once another program can open the port. */
  close(): Promise<void>;
}
