import { Worker } from 'node:worker_threads';
import { packageFile } from '../package-files';
import type { Transport, TransportListener } from '../transport';
import { loadImage } from './image';
import type { SimulatorCommand } from './worker';

export async function openSimulator(path: string, listener: TransportListener): Promise<Transport> {
  const { elf, ...image } = await loadImage(path);
  const worker = new Worker(packageFile('dist/node/simulator-worker.js'), {
    workerData: image,
    // The host's own flags, such as --input-type or a loader, are not meant for this thread.
    execArgv: [],
  });
  let open = true;
  worker.on('message', (bytes: Uint8Array) => open && listener.data(bytes));
  worker.on('error', (cause) => {
    if (open) listener.closed(new Error(`The simulated Uno stopped: ${cause.message}`));
    open = false;
  });
  const post = (command: SimulatorCommand): void => worker.postMessage(command);
  const request = (command: SimulatorCommand): Promise<void> =>
    open ? Promise.resolve(post(command)) : Promise.reject(new Error('The simulator is closed'));
  let dtr = true;

  return {
    bootMs: 0,
    elf,
    // A view would take its whole buffer along to the other thread.
    write: (bytes) => request({ kind: 'send', bytes: Uint8Array.from(bytes) }),
    pause: () => post({ kind: 'pause', paused: true }),
    resume: () => post({ kind: 'pause', paused: false }),
    // As on a real Uno, DTR resets it by coming on, and the other lines do nothing.
    async setSignals(signals) {
      const resets = !dtr && signals.dtr;
      dtr = signals.dtr ?? dtr;
      if (resets) await request({ kind: 'reset' });
    },
    resetBoard: () => request({ kind: 'reset' }),
    async close() {
      open = false;
      await worker.terminate();
    },
  };
}
