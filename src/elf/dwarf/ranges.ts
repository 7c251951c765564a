import { ElfError } from '../cursor';
import { At } from './codes';
import type { DebugSections } from './line-table';
import type { Entry, Unit } from './unit';
import { enterTable } from './forms';

/** `end` is the first address after it. */
export interface Range {
  start: number;
  end: number;
}

const MAX_RANGES = 1_000_000;

/** The addresses of the code of a unit, function or block. */
export function rangesOf(entry: Entry): Range[] {
  const { unit } = entry;
  const list = entry.value(At.ranges);
  if (list) {
    const base = unit.address(unit.root.value(At.lowPc)) ?? 0;
    if (unit.encoding.version < 5) return readPairs(unit, list.number, base);
    const at = list.meaning === 'rangesIndex' ? indexedList(unit, list.number) : list.number;
    return readList(unit, at, base);
  }
  const start = unit.address(entry.value(At.lowPc));
  const high = entry.value(At.highPc);
  if (start === undefined || !high) return [];
  return [{ start, end: unit.address(high) ?? start + high.number }];
}

export function covers({ start, end }: Range, address: number): boolean {
  return address >= start && address < end;
}

/** `.debug_aranges` as a flat list of start, end and a unit's offset, without what is at address 0. */
export function readAddressIndex(dwarf: DebugSections): number[] {
  const index: number[] = [];
  for (const cursor = dwarf.section('aranges', 0); cursor.at + 4 <= cursor.end;) {
    const tableAt = cursor.at;
    const { body, offsetSize } = enterTable(cursor);
    if (body.done) continue;
    body.skip(2);
    const unit = body.uint(offsetSize);
    const size = body.byte();
    if (size < 1 || size > 8) throw new ElfError();
    // The pairs are aligned to their own size.
    body.at = tableAt + 2 * size * Math.ceil((body.at + 1 - tableAt) / (2 * size));
    dwarf.spend(Math.max(0, body.end - body.at) / size / 8);
    while (body.at + 2 * size <= body.end) {
      const start = body.uint(size);
      const end = start + body.uint(size);
      if (start > 0) index.push(start, end, unit);
    }
  }
  return index;
}

/** Up to version 4. */
function readPairs({ dwarf, encoding }: Unit, at: number, base: number): Range[] {
  const { addressSize } = encoding;
  const newBase = 256 ** addressSize - 1;
  const cursor = dwarf.section('ranges', at);
  for (const ranges: Range[] = []; ranges.length < MAX_RANGES;) {
    const start = cursor.uint(addressSize);
    const end = cursor.uint(addressSize);
    if (start === 0 && end === 0) return ranges;
    if (start === newBase) base = end;
    else ranges.push({ start: base + start, end: base + end });
  }
  throw new ElfError();
}

function indexedList({ dwarf, encoding, root }: Unit, index: number): number {
  const table = root.number(At.rangeListsBase) ?? 0;
  const { offsetSize } = encoding;
  return table + dwarf.section('rnglists', table + index * offsetSize).uint(offsetSize);
}

function readList(unit: Unit, at: number, base: number): Range[] {
  const cursor = unit.dwarf.section('rnglists', at);
  const direct = (): number => cursor.uint(unit.encoding.addressSize);
  const indexed = (): number => unit.indexedAddress(cursor.varUint());
  const withLength = (start: number): Range => ({ start, end: start + cursor.varUint() });
  for (const ranges: Range[] = []; ranges.length < MAX_RANGES;) {
    const kind = cursor.byte();
    if (kind === 0) return ranges;
    if (kind === 1) base = indexed();
    else if (kind === 2) ranges.push({ start: indexed(), end: indexed() });
    else if (kind === 3) ranges.push(withLength(indexed()));
    else if (kind === 4)
      ranges.push({ start: base + cursor.varUint(), end: base + cursor.varUint() });
    else if (kind === 5) base = direct();
    else if (kind === 6) ranges.push({ start: direct(), end: direct() });
    else if (kind === 7) ranges.push(withLength(direct()));
    else break;
  }
  throw new ElfError();
}
