import type { Definition } from '../c/outline';
import type { Place } from '../c/tokens';
import type { Findings, Reference, Registration, Setup, SourceText } from './model';
import { scanSource, type Scan } from './scan';

/** How many functions of one name are weighed as a handler's body. */
const MAX_NAMESAKES = 200;

export interface Location {
  path: string;
  place: Place;
}

/** A registration among the other files of its project. */
export interface Export extends Registration, Location {
  protocol: string;
  /** Where its handler's body is, if a file has it. */
  definition?: Location;
}

/** The registrations of many files. It reads nothing itself: its owner keeps it up to date. */
export class SourceIndex {
  private readonly scans = new Map<string, Scan>();
  private readonly resolved = new Map<string, Export[]>();

  constructor(files: readonly SourceText[] = []) {
    for (const file of files) this.update(file);
  }

  update(file: SourceText): void {
    this.scans.set(file.path, scanSource(file));
    this.resolved.clear();
  }

  remove(path: string): void {
    if (this.scans.delete(path)) this.resolved.clear();
  }

  /** The ids of the protocols whose libraries the files use. */
  protocols(): string[] {
    const used = [...this.scans.values()].flatMap(({ findings }) =>
      [...findings].filter(([, { used }]) => used).map(([protocol]) => protocol),
    );
    return [...new Set(used)];
  }

  /** Default: of every protocol in use. One that is named counts even without its header. */
  exports(protocol?: string): Export[] {
    if (protocol === undefined) return this.protocols().flatMap((id) => this.exports(id));
    const exports = this.resolved.get(protocol) ?? this.resolve(protocol);
    this.resolved.set(protocol, exports);
    return exports;
  }

  /** Where code lenses belong in one file: at registrations, and at their handlers. */
  placesIn(path: string): { place: Place; export: Export }[] {
    const seen = new Set<string>();
    return this.exports()
      .flatMap((it) => [it, it.definition].map((at) => ({ at, it })))
      .flatMap(({ at, it }) => {
        const key = `${at?.place.line} ${it.name}`;
        if (at?.path !== path || seen.has(key)) return [];
        seen.add(key);
        return [{ place: at.place, export: it }];
      })
      .sort((a, b) => a.place.start - b.place.start);
  }

  /** What the files agree on. A value that they differ on is left out. */
  setup(protocol: string): Setup {
    const setups = [...this.scans.values()].map(({ findings }) => findings.get(protocol)?.setup);
    const agreed = <Key extends keyof Setup>(key: Key): Setup[Key] => {
      const values = new Set(setups.map((setup) => setup?.[key]).filter((it) => it !== undefined));
      return values.size === 1 ? [...values][0] : undefined;
    };
    return { variant: agreed('variant'), delimiter: agreed('delimiter'), limit: agreed('limit') };
  }

  private resolve(protocol: string): Export[] {
    const files = [...this.scans].flatMap(([path, { findings }]) => {
      const found = findings.get(protocol);
      return found ? [{ ...found, path }] : [];
    });
    const docs = new Map(files.flatMap((file) => [...(file.docs ?? [])]));
    const all = files
      .flatMap(({ path, registrations, references = [] }) => [
        ...registrations.map((it) => ({ ...it, path })),
        ...references.flatMap((reference) => follow(reference, path, files)),
      ])
      .map((it) => ({ ...it, protocol, doc: it.doc || (docs.get(it.name) ?? '') }));
    // Several tables may name the same entry.
    const exports = [
      ...new Map(all.map((it) => [`${it.path} ${it.place.start} ${it.name}`, it])).values(),
    ];
    const candidates = new Map<string, (Definition & Location)[]>();
    for (const { handler } of exports) if (handler) candidates.set(lastName(handler), []);
    for (const [path, { definitions }] of this.scans) {
      for (const it of definitions) {
        const namesakes = candidates.get(lastName(it.name));
        if (namesakes && namesakes.length < MAX_NAMESAKES) namesakes.push({ ...it, path });
      }
    }
    return exports.map((it) => {
      const { handler, path } = it;
      if (!handler) return it;
      return { ...it, definition: nearest(candidates.get(lastName(handler)) ?? [], handler, path) };
    });
  }
}

function follow(
  { symbol, prefix = '', place, stockName }: Reference,
  path: string,
  files: (Findings & { path: string })[],
): (Registration & Location)[] {
  const [file] = files
    .filter(({ spelledOut }) => spelledOut?.has(symbol))
    .sort((a, b) => sharedParts(b.path, path) - sharedParts(a.path, path));
  if (!file) {
    return stockName && place ? [{ kind: 'method', name: stockName, doc: '', place, path }] : [];
  }
  return (file.spelledOut?.get(symbol) ?? []).flatMap((it) => {
    const found = { ...it, name: prefix + it.name, path: file.path };
    return place ? [found, { ...found, place, path }] : [found];
  });
}

function lastName(name: string): string {
  return name.slice(name.lastIndexOf(':') + 1);
}

/** A workspace may hold several sketches with the same function names: the closest file wins. */
function nearest(
  candidates: (Definition & Location)[],
  handler: string,
  from: string,
): Location | undefined {
  let best: (Location & { score: number }) | undefined;
  for (const { name, path, place } of candidates) {
    if (path.endsWith('.py') !== from.endsWith('.py')) continue;
    const fit = name === handler ? 2 : endsIn(name, handler) ? 1 : 0;
    // `Derived::on` may be inherited, but a member is never a free function.
    if (fit === 0 && !name.includes('::')) continue;
    const score = (fit > 0 ? 1000 : 0) + 3 * sharedParts(path, from) + fit;
    if (!best || score > best.score) best = { path, place, score };
  }
  return best && { path: best.path, place: best.place };
}

function endsIn(name: string, handler: string): boolean {
  return name.endsWith(`::${handler}`) || (name.includes('::') && handler.endsWith(`::${name}`));
}

function sharedParts(a: string, b: string): number {
  const [these, those] = [a.split(/[\\/]/), b.split(/[\\/]/)];
  const differs = these.findIndex((part, index) => part !== those[index]);
  return differs < 0 ? these.length : differs;
}
