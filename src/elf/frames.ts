import { demangle } from './demangle';
import { At, Tag } from './dwarf/codes';
import type { Dwarf } from './dwarf/dwarf';
import type { Entry, Unit } from './dwarf/unit';
import { covers, type Range, rangesOf, readAddressIndex } from './dwarf/ranges';
import { type CodeSymbols, withoutCopySuffix } from './code-symbols';
import type { UnitCode } from './unit-code';

/** A function, and the place in it. What the file does not tell is missing. */
export interface Frame {
  function?: string;
  /** On the machine that built it, with forward slashes. */
  file?: string;
  line?: number;
}

/** Finds the source of an address. */
export class Frames {
  private index?: number[];
  private unitRanges?: { unit: Unit; ranges: Range[] }[];

  constructor(
    private readonly dwarf: Dwarf,
    private readonly codeOf: (unit: Unit) => UnitCode,
    private readonly symbols: CodeSymbols,
  ) {}

  at(address: number): Frame[] {
    if (!this.dwarf.elf.isCode(address)) return [];
    for (const unit of this.unitsAt(address)) {
      const code = this.codeOf(unit);
      const place = code.lineAt(address);
      const calls = code.scopesAt(address).scopes.filter(({ tag }) => tag !== Tag.block);
      if (calls.length > 0) return this.framesOf(calls.reverse(), place, address);
      if (place) return [frame(this.symbols.nameAt(address), place)];
    }
    const name = this.symbols.nameAt(address);
    return name === undefined ? [] : [frame(name)];
  }

  private framesOf(
    calls: Entry[],
    innermost: Omit<Frame, 'function'> | undefined,
    address: number,
  ): Frame[] {
    return calls.map((call, index) => {
      const inner = calls[index - 1];
      const place = inner && {
        file: inner.unit.lines?.file(inner.number(At.callFile))?.path,
        line: inner.number(At.callLine),
      };
      return frame(call.linkageName ?? this.nameWithoutLinkage(call, address), place ?? innermost);
    });
  }

  /** A C function has no linkage name, and gcc gives none to a static C++ function. */
  private nameWithoutLinkage(call: Entry, address: number): string | undefined {
    const { name } = call;
    if (name === undefined) return call.tag === Tag.function ? this.symbols.nameAt(address) : name;
    // gcc 7 and older may give a specialised copy its symbol as a name.
    return name.startsWith('_Z') || isC(call.origin.unit) ? name : call.qualifiedName;
  }

  /** Those that may have the address, the likeliest first. */
  private *unitsAt(address: number): Generator<Unit> {
    const index = (this.index ??= readAddressIndex(this.dwarf));
    for (let at = 0; at < index.length; at += 3) {
      if (address < index[at]! || address >= index[at + 1]!) continue;
      const unit = this.dwarf.unitAt(index[at + 2]!);
      if (unit) yield unit;
    }
    // clang writes no index, so a program may have one for only some of its units.
    const all = (this.unitRanges ??= this.dwarf.units.map((unit) => {
      const ranges = rangesOf(unit.root);
      this.dwarf.spend(ranges.length);
      return { unit, ranges };
    }));
    for (const { unit, ranges } of all) {
      if (ranges.some((range) => range.start > 0 && covers(range, address))) yield unit;
    }
    for (const { unit, ranges } of all) {
      // Strict DWARF 2 cannot list several ranges.
      const unlisted =
        ranges.length === 0 && unit.lines?.rows.sequences.some((s) => covers(s, address));
      const atZero = ranges.some((range) => range.start === 0 && covers(range, address));
      if (unlisted || (atZero && this.symbols.functionsAtZero.length > 0)) yield unit;
    }
  }
}

/** C89, C, C99, C11 and C17. */
function isC({ root }: Unit): boolean {
  return [0x01, 0x02, 0x0c, 0x1d, 0x2c].includes(root.number(At.language) ?? 0);
}

function frame(name: string | undefined, { file, line }: Omit<Frame, 'function'> = {}): Frame {
  return {
    ...(name && { function: demangle(withoutCopySuffix(name)) }),
    ...(file && { file }),
    // Line 0 stands for code that belongs to no single line.
    ...(file && line && line > 0 && { line }),
  };
}
