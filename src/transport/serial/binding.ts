// What we use of `serialport`'s lowest layer, whose own types do not resolve from an ES module.
import type { EventEmitter } from 'node:events';

export interface NativePort {
  /** Only on Linux and macOS, like `poller`. */
  readonly fd?: number | null;
  readonly poller?: Poller;
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(buffer: Buffer): Promise<void>;
  get(): Promise<unknown>;
  set(lines: { dtr: boolean; rts: boolean; brk?: boolean }): Promise<void>;
  close(): Promise<void>;
}

export interface Poller extends EventEmitter<Record<'readable' | 'writable', [Error | null]>> {
  poll(events: number): void;
}

interface NativePortInfo {
  path: string;
  manufacturer?: string;
  friendlyName?: string;
  vendorId?: string;
  productId?: string;
  serialNumber?: string;
  pnpId?: string;
  locationId?: string;
}

interface Binding {
  open(options: { path: string; baudRate: number }): Promise<NativePort>;
  list(): Promise<NativePortInfo[]>;
}

/** Loads the native module. */
export async function loadBinding(): Promise<Binding> {
  return (await import('serialport')).SerialPort.binding as Binding;
}
