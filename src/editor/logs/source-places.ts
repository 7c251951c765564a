import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { C_FILE } from '../../source/extensions';
import { fileName, tailLength } from '../../source/paths';
import { packageFile } from '../../transport/package-files';

/** Finds the file that a compiler's path means, though it ran in another folder or on another system. */
export class SourcePlaces {
  private readonly byName = new Map<string, Set<string>>();
  private readonly resolved = new Map<string, string | undefined>();

  add(path: string): void {
    const name = fileName(path);
    this.byName.set(name, (this.byName.get(name) ?? new Set<string>()).add(path));
    this.resolved.clear();
  }

  remove(path: string): void {
    this.byName.get(fileName(path))?.delete(path);
    this.resolved.clear();
  }

  resolve(file: string): string | undefined {
    if (this.resolved.size > 10_000) this.resolved.clear();
    if (!this.resolved.has(file)) this.resolved.set(file, this.search(file));
    return this.resolved.get(file);
  }

  private search(file: string): string | undefined {
    if (!C_FILE.test(file)) return undefined;
    const name = fileName(file);
    const [best] = [...(this.byName.get(name) ?? [])].sort(
      (a, b) => tailLength(b, file) - tailLength(a, file) || a.length - b.length,
    );
    if (best) return best;
    // On Windows, merely looking at a network path would log in to its host.
    const outside = isAbsolute(file) && !/^[\\/]{2}/.test(file) ? [file] : [];
    return [...outside, packageFile(`demo/${name}`)].find((path) => existsSync(path));
  }
}
