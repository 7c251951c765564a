import { randomUUID } from 'node:crypto';
import { mkdir, open, readFile, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileError } from '../file-error';
import type { Catalog } from './catalog';
import { NewerCatalogError, parseCatalog, serializeCatalog } from './catalog-file';
import type { Descriptor } from './descriptor';

/** A writer holds the lock for milliseconds; one that holds it this long was killed. */
const STALE_LOCK_MS = 5000;

/** A catalogue's file, which several windows may share. Saving only ever adds to it. */
export class CatalogStore {
  constructor(
    readonly path: string,
    private readonly warn: (text: string) => void,
  ) {}

  /** Adds what the file has to `catalog`, and what `catalog` has to the file. */
  async sync(catalog: Catalog): Promise<void> {
    try {
      await mkdir(dirname(this.path), { recursive: true });
      await this.locked(async () => {
        const stored = await this.read();
        catalog.addMissing(stored ?? []);
        const text = serializeCatalog(catalog.all());
        if (!stored || text !== serializeCatalog(stored)) await this.replace(text);
      });
    } catch (error) {
      throw fileError('save', this.path, error);
    }
  }

  private async read(): Promise<Descriptor[] | undefined> {
    const content = await readFile(this.path).catch(unless('ENOENT'));
    if (!content?.length) return undefined;
    try {
      return parseCatalog(content);
    } catch (error) {
      if (error instanceof NewerCatalogError) throw error;
      const aside = `${this.path}.damaged-${Date.now()}`;
      await rename(this.path, aside);
      this.warn(`${this.path} was set aside as ${aside}: ${(error as Error).message}`);
      return undefined;
    }
  }

  private async replace(text: string): Promise<void> {
    const temporary = `${this.path}.lock/${randomUUID()}`;
    const file = await open(temporary, 'wx');
    try {
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, this.path);
  }

  /** The lock is a folder. A half-written file lies in it, and goes when a stale lock does. */
  private async locked(task: () => Promise<void>): Promise<void> {
    const lock = `${this.path}.lock`;
    const remove = (): Promise<void> => rm(lock, { recursive: true, force: true });
    while (!(await mkdir(lock).then(() => true, unless('EEXIST')))) {
      const held = await stat(lock).catch(unless('ENOENT'));
      if (held && Math.abs(Date.now() - held.mtimeMs) > STALE_LOCK_MS) await remove();
      else await sleep(5 + Math.random() * 20);
    }
    await task().finally(remove);
  }
}

function unless(code: string): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (error.code !== code) throw error;
    return undefined;
  };
}
