import { withoutCopySuffix } from '../code-symbols';
import { Tag } from '../dwarf/codes';
import type { Entry } from '../dwarf/unit';
import type { Globals } from './globals';
import { type Instance, isAutomatic, type Position } from './instances';
import { type Candidates, declaring, type Wanted } from './members';
import { typeOf } from './value-types';

/** A statement in the source. */
export interface Place {
  /** As the compiler spelled `__FILE__`. */
  file: string;
  line: number;
  endLine: number;
  /**
   * The tokens after it on its last line. Without them, a declaration on the same line, as in a
   * one-line `for`, may come before or after it: if that hides another variable, there is no type.
   */
  tokensAfter?: readonly string[];
}

/** Finds a name among a function's parameters and variables. */
export class Locals {
  constructor(
    private readonly place: Place,
    private readonly instance: Instance,
    private readonly position: Position,
    private readonly byGcc: boolean,
  ) {}

  /** `sure` if the statement certainly sees one of them, so that they hide all further out. */
  inScope(scope: Entry, wanted: Wanted): { found: Candidates; sure: boolean } {
    const found: Candidates = [];
    let sure = false;
    const { children } = scope;
    for (const child of children) {
      const declared = declaring([child], wanted);
      if (declared.length === 0) continue;
      const order = this.order(child, wanted);
      // gcc gives a `using` the line at which its function ends.
      if (order === 'after' && child.tag !== Tag.importedDeclaration) continue;
      found.push(...declared);
      if (order !== 'before' || this.mayBeMisplaced(child)) continue;
      sure = true;
      const later = this.visibleFrom(child.line, this.instance.function.children, wanted);
      found.push(...later.filter((entry) => this.mayBeMisplaced(entry)));
    }
    if (!sure && children.some((child) => this.hidesNames(child, wanted))) found.push(undefined);
    return { found, sure };
  }

  /** What the statement may see though it is not in the scopes `around` it. */
  unplaced(around: readonly Entry[], wanted: Wanted, globals: Globals): Candidates {
    const inside = (scope: Entry): Candidates =>
      scope.children.flatMap((block) => {
        if (block.tag !== Tag.block) return [];
        if (around.includes(block)) return inside(block);
        if (this.position.placed.has(block)) return [];
        return [...this.inScope(block, wanted).found, ...inside(block)];
      });
    const body = this.instance.function;
    const strays = this.visibleFrom(body.line, globals.strayStatics(body.unit), wanted);
    // In a merged unit, a specialised copy has no line and lacks its function's static variables.
    const lost = body.name !== withoutCopySuffix(body.name ?? '') && body.line === undefined;
    if (lost && globals.hasLocalStatic(wanted.name)) return [undefined];
    return [...inside(body), ...strays.filter((entry) => this.isInFile(entry))];
  }

  /** Where a declaration stands, seen from the statement. */
  order(entry: Entry, { name }: Wanted): 'before' | 'after' | 'unknown' {
    const { line, endLine, tokensAfter } = this.place;
    const declared = entry.line;
    if (entry.tag === Tag.parameter || declared === undefined) return 'before';
    if (declared < line || !this.isInFile(entry)) return 'before';
    if (declared > endLine) return 'after';
    return tokensAfter && !tokensAfter.includes(name) ? 'before' : 'unknown';
  }

  isInFile({ file }: Entry): boolean {
    return this.instance.paths.has(file ?? '');
  }

  /** Those that declare the name between a line and the statement. */
  private visibleFrom(line = 0, entries: Entry[], wanted: Wanted): Entry[] {
    return declaring(entries, wanted).filter(
      (entry) => (entry.line ?? line) >= line && this.order(entry, wanted) !== 'after',
    );
  }

  /** clang lists a static variable under its function, whichever block it is in. */
  private mayBeMisplaced(entry: Entry): boolean {
    if (this.byGcc || entry.tag !== Tag.variable || entry.parent?.tag !== Tag.function)
      return false;
    return !isAutomatic(entry) && !this.position.placed.has(entry);
  }

  /** For `auto [x, y] = point`, clang 14 lists only a variable without a name. */
  private hidesNames(entry: Entry, wanted: Wanted): boolean {
    if (this.byGcc || entry.tag !== Tag.variable || entry.name !== undefined) return false;
    return typeOf(entry)?.entry.tag !== Tag.union && this.order(entry, wanted) !== 'after';
  }
}
