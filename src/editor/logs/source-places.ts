import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { LINKED_FILE } from '../../source/extensions';
import { fileName, tailLength } from '../../source/paths';
import { packageFile } from '../../transport/package-files';

const SDK_FOLDER =
  /(?:^|[\\/])(?:components|cores|libraries|packages|zephyr|mbed-os|newlib|rustc|\.cargo)[\\/]/i;

/** Finds the file that a compiler's path means, though it ran in another folder or on another system. */
export class SourcePlaces {
  /** For each file name: the paths that have it, each with the ids of its log calls. */
  private readonly byName = new Map<string, Map<string, Set<number>>>();
  private readonly resolved = new Map<string, string | undefined>();

  add(path: string, ids: readonly number[]): void {
    const name = fileName(path);
    const namesakes = this.byName.get(name) ?? new Map<string, Set<number>>();
    this.byName.set(name, namesakes.set(path, new Set(ids)));
    this.resolved.clear();
  }

  remove(path: string): void {
    this.byName.get(fileName(path))?.delete(path);
    this.resolved.clear();
  }

  /** A message's `id` decides between files that fit equally, such as two projects' `src/main.c`. */
  resolve(file: string, id = NaN): string | undefined {
    const key = `${id} ${file}`;
    if (this.resolved.size > 10_000) this.resolved.clear();
    if (!this.resolved.has(key)) this.resolved.set(key, this.search(file, id));
    return this.resolved.get(key);
  }

  private search(file: string, id: number): string | undefined {
    if (!LINKED_FILE.test(file)) return undefined;
    const name = fileName(file);
    const namesakes = this.byName.get(name);
    const hasCall = (path: string): number => Number(namesakes?.get(path)?.has(id));
    const [best] = [...(namesakes?.keys() ?? [])].sort(
      (a, b) =>
        tailLength(b, file) - tailLength(a, file) || hasCall(b) - hasCall(a) || a.length - b.length,
    );
    // On Windows, merely looking at a network path would log in to its host.
    const outside =
      isAbsolute(file) && !/^[\\/]{2}/.test(file) && existsSync(file) ? file : undefined;
    if (!best) return outside ?? [packageFile(`demo/${name}`)].find((path) => existsSync(path));
    // An SDK's queue.c is not the project's queue.c.
    const isNamesake = tailLength(best, file) === 1 && !hasCall(best);
    return isNamesake && (outside || SDK_FOLDER.test(file)) ? outside : best;
  }
}
