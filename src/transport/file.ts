import { open } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { STANDARD_INPUT } from './address';
import { fileError } from './errors';
import type { Transport, TransportListener } from './transport';

/** Plays a capture as fast as the listener takes it. */
export async function openFile(path: string, listener: TransportListener): Promise<Transport> {
  const input = path === STANDARD_INPUT ? process.stdin : await openStream(path);
  let open = true;
  input.on('error', (cause) => open && listener.closed(fileError(path, cause)));
  input.on('end', () => open && listener.closed());
  setImmediate(() => input.on('data', (bytes: Buffer) => open && listener.data(bytes)));
  const readOnly = (): Promise<void> =>
    Promise.reject(new Error(`${path} is a capture file: nothing can be sent to it.`));

  return {
    bootMs: 0,
    write: readOnly,
    pause: () => void input.pause(),
    resume: () => void input.resume(),
    setSignals: readOnly,
    resetBoard: readOnly,
    close() {
      open = false;
      input.destroy();
      return Promise.resolve();
    },
  };
}

async function openStream(path: string): Promise<Readable> {
  try {
    return (await open(path)).createReadStream();
  } catch (cause) {
    throw fileError(path, cause);
  }
}
