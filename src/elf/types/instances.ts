import { At, Tag } from '../dwarf/codes';
import { type Entry, follow, type Unit } from '../dwarf/unit';
import { type Range, rangesOf } from '../dwarf/ranges';
import { addTo, remembering } from '../lists';
import type { Mention } from '../source-files';
import type { CodeSymbols } from '../code-symbols';
import type { UnitCode } from '../unit-code';

/** Where a statement stands in one copy of a function. All entries are those of the source. */
export interface Position {
  /** The innermost block, or the function. */
  scope: Entry;
  /**
   * The blocks whose addresses are known in this copy: the statement may be in any other. Also
   * the function's own variables that the copy has on its stack or in registers.
   */
  placed: ReadonlySet<Entry>;
  /** False if the compiler left out so much that any name may mean something unknown. */
  described: boolean;
}

/** A function that holds a place, such as one instantiation of a template. */
export interface Instance {
  function: Entry;
  /** Of the files that the place may be in. */
  paths: ReadonlySet<string>;
  /** Several if it was inlined, or if the line has code in several blocks. */
  positions: Position[];
}

/** A location that starts with one of these is a fixed address. */
const ADDRESS_OPERATIONS = [0x03, 0xa1];

type Row = Range & { file: number };

/** Finds the functions and blocks that a line of source stands in, by the code made from it. */
export class Instances {
  private readonly rowsByLine = remembering((unit: Unit) => rowsByLine(this.codeOf(unit)));
  private readonly callsByLine = remembering((unit: Unit) =>
    byLine(
      unit.find(({ tag }) => tag === Tag.inlinedCall),
      (call) => call.number(At.callLine),
    ),
  );
  private readonly functionsByLine = remembering((unit: Unit) =>
    byLine(
      unit.find(
        ({ tag, attributes }) => tag === Tag.function && !attributes.includes(At.declaration),
      ),
      ({ line }) => line,
    ),
  );
  private readonly describeCopy = remembering((copy: Entry) => ({
    placed: new Set([
      ...placedBlocks(copy),
      ...copy.children.filter(isAutomatic).map(({ origin }) => origin),
    ]),
    described: this.isDescribed(copy.origin.unit) && !hasNamelessVariables(copy),
  }));
  /** Not with line tables only, nor in strict DWARF 2, which lacks namespaces and split blocks. */
  private readonly isDescribed = remembering((unit: Unit) => {
    const strict = unit.root.text(At.producer)?.includes('-gstrict-dwarf');
    return (
      !(strict && unit.encoding.version === 2) &&
      unit.some(({ attributes }) => attributes.includes(At.type))
    );
  });

  constructor(
    private readonly codeOf: (unit: Unit) => UnitCode,
    private readonly symbols: CodeSymbols,
  ) {}

  at(mentions: readonly Mention[], line: number, endLine: number): Instance[] {
    const paths = new Set(mentions.map(({ path }) => path));
    const positions = new Map<Entry, Position[]>();
    const scopes = new Set(mentions.flatMap((mention) => this.scopesAt(mention, line, endLine)));
    for (const scope of scopes) {
      const copy = bodyOf(scope);
      addTo(positions, copy.origin, { scope: sourceScope(scope), ...this.describeCopy(copy) });
    }
    // An instruction without a line of its own keeps the last one, even from another function.
    const holders = mayHold([...positions.keys()], paths, line, endLine);
    for (const entry of positions.keys()) if (!holders.has(entry)) positions.delete(entry);
    const units = new Set(mentions.map(({ unit }) => unit));
    for (const twin of this.twinsOf([...positions.keys()], units)) {
      if (positions.has(twin)) continue;
      positions.set(twin, [{ scope: twin, placed: new Set(), described: true }]);
    }
    return [...positions].map(([entry, positions]) => ({ function: entry, paths, positions }));
  }

  private scopesAt({ unit, index }: Mention, line: number, endLine: number): Entry[] {
    const code = this.codeOf(unit);
    const scopes: Entry[] = [];
    for (let each = line; each <= endLine; each++) {
      // Without columns, one row can span several blocks.
      for (const { file, start, end } of this.rowsByLine(unit).get(each) ?? []) {
        for (let address = start; file === index && address < end;) {
          const found = code.scopesAt(address);
          scopes.push(...found.scopes.slice(-1));
          address = found.until;
        }
      }
      // If all that the statement calls was inlined, no instruction may have its line.
      for (const call of this.callsByLine(unit).get(each) ?? []) {
        const outermost = functionAround(call);
        if (call.number(At.callFile) === index && code.isLive(outermost)) scopes.push(call.parent!);
      }
    }
    return scopes;
  }

  /**
   * Functions from the same source text. Where `send<int8_t>` and `send<uint8_t>` give the same
   * instructions, the compiler or linker may keep those of one, which then run for both.
   */
  private twinsOf(functions: readonly Entry[], units: ReadonlySet<Unit>): Entry[] {
    const models = new Map(functions.map((each) => [`${each.line} ${each.file}`, each]));
    return [...models.values()].flatMap(({ line = 0, file, name }) =>
      [...units]
        .flatMap((unit) => this.functionsByLine(unit).get(line) ?? [])
        .filter((each) => each.file === file && plainName(each.name) === plainName(name))
        .filter((each) => !this.wasDropped(each))
        .map(({ origin }) => origin),
    );
  }

  private wasDropped(entry: Entry): boolean {
    if (!entry.has(At.lowPc) || this.codeOf(entry.unit).isLive(entry)) return false;
    const { linkageName } = entry;
    return linkageName !== undefined && !this.symbols.hasFunction(linkageName);
  }
}

function mayHold(
  functions: Entry[],
  paths: ReadonlySet<string>,
  line: number,
  endLine: number,
): Set<Entry> {
  const started = functions.filter(
    (each) => each.line === undefined || (each.line <= endLine && paths.has(each.file ?? '')),
  );
  // A function has ended where another starts, unless that is inside it, like a lambda.
  const starts = new Map<string | undefined, number>();
  for (const { file, line: start = line, declaration } of started) {
    if (start >= line || isFunction(functionAround(declaration))) continue;
    starts.set(file, Math.max(start, starts.get(file) ?? 0));
  }
  return new Set(started.filter((each) => (each.line ?? line) >= (starts.get(each.file) ?? 0)));
}

/** Without a template's arguments. */
export function plainName(name = ''): string {
  return name.split('<', 1)[0]!;
}

/** False for a static variable, and for any that was optimised away. */
export function isAutomatic(variable: Entry): boolean {
  const operation = variable.expression(At.location)?.[0] ?? 0;
  return variable.has(At.location) && !ADDRESS_OPERATIONS.includes(operation);
}

function isFunction({ tag }: Entry): boolean {
  return tag === Tag.function;
}

/** Or the unit, if there is none. */
function functionAround(entry: Entry): Entry {
  return follow(entry.parent ?? entry, (each) => (isFunction(each) ? undefined : each.parent));
}

/** The function or inlined call that a block is part of. */
function bodyOf(scope: Entry): Entry {
  return follow(scope, (entry) => (entry.tag === Tag.block ? entry.parent : undefined));
}

/** A copy may lack variables that were optimised away, so names are sought in its origin. */
function sourceScope(scope: Entry): Entry {
  const known = follow(scope, (entry) => (sourceOf(entry) ? undefined : entry.parent));
  return sourceOf(known) ?? known;
}

function sourceOf(scope: Entry): Entry | undefined {
  if (scope.tag !== Tag.block || scope.has(At.abstractOrigin)) return scope.origin;
  if (bodyOf(scope).origin === bodyOf(scope)) return scope;
  // Only newer compilers name a block's origin, but its variables always name theirs.
  const variable = scope.children.find(({ tag }) => tag === Tag.variable);
  return variable?.origin.parent;
}

function placedBlocks(scope: Entry): Entry[] {
  return scope.children
    .filter(({ tag }) => tag === Tag.block)
    .flatMap((block) => {
      const hasCode = rangesOf(block).some(({ start, end }) => end > start);
      const source = hasCode ? sourceOf(block) : undefined;
      return [...(source ? [source] : []), ...placedBlocks(block)];
    });
}

/** As with gcc 7 and older, for a function that was inlined before link-time optimisation. */
function hasNamelessVariables(scope: Entry): boolean {
  return scope.children.some((entry) => {
    if (entry.tag === Tag.block) return hasNamelessVariables(entry);
    return entry.tag === Tag.variable && entry.name === undefined && !entry.holder(At.type);
  });
}

function byLine(
  entries: Entry[],
  lineOf: (entry: Entry) => number | undefined,
): Map<number, Entry[]> {
  const map = new Map<number, Entry[]>();
  for (const entry of entries) addTo(map, lineOf(entry) ?? -1, entry);
  return map;
}

/** Without the rows that cover no instruction, whose address belongs to the next statement. */
function rowsByLine({ unit, sequences }: UnitCode): Map<number, Row[]> {
  const map = new Map<number, Row[]>();
  for (const sequence of sequences) {
    const { addresses, files, lines } = unit.lines!.rows;
    for (let row = sequence.first; row < sequence.last; row++) {
      const start = addresses[row]!;
      const end = row + 1 < sequence.last ? addresses[row + 1]! : sequence.end;
      if (end > start) addTo(map, lines[row]!, { file: files[row]!, start, end });
    }
  }
  return map;
}
