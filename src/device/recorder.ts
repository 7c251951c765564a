import { open, stat, type FileHandle } from 'node:fs/promises';
import { finished } from 'node:stream/promises';
import { encodeRecords, RECORDING_HEADER } from '../transport/recording';
import type { Captured } from '../transport/transport';
import type { Device } from './device';

/** A disk that falls this far behind the device ends the recording. */
export const MAX_UNWRITTEN_BYTES = 64 * 1024 * 1024;

export interface Recorder {
  readonly path: string;
  /** Resolves once the file is closed: with the cause, if the recording failed. */
  readonly ended: Promise<Error | undefined>;
  /** Writes what is left, and gives `ended`. */
  stop(): Promise<Error | undefined>;
}

/**
 * Records a device's bytes into a new file until `stop()`. If writing fails, the device reports a
 * warning and goes on, and the file can be read up to there.
 */
export async function startRecorder(device: Device, path: string): Promise<Recorder> {
  const file = (await create(path, device.address)).createWriteStream();
  const record = (piece: Captured & { at: number }): void => {
    if (!file.writable) return;
    file.write(encodeRecords(piece));
    if (file.writableLength > MAX_UNWRITTEN_BYTES) file.destroy(new Error('the disk is too slow'));
  };
  const onBytes = (bytes: Uint8Array, kind: 'in' | 'out', at: number): void =>
    record({ kind, bytes, at });
  const onMark = (text: string, at: number): void => record({ kind: 'mark', text, at });

  const ended = finished(file)
    .then(
      () => undefined,
      (cause: unknown) => {
        const failure = new Error(`The recording to ${path} has stopped: ${reason(cause)}.`);
        device.report({ kind: 'notice', severity: 'warning', text: failure.message });
        return failure;
      },
    )
    .finally(() => device.off('bytes', onBytes).off('mark', onMark));
  file.write(RECORDING_HEADER);
  device.on('bytes', onBytes).on('mark', onMark);
  return {
    path,
    ended,
    stop() {
      file.end();
      return ended;
    },
  };
}

async function create(path: string, source: string): Promise<FileHandle> {
  try {
    if (await isSameFile(path, source)) throw new Error('it is the file that is being read');
    return await open(path, 'w');
  } catch (cause) {
    throw new Error(`Cannot record to ${path}: ${reason(cause)}.`, { cause });
  }
}

async function isSameFile(...paths: string[]): Promise<boolean> {
  const [a, b] = await Promise.all(
    paths.map((path) => stat(path, { bigint: true }).catch(() => undefined)),
  );
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

const REASONS: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file has reached the largest size allowed',
  ENOENT: 'its folder does not exist',
  EISDIR: 'it is a folder',
  EACCES: 'no permission to write there',
  EROFS: 'the disk is read-only',
};

function reason(cause: unknown): string {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}
