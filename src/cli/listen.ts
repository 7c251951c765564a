import type { Device } from '../device/device';
import type { DeviceEvent } from '../device/events';

export interface Listening {
  output: NodeJS.WriteStream;
  render(events: readonly DeviceEvent[]): string;
  /** How many of these events to show before stopping; nothing to show all and go on. */
  limit?(events: readonly DeviceEvent[]): number | undefined;
  durationMs?: number;
}

/** Prints a device's events until it ends, a limit is reached, or the user interrupts. */
export async function listen(device: Device, listening: Listening): Promise<void> {
  const { output, durationMs } = listening;
  let full = false;
  let stop: (failure?: Error) => void = () => {};
  const stopped = new Promise<Error | undefined>((resolve) => (stop = resolve));
  const finish = (): void => stop();

  device.on('events', (events) => {
    if (full) return;
    const last = listening.limit?.(events);
    full = last !== undefined;
    if (!output.write(listening.render(full ? events.slice(0, last) : events))) {
      device.setPaused(true);
    }
    if (full) stop();
  });
  device.on('state', (state) => state.kind === 'closed' && stop(state.cause));
  output.on('drain', () => device.setPaused(false));

  await device.open();
  const timer = durationMs === undefined ? undefined : setTimeout(finish, durationMs);
  process.once('SIGINT', finish).once('SIGTERM', finish);
  const failure = await stopped;
  clearTimeout(timer);
  process.off('SIGINT', finish).off('SIGTERM', finish);
  await device.close();
  if (failure && !full) throw failure;
}
