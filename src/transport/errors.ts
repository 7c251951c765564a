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

export function fileError(path: string, cause: unknown): ConnectionError {
  const { code, message } = cause as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    return new ConnectionError('missing', `${path} does not exist. Check the path.`);
  }
  if (code === 'EACCES' || code === 'EPERM') {
    return new ConnectionError('forbidden', `No permission to read ${path}. Check its owner.`);
  }
  if (code === 'EISDIR') return new ConnectionError('invalid', `${path} is a folder, not a file.`);
  return new ConnectionError('failed', `Cannot read ${path}: ${message}`);
}
