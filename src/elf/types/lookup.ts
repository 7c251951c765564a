import { ElfError } from '../cursor';
import { At, Tag } from '../dwarf/codes';
import { type Entry, follow, MAX_STEPS, type Unit } from '../dwarf/unit';
import type { Globals } from './globals';
import type { Instance, Position } from './instances';
import { Locals, type Place } from './locals';
import {
  type Candidates,
  declaring,
  findMember,
  hasUnlistedBase,
  isValue,
  type Wanted,
} from './members';
import { withoutAliases } from './value-types';

const SCOPE_NAMES: number[] = [Tag.namespace, Tag.typedef, Tag.templateType];

/**
 * Finds what a name means at a position, by the rules of C and C++. DWARF leaves out some of
 * what those need, so a search collects all that the name may mean, until one is sure to be seen.
 */
export class Lookup {
  private readonly unit: Unit;
  private readonly locals: Locals;
  private readonly byGcc: boolean;
  /**
   * With link-time optimisation, gcc 7 and older (so the Arduino Uno's) merge all files into one
   * unit. It lacks most base classes, and lists static members and static variables as globals.
   */
  private readonly merged: boolean;
  private found: Candidates = [];
  /** Of the `using namespace` lines in the blocks around the position. */
  private used: string[] = [];

  constructor(
    private readonly globals: Globals,
    place: Place,
    instance: Instance,
    private readonly position: Position,
  ) {
    this.unit = instance.function.unit;
    const producer = this.unit.root.text(At.producer) ?? '';
    this.byGcc = producer.startsWith('GNU');
    this.merged = producer.startsWith('GNU GIMPLE');
    this.locals = new Locals(place, instance, position, this.byGcc);
  }

  /** Of `['motor', 'speed']` for `motor::speed`; `::speed` starts with an empty name. */
  variables(path: readonly string[]): Candidates {
    if (!this.position.described) return [undefined];
    let scopes: Candidates | undefined;
    for (const [index, name] of path.entries()) {
      const wanted = { name, accepts: index === path.length - 1 ? isValue : isScope };
      this.found = [];
      if (name === '') this.found.push(this.unit.root);
      else if (!scopes) this.searchOutwards(wanted);
      else for (const scope of scopes) this.searchIn(scope, wanted);
      // clang describes no namespace of which the unit has only `extern` variables.
      if (this.found.length === 0) return this.definedElsewhere(path, index);
      scopes = [...new Set(this.found)];
    }
    return scopes ?? [];
  }

  private definedElsewhere(path: readonly string[], known: number): Candidates {
    if (known === path.length - 1) return [];
    const prefixes = path[0] === '' ? [''] : this.namespaces();
    const name = path.filter(Boolean).join('::');
    return prefixes.flatMap((prefix) => this.globals.defined(prefix + name, path.at(-1)));
  }

  private searchIn(named: Entry | undefined, wanted: Wanted): void {
    const scope = named && withoutAliases(named);
    if (scope && (scope.tag === Tag.namespace || !scope.parent)) {
      this.inNamespace(prefixOf(scope), wanted);
    } else this.found.push(...findMember(scope, wanted, this.globals).found);
  }

  private searchOutwards(wanted: Wanted): void {
    this.used = [];
    const scopes = this.scopes();
    this.found.push(...this.locals.unplaced(scopes, wanted, this.globals));
    for (const scope of scopes) {
      if (scope.isRecord ? this.inClass(scope, wanted) : this.inBlock(scope, wanted)) return;
    }
    const seen = new Set<string>();
    for (const prefix of this.namespaces()) {
      if (this.inNamespace(prefix, wanted, seen)) return;
      // Their names count as declared in the nearest namespace that holds both.
      const used = this.used.filter((each) => each.startsWith(prefix));
      for (const each of used) this.inNamespace(each, wanted, seen);
    }
  }

  /** The blocks, functions and classes around the position, innermost first. */
  private scopes(): Entry[] {
    const scopes: Entry[] = [];
    let scope: Entry | undefined = this.position.scope;
    while (scope?.parent && scope.tag !== Tag.namespace) {
      if (scopes.push(scope) > MAX_STEPS) throw new ElfError();
      scope = (scope.tag === Tag.block ? scope : scope.declaration).parent?.origin;
    }
    return scopes;
  }

  /** As in `['a::b::', 'a::', '']`. */
  private namespaces(): string[] {
    const prefixes = new Set<string>();
    let scope = this.scopes().at(-1)?.declaration.parent;
    for (; scope; scope = scope.parent) prefixes.add(prefixOf(scope));
    return [...prefixes];
  }

  /** Each `in…` method adds what it finds, and tells whether that ends the search. */
  private inBlock(scope: Entry, wanted: Wanted): boolean {
    // clang puts the local classes of an inlined function into a function without a name.
    if (scope.tag === Tag.function && scope.name === undefined) return this.add([undefined], true);
    // The `this` of a lambda is that of the function around it.
    if (wanted.name === 'this' && isLambda(scope.declaration.parent)) return false;
    this.used.push(...usedNamespaces(scope.children));
    const { found, sure } = this.locals.inScope(scope, wanted);
    return this.add(found, sure);
  }

  private inClass(record: Entry, wanted: Wanted): boolean {
    if (isLambda(record)) {
      // gcc puts two underscores before the name of a capture.
      const names = [wanted.name, `__${wanted.name}`];
      const captures = names.flatMap((name) => declaring(record.children, { ...wanted, name }));
      if (captures.length > 0 || wanted.name === 'this') return this.add(captures, true);
    }
    const { found, inherited } = findMember(record, wanted, this.globals);
    if (this.merged && found.length === 0 && hasUnlistedBase(record)) {
      return this.add([undefined], true);
    }
    // A template does not see into a base class that depends on its arguments.
    const unseen = inherited && (this.merged || record.qualifiedName.includes('<'));
    return this.add(found, found.length > 0 && !unseen);
  }

  private inNamespace(prefix: string, wanted: Wanted, seen = new Set<string>()): boolean {
    if (seen.has(prefix) || seen.size > MAX_STEPS) return false;
    seen.add(prefix);
    const { globals, locals, unit } = this;
    const declared = declaring(globals.declared(unit, prefix + wanted.name), wanted);
    // C has no members, so a variable of the same file hides those of the others.
    const own = declared.filter((entry) => entry.file?.endsWith('.c') && locals.isInFile(entry));
    const visible = this.merged && own.length > 0 ? own : declared;
    this.found.push(...visible);
    // What is defined further down may have been declared in a header too, so it stays.
    if (visible.some((entry) => locals.order(entry, wanted) !== 'after')) return true;
    // Only gcc lists the `extern` variables that a unit uses.
    if (visible.length === 0 && !this.byGcc) {
      this.found.push(...declaring(globals.defined(prefix + wanted.name, wanted.name), wanted));
    }
    for (const each of usedNamespaces(globals.declared(unit, prefix))) {
      this.inNamespace(each, wanted, seen);
    }
    return false;
  }

  private add(found: Candidates, sure: boolean): boolean {
    this.found.push(...found);
    return sure;
  }
}

function isScope(entry: Entry): boolean {
  return entry.isRecord || SCOPE_NAMES.includes(entry.tag);
}

function prefixOf(namespace: Entry): string {
  const name = namespace.tag === Tag.namespace ? namespace.qualifiedName : '';
  return name && `${name}::`;
}

/** The prefixes of those that are inline, or named by `using namespace`. */
function usedNamespaces(entries: Entry[]): string[] {
  return entries
    .filter(({ tag }) => tag === Tag.importedNamespace || tag === Tag.namespace)
    .map((entry) => prefixOf(follow(entry, (each) => each.entry(At.import))));
}

function isLambda(record: Entry | undefined): boolean {
  return record?.isRecord === true && /^(<lambda|__lambda|$)/.test(record.name ?? '');
}
