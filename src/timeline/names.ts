import { currentPlaces } from '../log/entry-text';
import type { RowList } from './rows';

/** Of each kind. A device could send new ones without end. */
const MAX_NAMES = 300;

interface Names {
  files: Set<string>;
  tags: Set<string>;
}

const known = new WeakMap<RowList, Names & { next: number; revision: number }>();

/** The files and tags that rows can be filtered by. Each call looks only at the rows that are new. */
export function namesIn(list: RowList): Names {
  const names = known.get(list) ?? { files: new Set(), tags: new Set(), next: 0, revision: 0 };
  const { files, tags } = names;
  // The row that was last may have ended since.
  for (const { entry } of list.since(names.revision === list.revision ? names.next - 1 : 0)) {
    if (!entry) continue;
    if (entry.tag !== undefined && tags.size < MAX_NAMES) tags.add(entry.tag);
    if (files.size >= MAX_NAMES) continue;
    if (entry.places) for (const { file } of currentPlaces(entry)) files.add(file);
    else if (entry.file !== undefined) files.add(entry.file);
  }
  known.set(list, { files, tags, next: list.next, revision: list.revision });
  return names;
}
