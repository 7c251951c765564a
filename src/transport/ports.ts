import { readdir, readFile, realpath } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { loadBinding } from './serial/binding';

export interface PortInfo {
  path: string;
  manufacturer?: string;
  product?: string;
  /** Four hex digits in lower case, like `productId`. Only USB ports have them. */
  vendorId?: string;
  productId?: string;
  serialNumber?: string;
  /** Tells apart the ports of one USB device. */
  usbInterface?: string;
  /** The socket that it is plugged into. */
  location?: string;
}

/** USB ports come first. */
export async function listPorts(): Promise<PortInfo[]> {
  const ports = process.platform === 'linux' ? await listSysfsPorts() : await listNativePorts();
  return ports.sort(
    (a, b) =>
      Number(!a.vendorId) - Number(!b.vendorId) ||
      a.path.localeCompare(b.path, 'en', { numeric: true }),
  );
}

/** As in "Arduino Uno (2341:0043)"; empty where nothing is known. */
export function describePort({ manufacturer, product, vendorId, productId }: PortInfo): string {
  const maker = manufacturer && !product?.includes(manufacturer) ? manufacturer : undefined;
  return [maker, product, vendorId && `(${vendorId}:${productId})`].filter(Boolean).join(' ');
}

/** `serialport` would run `udevadm`, which is slow, and missing from containers and WSL. */
export async function listSysfsPorts(folder = '/sys/class/tty'): Promise<PortInfo[]> {
  const names = await readdir(folder).catch(() => []);
  const ports = await Promise.all(names.map((name) => readSysfsPort(folder, name)));
  return ports.filter((port) => port !== undefined);
}

async function readSysfsPort(folder: string, name: string): Promise<PortInfo | undefined> {
  const path = `/dev/${name}`;
  const device = await realpath(join(folder, name, 'device')).catch(() => undefined);
  if (!device) return name.startsWith('rfcomm') ? { path } : undefined;
  // The kernel lists legacy ports that have no hardware, with type 0.
  if ((await attribute(join(folder, name), 'type')) === '0') return undefined;

  // ttyACM's device is the USB interface itself; ttyUSB's lies one folder below it.
  for (const usbFolder of [device, dirname(device)]) {
    const usbInterface = await attribute(usbFolder, 'bInterfaceNumber');
    if (!usbInterface) continue;
    const [manufacturer, product, vendorId, productId, serialNumber] = await Promise.all(
      ['manufacturer', 'product', 'idVendor', 'idProduct', 'serial'].map((file) =>
        attribute(dirname(usbFolder), file),
      ),
    );
    return {
      path,
      manufacturer,
      product,
      vendorId,
      productId,
      serialNumber,
      usbInterface,
      location: basename(dirname(usbFolder)),
    };
  }
  return { path };
}

function attribute(folder: string, name: string): Promise<string | undefined> {
  return readFile(join(folder, name), 'utf8').then(
    (text) => text.trim() || undefined,
    () => undefined,
  );
}

async function listNativePorts(): Promise<PortInfo[]> {
  const binding = await loadBinding();
  return (await binding.list()).map((port) => ({
    // On macOS the tty. name of a port waits for a carrier; its cu. name does not.
    path: port.path.replace(/^\/dev\/tty\./, '/dev/cu.'),
    manufacturer: port.manufacturer,
    product: port.friendlyName?.replace(/ \(COM\d+\)$/, ''),
    vendorId: port.vendorId?.toLowerCase(),
    productId: port.productId?.toLowerCase(),
    serialNumber: port.serialNumber,
    usbInterface: /&MI_(\w\w)/.exec(port.pnpId ?? '')?.[1],
    location: port.locationId,
  }));
}
