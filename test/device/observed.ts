import { onTestFinished } from 'vitest';
import { Device, type DeviceOptions } from '../../src/device/device';
import type { DeviceEvent, DeviceState } from '../../src/device/events';
import { until } from '../support/until';

/** A device with all that it reported. It is not open yet, and is closed when the test ends. */
export function observed(options: DeviceOptions) {
  const device = new Device(options);
  const events: DeviceEvent[] = [];
  device.on('events', (batch) => events.push(...batch));
  onTestFinished(() => device.close());
  const texts = (): string[] => events.map((event) => ('text' in event ? event.text : event.kind));
  return {
    device,
    events,
    texts,
    shows: (text: string) => until(text, () => texts().includes(text)),
    becomes: (kind: DeviceState['kind']) => until(kind, () => device.state.kind === kind),
  };
}
