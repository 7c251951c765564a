import { isSameFile } from '../source/paths';
import { Programs } from './annotators/crashes/programs';
import { Prints } from './annotators/prints/prints';
import { buildId, tidyBuilds, type Build } from './build';
import { sharesLine, type Descriptor } from './descriptor';

/** Of one build's calls with one id. */
export const MAX_PLACES = 100;

/** What a catalogue's file holds. */
export interface Stored {
  builds: readonly Build[];
  source: readonly Descriptor[];
}

/** The builds seen so far, and the source. No text is forgotten: the board may run older firmware. */
export class Catalog implements Stored {
  /** Changes with the content, so that readers know when to drop what they derived. */
  revision = 0;
  /** Newest first. */
  builds: readonly Build[] = [];
  readonly prints = new Prints();
  readonly programs = new Programs();
  private newestOnly = false;
  private readonly sourceFiles = new Map<string, readonly Descriptor[]>();
  private sourceList?: readonly Descriptor[];
  private readonly listeners = new Set<() => void>();

  constructor(descriptors: readonly Descriptor[] = []) {
    this.add(descriptors);
  }

  get source(): readonly Descriptor[] {
    return (this.sourceList ??= [...this.sourceFiles.values()].flat());
  }

  get isEmpty(): boolean {
    return this.builds.length === 0 && this.source.length === 0;
  }

  /** Those that a compiler gave make one build, by default one that was made just now. */
  add(given: readonly Descriptor[], made?: Partial<Build>): void {
    this.setSource(byFile(given.filter(({ origin }) => origin === 'source')));
    const descriptors = given.filter(({ origin }) => origin !== 'source');
    if (descriptors.length === 0) return;
    const id = made?.id ?? buildId(made?.name, descriptors);
    if (id === this.builds[0]?.id) return;
    const now = Math.max(Date.now(), (this.builds[0]?.at ?? 0) + 1);
    this.addBuilds([{ id, name: made?.name, at: made?.at ?? now, descriptors }]);
  }

  /** All the calls that these files have now. */
  setSource(files: ReadonlyMap<string, readonly Descriptor[]>): void {
    this.updateSource(files, withEarlier);
  }

  /** Adds what another catalogue has. Its source may be out of date, so that only fills gaps. */
  merge({ builds, source }: Stored): void {
    this.updateSource(byFile(source), (given, known) => withEarlier(known, given));
    this.addBuilds(builds);
  }

  /** Whether to take it that the device runs each call as it was built last. */
  assumeNewest(assume: boolean): void {
    if (assume === this.newestOnly) return;
    this.newestOnly = assume;
    this.changed();
  }

  /** The calls with this id: the builds' from the newest on, then the source's. */
  find(scheme: string, id: number): Descriptor[] {
    const found: { build?: Build; descriptor: Descriptor }[] = [];
    for (const build of [...this.builds, undefined]) {
      const newer = [...found];
      for (const it of withId(build?.descriptors ?? this.source, id)) {
        if (it.scheme !== scheme) continue;
        const replaced = build && newer.some((other) => replaces(other, build, it));
        found.push({ build, descriptor: replaced ? { ...it, earlier: true } : it });
      }
    }
    const all = found.map(({ descriptor }) => descriptor);
    const seen = all.filter((it) => it.id === id);
    return all.flatMap((it) => {
      if (it.earlier && (this.newestOnly || it.origin === 'source') && hasCurrent(all, it))
        return [];
      if (it.id === id) return it;
      // An alternative never contradicts a text that was really seen.
      const other = it.alternatives?.find((alternative) => alternative.id === id);
      return seen.every(({ text }) => text === other?.text) ? { ...it, ...other } : [];
    });
  }

  all(): Descriptor[] {
    return [...this.builds.flatMap(({ descriptors }) => descriptors), ...this.source];
  }

  /** Each call once, as the newest build that has it told of it, or else the source. */
  calls(): Descriptor[] {
    const lists = [...this.builds.map(({ descriptors }) => descriptors), this.source];
    return lists.flatMap((list, age) =>
      list.filter((call) => {
        const isLike = (it: Descriptor): boolean =>
          it.text === call.text && isSameFile(it.file, call.file);
        if (lists.some((it, at) => at < age && withId(it, call.id).some(isLike))) return false;
        // A template's call is there once for each set of types.
        const first = withId(list, call.id).find((it) => isLike(it) && it.line === call.line);
        return (first ?? call) === call;
      }),
    );
  }

  /** Sets of descriptors with one id and different texts, less those that have left the source. */
  collisions(): Descriptor[][] {
    const first = new Map<number, Descriptor>();
    const suspects = new Map<number, string>();
    for (const it of this.all()) {
      const known = first.get(it.id | 0);
      if (!known) first.set(it.id | 0, it);
      else if (known.text !== it.text) suspects.set(it.id, it.scheme);
    }
    return [...suspects].flatMap(([id, scheme]) => {
      const same = this.find(scheme, id);
      const gone = same.filter(({ origin, earlier }) => origin === 'source' && earlier);
      const current = same.filter(({ text }) => !gone.some((it) => it.text === text));
      return current.some(({ text }) => text !== current[0]?.text) ? [current] : [];
    });
  }

  /** Returns the function that ends the subscription. */
  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private addBuilds(added: readonly Build[]): void {
    const builds = tidyBuilds([...this.builds.toReversed(), ...added.toReversed()]);
    const known = this.builds;
    if (builds.length === known.length && builds.every((it, index) => it === known[index])) return;
    this.builds = builds;
    this.changed();
  }

  private updateSource(
    files: ReadonlyMap<string, readonly Descriptor[]>,
    combine: (given: readonly Descriptor[], known: readonly Descriptor[]) => Descriptor[],
  ): void {
    let changed = false;
    for (const [file, given] of files) {
      const known = this.sourceFiles.get(file) ?? [];
      const calls = combine(given, known);
      if (JSON.stringify(calls) === JSON.stringify(known)) continue;
      this.sourceFiles.set(file, calls);
      this.sourceList = undefined;
      changed = true;
    }
    if (changed) this.changed();
  }

  private changed(): void {
    this.revision++;
    for (const listener of [...this.listeners]) listener();
  }
}

function byFile(descriptors: readonly Descriptor[]): Map<string, Descriptor[]> {
  const files = new Map<string, Descriptor[]>();
  for (const it of descriptors) if (!files.get(it.file)?.push(it)) files.set(it.file, [it]);
  return files;
}

function withEarlier(now: readonly Descriptor[], before: readonly Descriptor[]): Descriptor[] {
  const keyOf = ({ scheme, id, text }: Descriptor): string => `${scheme} ${id} ${text}`;
  const kept = new Set(now.map(keyOf));
  const gone = before.filter((it) => !kept.has(keyOf(it)));
  return [...now, ...gone.map((it): Descriptor => ({ ...it, earlier: true }))];
}

function hasCurrent(all: readonly Descriptor[], { text, origin }: Descriptor): boolean {
  const isSource = origin === 'source';
  return all.some((it) => !it.earlier && it.text === text && (it.origin === 'source') === isSource);
}

/** Whether a newer build has this call anew. One compilation may leave both a log and an ELF file. */
function replaces(
  { build, descriptor }: { build?: Build; descriptor: Descriptor },
  olderBuild: Build,
  older: Descriptor,
): boolean {
  // Two ELF files are two programs, unless one was written over the other.
  if (descriptor.origin === 'elf' && older.origin === 'elf') return build?.name === olderBuild.name;
  if (!isSameFile(descriptor.file, older.file)) return false;
  if (descriptor.origin === older.origin) return true;
  const twins = withId(build?.descriptors ?? [], older.id);
  return !twins.some((it) => sharesLine(it, older));
}

/** Most ids have one call, which needs no list. A key that is a signed number needs no allocation. */
type Index = Map<number, Descriptor | Descriptor[]>;

const indexes = new WeakMap<object, Index>();

function withId(descriptors: readonly Descriptor[], id: number): readonly Descriptor[] {
  const found = (indexes.get(descriptors) ?? buildIndex(descriptors)).get(id | 0) ?? [];
  return Array.isArray(found) ? found : [found];
}

function buildIndex(descriptors: readonly Descriptor[]): Index {
  const index: Index = new Map();
  indexes.set(descriptors, index);
  for (const descriptor of descriptors) {
    for (const { id } of [descriptor, ...(descriptor.alternatives ?? [])]) {
      const same = withId(descriptors, id);
      if (same.length === MAX_PLACES || same.at(-1) === descriptor) continue;
      index.set(id | 0, same.length === 0 ? descriptor : [...same, descriptor]);
    }
  }
  return index;
}
