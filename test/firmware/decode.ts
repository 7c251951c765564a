import { readFileSync } from 'node:fs';
import type { DeviceEvent } from '../../src/device/events';
import { Catalog } from '../../src/log/catalog';
import { LogDecoder } from '../../src/log/decoder';
import { describeElf } from '../../src/log/lens/descriptors';

export function decodeWith(
  elf: string,
  bytes: Uint8Array,
  packet: (packet: Uint8Array) => void = () => {},
): DeviceEvent[] {
  const events: DeviceEvent[] = [];
  const catalog = new Catalog(describeElf(readFileSync(elf)));
  new LogDecoder({ catalog, emit: (event) => events.push(event), packet }).push(bytes);
  return events;
}
