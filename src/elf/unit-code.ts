import { At, Tag } from './dwarf/codes';
import type { Entry, Unit } from './dwarf/unit';
import type { Sequence } from './dwarf/line-table';
import { covers, type Range, rangesOf } from './dwarf/ranges';
import { lastAtMost, remembering } from './lists';
import { type CodeSymbols, withoutCopySuffix } from './code-symbols';

/** One piece of a function, block or inlined call. */
interface ScopeRange extends Range {
  entry: Entry;
}

/**
 * The code of a unit that is really in the program. What the linker dropped stays in the tables
 * at address 0, where many chips have real code: there, only a symbol tells which is which.
 */
export class UnitCode {
  private knownFunctions?: ScopeRange[];
  private starts: number[] = [];
  private knownSequences?: Sequence[];

  private readonly innerRanges: (scope: Entry) => ScopeRange[] = remembering((scope) =>
    scope.children.flatMap((entry) => {
      if (entry.tag !== Tag.block && entry.tag !== Tag.inlinedCall) return [];
      const ranges = scopeRanges(entry);
      // gcc leaves some blocks without addresses, though what is inside them has some.
      return ranges.length === 0 && entry.tag === Tag.block ? this.innerRanges(entry) : ranges;
    }),
  );

  constructor(
    readonly unit: Unit,
    private readonly symbols: CodeSymbols,
  ) {}

  get sequences(): Sequence[] {
    return (this.knownSequences ??= this.liveSequences());
  }

  lineAt(address: number): { file: string | undefined; line: number } | undefined {
    const table = this.unit.lines;
    const near = table?.rowsAround(address);
    const isLive = near && this.unit.dwarf.elf.isCode(near.addresses[0]!);
    const sequence = (isLive ? near : this).sequences.find((each) => covers(each, address));
    if (!sequence || !table) return undefined;
    const { addresses, files, lines } = isLive ? near : table.rows;
    const row = lastAtMost(addresses, address, sequence.first, sequence.last);
    return { file: table.file(files[row])?.path, line: lines[row] ?? 0 };
  }

  /**
   * The function, then the blocks and inlined calls around an address, from the outside in.
   * They are the same for all addresses before `until`.
   */
  scopesAt(address: number): { scopes: Entry[]; until: number } {
    const { functions } = this;
    const index = lastAtMost(this.starts, address);
    const scopes: Entry[] = [];
    let until = Infinity;
    for (let ranges = functions.slice(Math.max(0, index), index + 2); ranges.length > 0;) {
      let around: Entry | undefined;
      for (const range of ranges) {
        // With link-time optimisation, gcc may list a block after the one that it is in.
        if (covers(range, address)) around = range.entry;
        if (range.end > address)
          until = Math.min(until, range.start > address ? range.start : range.end);
      }
      if (around) scopes.push(around);
      ranges = around ? this.innerRanges(around) : [];
    }
    return { scopes, until };
  }

  /** Of a function's entry. */
  isLive(entry: Entry): boolean {
    return rangesOf(entry).some((range) => this.isLiveRange({ ...range, entry }));
  }

  private get functions(): ScopeRange[] {
    if (this.knownFunctions) return this.knownFunctions;
    const withCode = this.unit.find(
      ({ tag, attributes }) =>
        tag === Tag.function && (attributes.includes(At.lowPc) || attributes.includes(At.ranges)),
    );
    const functions = withCode.flatMap(scopeRanges).filter((range) => this.isLiveRange(range));
    this.starts = functions.sort((a, b) => a.start - b.start).map(({ start }) => start);
    return (this.knownFunctions = functions);
  }

  private isLiveRange({ start, end, entry }: ScopeRange): boolean {
    if (end <= start || !this.unit.dwarf.elf.isCode(start)) return false;
    if (start > 0) return true;
    return this.symbols.functionsAtZero.some(({ name, size }) => {
      const symbol = withoutCopySuffix(name);
      if (size !== end) return false;
      if (symbol === (entry.linkageName ?? entry.name)) return true;
      // gcc gives no linkage name to a static C++ function.
      return !entry.linkageName && symbol.includes(`${entry.name?.length}${entry.name}`);
    });
  }

  private liveSequences(): Sequence[] {
    const rows = this.unit.lines?.rows;
    if (!rows) return [];
    const { elf } = this.unit.dwarf;
    const all = rows.sequences.filter(({ start, end }) => end > start && elf.isCode(start));
    const live = all.filter(({ start }) => start > 0);
    const real = live.length < all.length ? this.functions[0] : undefined;
    if (real?.start !== 0) return live;
    const line = real.entry.line ?? 0;
    const distance = ({ first }: Sequence): number => Math.abs(rows.lines[first]! - line);
    const atZero = all.filter(({ start, end }) => start === 0 && end >= real.end);
    const exact = atZero.filter(({ end }) => end === real.end);
    const [nearest] = (exact.length > 0 ? exact : atZero).sort((a, b) => distance(a) - distance(b));
    return nearest ? [nearest, ...live] : live;
  }
}

function scopeRanges(entry: Entry): ScopeRange[] {
  const ranges = rangesOf(entry);
  entry.unit.dwarf.spend(ranges.length);
  return ranges.map(({ start, end }) => ({ start, end, entry }));
}
