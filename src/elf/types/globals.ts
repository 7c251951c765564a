import { At, Tag } from '../dwarf/codes';
import type { Dwarf } from '../dwarf/dwarf';
import type { Entry, Unit } from '../dwarf/unit';
import { addTo, remembering } from '../lists';

const MAX_NAME_LENGTH = 500;
const DEFINABLE: number[] = [Tag.variable, Tag.structure, Tag.class, Tag.union];

/** What is declared outside functions, by qualified name. */
export class Globals {
  private readonly namesIn = remembering((unit: Unit) => {
    const names = new Map<string, Entry[]>();
    addNames(names, unit.root, '');
    return names;
  });
  private staticNames?: Set<string>;
  private definitions?: Map<string, Entry[]>;

  /** A class that a unit only declares, as most do with one that has virtual functions. */
  readonly complete = remembering((record: Entry): Entry | undefined => {
    if (!record.number(At.declaration)) return record;
    if (!isShared(record)) return undefined;
    const found = this.defined(record.qualifiedName, record.name).filter((each) => each.isRecord);
    const sizes = new Set(found.map((each) => each.number(At.byteSize)));
    // Some compilers give all instantiations of a template one name.
    const oneEach = new Set(found.map(({ unit }) => unit)).size === found.length;
    return sizes.size === 1 && oneEach ? found[0] : undefined;
  });

  /** clang puts the static variables of an inlined function into a function without a name. */
  readonly strayStatics = remembering((unit: Unit) =>
    unit
      .find(({ tag, attributes }) => tag === Tag.function && attributes.length === 0)
      .flatMap(({ children }) => children),
  );

  constructor(private readonly dwarf: Dwarf) {}

  /** The `using namespace` lines of a namespace are under the empty name: `motor::`. */
  declared(unit: Unit, qualifiedName: string): Entry[] {
    return this.namesIn(unit).get(qualifiedName) ?? [];
  }

  /** The variables and classes that any unit defines for all. The first call reads every unit. */
  defined(qualifiedName: string, name = ''): Entry[] {
    return ((this.definitions ??= this.readDefinitions()).get(name) ?? []).filter(
      (entry) => entry.qualifiedName === qualifiedName && isShared(entry),
    );
  }

  /** Whether any function has a static variable of this name, going by the symbols. */
  hasLocalStatic(name: string): boolean {
    this.staticNames ??= new Set(
      this.dwarf.elf.symbols().flatMap((symbol) => {
        const text = symbol.kind === 'object' ? symbol.name.slice(0, MAX_NAME_LENGTH) : '';
        // As in `count.1205` for C, and `_ZZ4loopvE5count_0` for C++.
        const inC = /^(\w+)\.\d+/.exec(text)?.slice(1) ?? [];
        const parts = text.startsWith('_ZZ') ? [...text.matchAll(/E(\d+)/g)] : [];
        return [
          ...inC,
          ...parts.map((m) => text.slice(m.index + m[0].length).slice(0, Number(m[1]))),
        ];
      }),
    );
    return this.staticNames.has(name);
  }

  private readDefinitions(): Map<string, Entry[]> {
    const definitions = new Map<string, Entry[]>();
    for (const unit of this.dwarf.units) {
      const entries = unit.find(({ tag, attributes }) => {
        if (!DEFINABLE.includes(tag) || attributes.includes(At.declaration)) return false;
        const marks = tag === Tag.variable ? [At.external, At.specification] : [At.name];
        return marks.some((mark) => attributes.includes(mark));
      });
      for (const entry of entries) addTo(definitions, entry.name ?? '', entry);
    }
    return definitions;
  }
}

/** Whether other units can mean the same thing by its name. */
function isShared(entry: Entry): boolean {
  if (entry.tag === Tag.variable && !entry.holder(At.external)) return false;
  for (let scope = entry.declaration; scope.parent; scope = scope.parent) {
    if (scope.name === undefined || scope.tag === Tag.function) return false;
  }
  return true;
}

function addNames(names: Map<string, Entry[]>, scope: Entry, prefix: string): void {
  for (const entry of scope.children) {
    // Such a definition stands outside its class or namespace, where its name means nothing.
    if (entry.tag === Tag.function || entry.has(At.specification)) continue;
    if (entry.tag === Tag.variable && entry.has(At.abstractOrigin)) continue;
    const name = declaredName(entry);
    if (entry.tag === Tag.importedNamespace || entry.has(At.exportSymbols))
      addTo(names, prefix, entry);
    if (name !== undefined) addTo(names, prefix + name, entry);
    if (entry.tag !== Tag.namespace) continue;
    addNames(names, entry, name === undefined ? prefix : `${prefix}${name}::`);
  }
}

/** Also of a `using motor::speed`. */
export function declaredName(entry: Entry): string | undefined {
  const imported = entry.tag === Tag.importedDeclaration ? entry.entry(At.import) : undefined;
  return entry.name ?? imported?.name;
}
