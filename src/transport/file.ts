import { open } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { STANDARD_INPUT } from './address';
import { ConnectionError, unreadableFile } from './errors';
import { CaptureReader } from './recording';
import type { Captured, Transport, TransportListener } from './transport';

/** Plays a capture as fast as the listener takes it. */
export async function openFile(path: string, listener: TransportListener): Promise<Transport> {
  const input = await openInput(path);
  let closed = false;
  let pause: { over: Promise<void>; end: () => void } | undefined;

  async function play(): Promise<void> {
    await nextTurn();
    for await (const pieces of readPieces(path, input)) {
      for (const piece of pieces) {
        while (pause) await pause.over;
        if (closed) return;
        if (listener.played) listener.played(piece);
        else if (piece.kind === 'in') listener.data(piece.bytes);
      }
    }
  }
  function resume(): void {
    pause?.end();
    pause = undefined;
  }
  const finish = (cause?: Error): void => {
    if (!closed) listener.closed(cause);
  };
  const readOnly = (): Promise<void> =>
    Promise.reject(new Error(`${path} is a capture file: nothing can be sent to it.`));

  void play().then(() => finish(), finish);
  return {
    bootMs: 0,
    write: readOnly,
    pause() {
      if (pause || closed) return;
      let end = (): void => {};
      pause = { over: new Promise((resolve) => (end = resolve)), end };
    },
    resume,
    setSignals: readOnly,
    resetBoard: readOnly,
    close() {
      closed = true;
      resume();
      input.destroy();
      return Promise.resolve();
    },
  };
}

async function* readPieces(path: string, input: Readable): AsyncGenerator<Captured[]> {
  const reader = new CaptureReader();
  try {
    for await (const chunk of input) {
      yield reader.push(chunk as Buffer);
      if (reader.failure) break;
    }
  } catch (cause) {
    throw unreadableFile(path, cause);
  }
  if (reader.failure) throw new ConnectionError('failed', `${path} ${reader.failure}.`);
  yield reader.end();
}

async function openInput(path: string): Promise<Readable> {
  if (path === STANDARD_INPUT) return process.stdin;
  try {
    return (await open(path)).createReadStream();
  } catch (cause) {
    throw unreadableFile(path, cause);
  }
}
