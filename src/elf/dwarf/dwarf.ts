import { Cursor, ElfError } from '../cursor';
import type { ElfFile } from '../elf-file';
import { lastAtMost, remembering } from '../lists';
import { enterTable } from './forms';
import { Unit } from './unit';

/** Entries, ranges and files that are kept in memory, at about 100 bytes each. */
export const MAX_OBJECTS = 4_000_000;
const MAX_UNITS = 100_000;
/** In version 5: compile, partial and skeleton. The others describe a single type. */
const UNIT_KINDS = [1, 3, 4];
const SKELETON = 4;

/** The debug sections of a file, as a list of units. */
export class Dwarf {
  private readonly bytes = remembering(
    (name: string) => this.elf.contents(`.debug_${name}`)[0] ?? Buffer.alloc(0),
  );
  private knownUnits?: Unit[];
  private offsets: number[] = [];
  private objects = 0;

  constructor(readonly elf: ElfFile) {}

  /** None in an object file, where the linker has yet to fill in the offsets. */
  get units(): readonly Unit[] {
    return (this.knownUnits ??= this.elf.linked ? this.readHeaders() : []);
  }

  section(name: string, at: number): Cursor {
    return new Cursor(this.bytes(name), this.elf.littleEndian, at);
  }

  unitAt(offset: number): Unit | undefined {
    const unit = this.units[lastAtMost(this.offsets, offset)];
    return unit && offset < unit.body.end ? unit : undefined;
  }

  /** Counts what is about to be kept. */
  spend(objects: number): void {
    this.objects += objects;
    if (this.objects > MAX_OBJECTS) {
      throw new ElfError("the ELF file's debug information is too large or damaged");
    }
  }

  private readHeaders(): Unit[] {
    const units: Unit[] = [];
    for (const cursor = this.section('info', 0); cursor.at + 4 <= cursor.end;) {
      const offset = cursor.at;
      const { body, offsetSize } = enterTable(cursor);
      // Some linkers put zeros between units.
      if (body.done) continue;
      const version = body.uint(2);
      if (version < 2 || version > 5) {
        throw new ElfError(`the ELF file is damaged, or has DWARF ${version}; 2 to 5 can be read`);
      }
      const kind = version === 5 ? body.byte() : 1;
      if (!UNIT_KINDS.includes(kind)) continue;
      let addressSize = version === 5 ? body.byte() : 0;
      const abbreviationsAt = body.uint(offsetSize);
      if (version < 5) addressSize = body.byte();
      if (kind === SKELETON) body.skip(8);
      if (addressSize < 1 || addressSize > 8 || units.length === MAX_UNITS) throw new ElfError();
      const encoding = { version, addressSize, offsetSize };
      if (!body.done && body.bytes[body.at])
        units.push(new Unit(this, offset, body, encoding, abbreviationsAt));
    }
    this.offsets = units.map(({ offset }) => offset);
    return units;
  }
}
