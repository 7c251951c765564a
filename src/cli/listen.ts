import type { Device } from '../device/device';
import type { DeviceEvent } from '../device/events';
import { startRecorder, type Recorder } from '../device/recorder';
import { Count } from './count';

export interface Listening {
  output: NodeJS.WriteStream;
  render(events: readonly DeviceEvent[]): string;
  /** End after this many messages. */
  count?: number;
  durationMs?: number;
  /** The path of a recording to make. */
  record?: string;
}

/** Prints a device's events until it ends, a limit is reached, or the user interrupts. */
export async function listen(device: Device, listening: Listening): Promise<void> {
  const { output, durationMs, record } = listening;
  let unwritten = '';
  let leaving = false;
  let stop: (failure?: Error) => void = () => {};
  const stopped = new Promise<Error | undefined>((resolve) => (stop = resolve));
  const finish = (): void => {
    leaving = true;
    stop();
  };
  const count = listening.count
    ? new Count(listening.count, () => !device.catalog.isEmpty, stop)
    : undefined;
  const write = (): void => {
    if (unwritten !== '' && !output.write(unwritten)) device.setPaused(true);
    unwritten = '';
  };

  device.on('events', (all) => {
    // A frame that our own closing cuts short says nothing about the line.
    const events = leaving ? all.filter(({ kind }) => kind !== 'loss') : all;
    // All that one read gives goes out in one write.
    if (unwritten === '') queueMicrotask(write);
    unwritten += listening.render(count?.take(events) ?? events);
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
    // A capture that was only partly decoded must not look like a success.
    if (!device.options.clockless) process.once('SIGINT', finish).once('SIGTERM', finish);
    const failure = await stopped;
    count?.end();
    if (failure && !count?.reached) throw failure;
  } finally {
    clearTimeout(timer);
    process.off('SIGINT', finish).off('SIGTERM', finish);
    await device.close();
    count?.end();
    // Its failure was reported when it happened.
    if (await recorder?.stop()) process.exitCode = 1;
  }
}
