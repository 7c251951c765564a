import { expect, onTestFinished } from 'vitest';
import { Device, type DeviceOptions } from '../../src/device/device';
import type { DeviceEvent } from '../../src/device/events';
import { toJson, type Json } from '../../src/rpc/value-json';
import { FakeLine, type LineOptions, type Peer, type RecordedCall } from '../support/replay';

export const CHUNKINGS = [
  ['whole', Infinity],
  ['a byte at a time', 1],
] as const;

export interface Opened {
  device: Device;
  remote: Device['remote'];
  line: FakeLine;
  events: DeviceEvent[];
}

/** Closed when the test ends. */
export async function openFake(
  peer: Peer,
  options: Partial<DeviceOptions> & LineOptions,
): Promise<Opened> {
  const line = new FakeLine(peer, options);
  const device = new Device({ address: 'fake', ...options, openTransport: line.openTransport });
  const events: DeviceEvent[] = [];
  device.on('events', (batch) => events.push(...batch));
  onTestFinished(() => device.close());
  await device.open();
  return { device, remote: device.remote, line, events };
}

export async function perform({ remote }: Opened, call: RecordedCall): Promise<Json> {
  const { op, method, args } = call;
  if (op === 'set') return remote.set(method, args[0]).then(() => null);
  return toJson(await (op === 'get' ? remote.get(method) : remote.call(method, args)));
}

export function hostBytes({ wire }: RecordedCall): string {
  return wire.map(({ host }) => host).join('');
}

export function warnings({ events }: Opened): string[] {
  return events.flatMap((event) => (event.kind === 'notice' ? [event.text] : []));
}

export async function expectFailure(
  request: Promise<unknown>,
  kind: string,
  message: string | RegExp,
): Promise<void> {
  await expect(request).rejects.toMatchObject({ kind, message: expect.stringMatching(message) });
}

export const hex = (text: string): Buffer => Buffer.from(text, 'hex');

/** Patient enough for a loaded machine. */
export const eventually = <T>(read: () => T) =>
  expect.poll(read, { timeout: 60_000, interval: 10 });
