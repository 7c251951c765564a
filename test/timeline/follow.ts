import { Device } from '../../src/device/device';
import type { DeviceEvent } from '../../src/device/events';
import type { Argument, LogMessage } from '../../src/log/events';
import { compileFormat } from '../../src/log/printf/compile';
import { Timeline } from '../../src/timeline/timeline';

export function follow(scrollback = 1000) {
  const device = new Device({ address: 'unopened' });
  const timeline = new Timeline(scrollback);
  timeline.follow(device);
  const say = (...events: (DeviceEvent | string)[]) => {
    const batch = events.map((it) => (typeof it === 'string' ? line(it) : it));
    device.emit('events', batch, 1000);
  };
  return { device, timeline, say, texts: () => timeline.events.rows.map(({ text }) => text) };
}

const line = (text: string): DeviceEvent => ({ kind: 'text', text });
export const open = (text: string): DeviceEvent => ({ kind: 'text', text, open: true });

export function message(
  format: string,
  args: Argument[] = [],
  more: Partial<LogMessage> = {},
): LogMessage {
  return { kind: 'message', format, args, text: compileFormat(format)(args), size: 0, ...more };
}

export function rowOf(event: DeviceEvent | string) {
  const { timeline, say } = follow();
  say(event);
  return timeline.events.last!;
}
