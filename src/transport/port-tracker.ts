import { realpath } from 'node:fs/promises';
import { listPorts, type PortInfo } from './ports';

export type PortLister = () => Promise<PortInfo[]>;

/** A shorter one, such as 0001, is what a maker gives to every adapter. */
const MIN_UNIQUE_SERIAL_LENGTH = 6;

/** Finds a USB board again after it was unplugged, whatever name its port has then. */
export class PortTracker {
  /** The places of boards that look the same as ours, and were there when it went. */
  private twins?: Set<string>;

  private constructor(
    private readonly list: PortLister,
    private port: PortInfo,
    private readonly isUnique: boolean,
  ) {}

  /** Gives nothing for a port that is not on USB, which has only its name to go by. */
  static async of(path: string, lister: PortLister = listPorts): Promise<PortTracker | undefined> {
    // A listing that fails must not stop a connection, or the wait for one.
    const list: PortLister = () => lister().catch(() => []);
    const names = [path, await target(path)];
    const ports = await list();
    const port = ports.find((each) => names.includes(each.path));
    if (!port?.vendorId) return undefined;
    const isUnique =
      (port.serialNumber?.length ?? 0) >= MIN_UNIQUE_SERIAL_LENGTH &&
      ports.every((each) => each === port || identity(each) !== identity(port));
    return new PortTracker(list, port, isUnique);
  }

  /** Starts a search; the next `find` takes note of who else is plugged in. */
  lose(): void {
    this.twins = this.isUnique ? new Set() : undefined;
  }

  /** The board's present path. `known` is kept if it still leads there, as a link may. */
  async find(known: string): Promise<string | undefined> {
    const alike = (await this.list()).filter((port) => identity(port) === identity(this.port));
    const home = place(this.port);
    // Cheap adapters have no serial number, or all the same one.
    const twins = (this.twins ??= new Set(alike.map(place).filter((each) => each !== home)));
    const found =
      alike.find((port) => place(port) === home) ?? alike.find((port) => !twins.has(place(port)));
    if (!found) return undefined;
    this.port = found;
    return (await target(known)) === found.path ? known : found.path;
  }
}

function identity({ vendorId, productId, serialNumber, usbInterface }: PortInfo): string {
  return [vendorId, productId, serialNumber, usbInterface].join('/');
}

function place({ location, path }: PortInfo): string {
  return location ?? path;
}

function target(path: string): Promise<string> {
  return realpath(path).catch(() => path);
}
