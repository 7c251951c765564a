import { parseAddress } from './address';
import { openFile } from './file';
import { openSerial } from './serial/open';
import { checkPortSettings } from './settings';
import { openSimulator } from './simulator/open';
import { openTcp } from './tcp';
import type { PortSettings, Transport, TransportListener } from './transport';

/** Rejects with a `ConnectionError`. `signal` ends the wait for a host that does not answer. */
export async function openTransport(
  text: string,
  settings: PortSettings,
  listener: TransportListener,
  signal?: AbortSignal,
): Promise<Transport> {
  const address = parseAddress(text);
  checkPortSettings(settings);
  switch (address.kind) {
    case 'serial':
      return openSerial(address.path, settings, listener);
    case 'tcp':
      return openTcp(address.host, address.port, listener, signal);
    case 'simulator':
      return openSimulator(address.image, listener);
    case 'file':
      return openFile(address.path, listener);
  }
}
