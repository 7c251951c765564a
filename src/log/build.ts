import { createHash } from 'node:crypto';
import type { Descriptor } from './descriptor';

/** What one build log, ELF file or piece of a task's output told. It never changes. */
export interface Build {
  /** The same file at the same age has the same id, so it is never read against newer source. */
  readonly id: string;
  /** The path that it was read from. */
  readonly name?: string;
  /** When it was made, in milliseconds since 1970. */
  readonly at: number;
  readonly descriptors: readonly Descriptor[];
}

/** An older build keeps only the calls that no newer one has, so that the catalogue stays small. */
export const MAX_WHOLE_BUILDS = 16;

export function buildId(name: string | undefined, parts: readonly unknown[]): string {
  const hash = createHash('sha256').update(name ?? '');
  for (const part of parts) hash.update(`\n${JSON.stringify(part)}`);
  return hash.digest('hex').slice(0, 16);
}

/** Newest first, and each once. Of two with one id the first is kept, with the later time. */
export function tidyBuilds(builds: readonly Build[]): Build[] {
  const byId = new Map<string, Build>();
  for (const build of builds) {
    const known = byId.get(build.id) ?? build;
    byId.set(build.id, build.at > known.at ? { ...known, at: build.at } : known);
  }
  const sorted = [...byId.values()].reverse().sort((a, b) => b.at - a.at);
  const distinct = sorted.filter((it, index) => sorted.findIndex((a) => repeats(a, it)) === index);
  return distinct.length > MAX_WHOLE_BUILDS ? thinned(distinct) : distinct;
}

function repeats(a: Build, b: Build): boolean {
  if (a === b) return true;
  if (a.name === undefined || a.name !== b.name) return false;
  const same = (it: Descriptor, index: number): boolean =>
    JSON.stringify(it) === JSON.stringify(b.descriptors[index]);
  return a.descriptors.length === b.descriptors.length && a.descriptors.every(same);
}

function thinned(builds: readonly Build[]): Build[] {
  const newer = new Set<string>();
  const keyOf = ({ scheme, id, text, file, origin, types, targets }: Descriptor): string =>
    [scheme, id, text, file, origin, types, targets].join('\0');
  return builds.flatMap((build, index) => {
    const own = build.descriptors.filter((it) => index < MAX_WHOLE_BUILDS || !newer.has(keyOf(it)));
    for (const descriptor of own) newer.add(keyOf(descriptor));
    if (own.length === build.descriptors.length) return build;
    return own.length > 0 ? { ...build, descriptors: own } : [];
  });
}
