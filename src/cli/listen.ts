import type { Device } from '../device/device';
import type { DeviceEvent } from '../device/events';
import { startRecorder, type Recorder } from '../device/recorder';

export interface Listening {
  output: NodeJS.WriteStream;
  render(events: readonly DeviceEvent[]): string;
  /** How many of these events to show before stopping; nothing to show all and go on. */
  limit?(events: readonly DeviceEvent[]): number | undefined;
  durationMs?: number;
  /** The path of a recording to make. */
  record?: string;
}

/** Prints a device's events until it ends, a limit is reached, or the user interrupts. */
export async function listen(device: Device, listening: Listening): Promise<void> {
  const { output, durationMs, record } = listening;
  let full = false;
  let leaving = false;
  let stop: (failure?: Error) => void = () => {};
  const stopped = new Promise<Error | undefined>((resolve) => (stop = resolve));
  const finish = (): void => {
    leaving = true;
    stop();
  };

  device.on('events', (all) => {
    if (full) return;
    // A frame that our own closing cuts short says nothing about the line.
    const events = leaving ? all.filter(({ kind }) => kind !== 'loss') : all;
    const last = listening.limit?.(events);
    full = last !== undefined;
    if (!output.write(listening.render(full ? events.slice(0, last) : events))) {
      device.setPaused(true);
    }
    if (full) stop();
  });
  device.on('state', (state) => state.kind === 'closed' && stop(state.cause));
  output.on('drain', () => device.setPaused(false));

  let recorder: Recorder | undefined;
  let timer: NodeJS.Timeout | undefined;
  try {
    // The port opens first, so that a wrong address does not cost an earlier recording.
    device.setPaused(record !== undefined);
    await device.open();
    if (record !== undefined) recorder = await startRecorder(device, record);
    device.setPaused(false);
    if (durationMs !== undefined) timer = setTimeout(finish, durationMs);
    process.once('SIGINT', finish).once('SIGTERM', finish);
    const failure = await stopped;
    if (failure && !full) throw failure;
  } finally {
    clearTimeout(timer);
    process.off('SIGINT', finish).off('SIGTERM', finish);
    await device.close();
    // Its failure was reported when it happened.
    if (await recorder?.stop()) process.exitCode = 1;
  }
}
