import { getSystemErrorMap } from 'node:util';

/** "cannot read a.log: no such file or directory", in place of Node's code and system call. */
export function fileError(action: string, path: string, cause: unknown): Error {
  const { code, errno = 0, message } = cause as NodeJS.ErrnoException;
  const reason =
    code === 'EISDIR' ? 'it is a folder' : (getSystemErrorMap().get(errno)?.[1] ?? message);
  return new Error(`cannot ${action} ${path}: ${reason}`, { cause });
}
