import { fileError } from '../file-error';

export type ConnectionFailure =
  /** The address or a setting is wrong, so trying again cannot help. */
  'invalid' | 'missing' | 'busy' | 'forbidden' | 'failed';

/** Its message names the cause and, where there is one, the cure. */
export class ConnectionError extends Error {
  override readonly name = 'ConnectionError';

  constructor(
    readonly kind: ConnectionFailure,
    message: string,
  ) {
    super(message);
  }
}

const FILE_FAILURES: Record<string, ConnectionFailure> = {
  ENOENT: 'missing',
  ENOTDIR: 'missing',
  EACCES: 'forbidden',
  EPERM: 'forbidden',
  EISDIR: 'invalid',
};

/** For a capture or a firmware image. */
export function unreadableFile(path: string, cause: unknown): ConnectionError {
  const kind = FILE_FAILURES[(cause as NodeJS.ErrnoException).code ?? ''] ?? 'failed';
  return new ConnectionError(kind, fileError('read', path, cause).message);
}
