import { At } from './dwarf/codes';
import type { Dwarf } from './dwarf/dwarf';
import type { SourceFile } from './dwarf/line-table';
import type { Unit } from './dwarf/unit';
import { addTo } from './lists';
import { joinPath, samePath, sameTail } from './paths';

/** One unit's mention of a source file. */
export interface Mention extends SourceFile {
  unit: Unit;
  index: number;
}

/** Finds a source file in the line tables of all units. */
export class SourceFiles {
  private byName?: Map<string, { unit: Unit; index: number }[]>;

  constructor(private readonly dwarf: Dwarf) {}

  /** `spelled` is as in `__FILE__`. Other files that end alike count only if none fits exactly. */
  mentionsOf(spelled: string): Mention[] {
    const wanted = joinPath(spelled);
    const name = wanted.slice(wanted.lastIndexOf('/') + 1).toLowerCase();
    const named = ((this.byName ??= this.readNames()).get(name) ?? []).flatMap((mention) => {
      const file = mention.unit.lines?.file(mention.index);
      return file ? { ...mention, ...file } : [];
    });
    const exact = named.filter(({ unit, path }) =>
      samePath(path, joinPath(unit.root.text(At.compileFolder) ?? '', spelled)),
    );
    if (exact.length === 0) return named.filter(({ path }) => sameTail(path, wanted));
    const paths = [...new Set(exact.map(({ path }) => path))];
    return named.filter(({ path }) => paths.some((each) => samePath(each, path)));
  }

  private readNames(): Map<string, { unit: Unit; index: number }[]> {
    const byName = new Map<string, { unit: Unit; index: number }[]>();
    for (const unit of this.dwarf.units) {
      unit.lines?.fileNames().forEach((name, index) => {
        addTo(byName, name.toLowerCase(), { unit, index });
      });
    }
    return byName;
  }
}
