import { readFile, rename } from 'node:fs/promises';
import { fileError } from '../file-error';
import type { Catalog, Stored } from './catalog';
import { NewerCatalogError, parseCatalog, serializeCatalog, wasCatalog } from './catalog-file';
import { unless, updateFile } from './shared-file';

/** A catalogue's file, which several windows may share. Saving only ever adds to it. */
export class CatalogStore {
  constructor(
    readonly path: string,
    private readonly warn: (text: string) => void,
    /** No user chose the path, so whatever lies there was a catalogue. */
    private readonly isPrivate = false,
  ) {}

  /** Adds what the file has to `catalog`, and what `catalog` has to the file. */
  async sync(catalog: Catalog): Promise<void> {
    try {
      await updateFile(this.path, async () => {
        const stored = await this.read();
        if (stored) catalog.merge(stored);
        return stored && isSame(stored, catalog) ? undefined : serializeCatalog(catalog);
      });
    } catch (error) {
      throw fileError('save', this.path, error);
    }
  }

  private async read(): Promise<Stored | undefined> {
    const content = await readFile(this.path).catch(unless('ENOENT'));
    if (!content?.length) return undefined;
    try {
      return parseCatalog(content);
    } catch (error) {
      if (error instanceof NewerCatalogError) throw error;
      if (!this.isPrivate && !wasCatalog(content)) {
        throw new Error(
          'it is not a Serial Lens catalogue, and was left as it is. Choose another name',
        );
      }
      const aside = `${this.path}.damaged-${Date.now()}`;
      await rename(this.path, aside);
      this.warn(`${this.path} was set aside as ${aside}: ${(error as Error).message}`);
      return undefined;
    }
  }
}

/** A build never changes, but an old one may have lost calls that newer ones have. */
function isSame(a: Stored, b: Stored): boolean {
  const [left, right] = [a, b].map(({ builds, source }) => {
    const outline = builds.map(({ id, at, descriptors }) => [id, at, descriptors.length]);
    return JSON.stringify([outline, ...serializeCatalog({ builds: [], source })]);
  });
  return left === right;
}
