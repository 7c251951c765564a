// Runs an Uno at the pace of a real one. It posts what the UART sends, as arrays of bytes.
import { parentPort, workerData } from 'node:worker_threads';
import type { Image } from './image';
import { CLOCK_HZ, Uno } from './uno';

export type SimulatorCommand =
  { kind: 'send'; bytes: Uint8Array } | { kind: 'reset' } | { kind: 'pause'; paused: boolean };

const SLICE_MS = 1;
/** On a busy machine the chip runs slow; it does not race to make up more than this. */
const MAX_LAG_MS = 100;

const uno = new Uno(workerData as Image);
let simulatedUntil = performance.now();
let paused = false;

parentPort?.on('message', (command: SimulatorCommand) => {
  if (command.kind === 'send') uno.send(command.bytes);
  else if (command.kind === 'reset') uno.reset();
  else paused = command.paused;
});

function runSlice(): void {
  if (!paused) {
    const output = uno.run((SLICE_MS * CLOCK_HZ) / 1000);
    if (output.length > 0) parentPort?.postMessage(output);
  }
  const now = performance.now();
  simulatedUntil = Math.max(simulatedUntil + SLICE_MS, now - MAX_LAG_MS);
  if (simulatedUntil > now) setTimeout(runSlice, simulatedUntil - now);
  else setImmediate(runSlice);
}

runSlice();
