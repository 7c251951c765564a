import type { PortSettings, Transport, TransportListener } from './transport';

export declare function openTransport(
  address: string,
  settings: PortSettings,
  listener: TransportListener,
): Promise<Transport>;
