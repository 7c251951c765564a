import { join } from 'node:path';

/** This file and the bundles in dist/node both lie two folders below the package's root. */
export function packageFile(path: string): string {
  return join(__dirname, '../..', path);
}
