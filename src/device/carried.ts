import { Catalog } from '../log/catalog';
import { LogDecoder } from '../log/decoder';
import { LOG_FORMATS } from '../log/formats';
import { PROTOCOLS } from '../rpc/protocols';

/** The id of the protocol whose carrier has a checked frame among these bytes. */
export function carriedIn(bytes: Uint8Array): string | undefined {
  let found: string | undefined;
  const ignore = (): void => {};
  const decoder = new LogDecoder({
    formats: LOG_FORMATS.filter((format) => format.wrap !== undefined),
    catalog: new Catalog(),
    emit: ignore,
    packet: ignore,
    recognised: ({ id }) => (found ??= PROTOCOLS.find(({ carrier }) => carrier === id)?.id),
  });
  decoder.push(bytes);
  decoder.end();
  return found;
}

/** A packet as it goes on the wire, in the frame of its protocol's carrier. */
export function framed(protocolId: string, packet: Uint8Array): Uint8Array {
  const { carrier } = PROTOCOLS.find(({ id }) => id === protocolId) ?? {};
  return LOG_FORMATS.find(({ id }) => id === carrier)?.wrap?.(packet) ?? packet;
}
