import type { Descriptor } from './descriptor';

const ORIGIN_RANK = { build: 0, elf: 1, source: 2 };
const NONE: readonly Descriptor[] = [];

/** Every descriptor seen so far. A text is never forgotten: the board may run older firmware. */
export class Catalog {
  /** Changes with the content, so that readers know when to drop what they derived. */
  revision = 0;
  /** Descriptors that differ only in line or types, oldest group first. */
  private readonly groups = new Map<string, Descriptor[]>();
  private index?: Map<string, Map<number, Descriptor[]>>;
  private readonly listeners = new Set<() => void>();

  constructor(descriptors: Iterable<Descriptor> = []) {
    this.add(descriptors);
  }

  /** The new lines of a text in a file replace its old ones. */
  add(descriptors: Iterable<Descriptor>): void {
    this.update(descriptors, (known, group) => JSON.stringify(known) !== JSON.stringify(group));
  }

  /** For descriptors that may be older than those held: adds only what is missing. */
  addMissing(descriptors: Iterable<Descriptor>): void {
    this.update(descriptors, (known) => !known);
  }

  /** The compiler's word comes before the source's, and the newest first. */
  find(scheme: string, id: number): readonly Descriptor[] {
    return (this.index ??= this.buildIndex()).get(scheme)?.get(id) ?? NONE;
  }

  get isEmpty(): boolean {
    return this.groups.size === 0;
  }

  all(): Descriptor[] {
    return [...this.groups.values()].flat();
  }

  /** Sets of descriptors that have one id and different texts. */
  collisions(): (readonly Descriptor[])[] {
    return [...(this.index ??= this.buildIndex()).values()]
      .flatMap((ids) => [...ids.values()])
      .filter((same) => same.some(({ text }) => text !== same[0]?.text));
  }

  /** Returns the function that ends the subscription. */
  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private update(
    descriptors: Iterable<Descriptor>,
    replaces: (known: Descriptor[] | undefined, group: Descriptor[]) => boolean,
  ): void {
    let changed = false;
    for (const [key, group] of groupByText(descriptors)) {
      if (!replaces(this.groups.get(key), group)) continue;
      this.groups.delete(key);
      this.groups.set(key, group);
      changed = true;
    }
    if (!changed) return;
    this.revision++;
    this.index = undefined;
    for (const listener of [...this.listeners]) listener();
  }

  private buildIndex(): Map<string, Map<number, Descriptor[]>> {
    const index = new Map<string, Map<number, Descriptor[]>>();
    const ranked = [...this.groups.values()]
      .reverse()
      .flat()
      .sort((a, b) => ORIGIN_RANK[a.origin] - ORIGIN_RANK[b.origin]);
    const sameId = (scheme: string, id: number): Descriptor[] => {
      const ids = index.get(scheme) ?? new Map<number, Descriptor[]>();
      const same = ids.get(id) ?? [];
      index.set(scheme, ids.set(id, same));
      return same;
    };
    for (const descriptor of ranked) sameId(descriptor.scheme, descriptor.id).push(descriptor);
    for (const descriptor of ranked) {
      for (const alternative of descriptor.alternatives ?? []) {
        const same = sameId(descriptor.scheme, alternative.id);
        // A guess never contradicts a text that was really seen.
        if (same.every(({ text }) => text === alternative.text)) {
          same.push({ ...descriptor, ...alternative });
        }
      }
    }
    return index;
  }
}

function groupByText(descriptors: Iterable<Descriptor>): Map<string, Descriptor[]> {
  const groups = new Map<string, Descriptor[]>();
  for (const descriptor of descriptors) {
    const { scheme, id, origin, file, text, line, types } = descriptor;
    const key = `${scheme}\0${id}\0${origin}\0${file}\0${text}`;
    const group = groups.get(key);
    if (!group) groups.set(key, [descriptor]);
    else if (!group.some((other) => other.line === line && other.types === types)) {
      group.push(descriptor);
    }
  }
  return groups;
}
