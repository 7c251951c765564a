import { posix } from 'node:path';

/* Paths in an ELF file are those of the machine that built it, which may be another system. */

const ABSOLUTE = /^([a-z]:)?[\\/]/i;
const DRIVE = /^[a-z]:/i;

/** Joins from the last absolute part on. The result has forward slashes, and no needless dots. */
export function joinPath(...parts: string[]): string {
  const start = parts.findLastIndex((part) => ABSOLUTE.test(part));
  const path = parts.slice(Math.max(0, start)).filter(Boolean).join('/').replaceAll('\\', '/');
  // A network path starts with two slashes.
  return (/^\/\/[^/]/.test(path) ? '/' : '') + posix.normalize(path);
}

/** Of two results of `joinPath`. */
export function samePath(a: string, b: string): boolean {
  return a === b || (DRIVE.test(a) && a.toLowerCase() === b.toLowerCase());
}

/** Whether one of two results of `joinPath` ends in the other. */
export function sameTail(a: string, b: string): boolean {
  const ignoreCase = DRIVE.test(a) || DRIVE.test(b);
  const tail = (path: string): string =>
    `/${(ignoreCase ? path.toLowerCase() : path).replace(/^(\.\.\/|\/)+/, '')}`;
  return tail(a).endsWith(tail(b)) || tail(b).endsWith(tail(a));
}
