import { Script, createContext } from 'node:vm';
import { escapeRegExp } from '../escape-regexp';
import { currentPlaces } from '../log/entry-text';
import { LEVELS, type Level } from '../log/events';
import type { ChosenCalls } from './chosen-calls';
import { plainText } from './row-text';
import { dropOldest, isReset, type Row, type RowList } from './rows';

/** A regular expression gets this long for each `BATCH` rows. */
export const MAX_FILTER_MS = 500;
const BATCH = 2000;
/** One update gives way after this long, so that the editor stays responsive. */
const TURN_MS = 10;

export interface Filter {
  /** Case is ignored unless it has a capital letter. */
  text: string;
  regex: boolean;
  /** The lowest level shown. Rows that have none count as `info`. */
  level?: Level;
  /** As the compiler spelled it. */
  file?: string;
  tag?: string;
  calls?: ChosenCalls;
}

export const NO_FILTER: Filter = { text: '', regex: false };

const KIND_LEVELS: Partial<Record<Row['kind'], Level>> = {
  loss: 'warn',
  warning: 'warn',
  unknown: 'warn',
  failure: 'error',
  frame: 'error',
};

/** The rows of a list that pass a filter, found a little at a time. */
export class FilteredRows {
  rows: Row[] = [];
  /** Why the filter cannot be used. No row passes it then. */
  problem?: string;
  private next: number;
  private revision?: number;
  private pattern?: RegExp;

  /** `from` is the number of the first row to look at. */
  constructor(
    private readonly filter: Filter,
    private readonly from = 0,
  ) {
    this.next = from;
    const { text, regex } = filter;
    const source = regex ? text : escapeRegExp(text);
    try {
      if (text) this.pattern = new RegExp(source, /(?<!\\)\p{Lu}/u.test(source) ? '' : 'i');
    } catch (error) {
      this.problem = (error as Error).message.replace(/: \/.*\/i?:/s, ':');
    }
  }

  /** Tells whether it has caught up with the list. */
  update(list: RowList): boolean {
    if (list.revision !== this.revision) [this.rows, this.next] = [[], this.from];
    this.revision = list.revision;
    // The row that was last may have changed since.
    this.next = Math.max(this.from, this.next - 1);
    if (this.rows.at(-1)?.seq === this.next && this.next >= list.first) this.rows.pop();
    const until = performance.now() + TURN_MS;
    while (!this.problem && this.next < list.next) {
      const batch = list.since(this.next, BATCH);
      this.next = (batch.at(-1)?.seq ?? list.next) + 1;
      this.rows.push(...this.select(batch));
      dropOldest(this.rows, list.limit);
      if (performance.now() > until) break;
    }
    if (this.problem) this.rows = [];
    return !!this.problem || this.next >= list.next;
  }

  private select(batch: Row[]): Row[] {
    const { pattern } = this;
    const { level, file, tag, calls, regex } = this.filter;
    const isFromFile = ({ entry }: Row): boolean =>
      !!entry && currentPlaces(entry).some((place) => place.file === file);
    let rows = file === undefined ? batch : batch.filter(isFromFile);
    if (tag !== undefined) rows = rows.filter(({ entry }) => entry?.tag === tag);
    if (calls?.all.length) rows = rows.filter(({ entry }) => calls.passes(entry));
    if (level) rows = rows.filter((row) => LEVELS.indexOf(levelOf(row)) >= LEVELS.indexOf(level));
    if (!pattern) return rows;
    const search = (): Row[] => rows.filter((row) => pattern.test(plainText(row)));
    const found = regex ? withinTimeLimit(search) : search();
    if (!found) this.problem = `This expression is too slow: it took over ${MAX_FILTER_MS} ms.`;
    return found ?? [];
  }
}

function levelOf(row: Row): Level {
  return isReset(row) ? 'warn' : (row.entry?.level ?? KIND_LEVELS[row.kind] ?? 'info');
}

let runner: { script: Script; context: { task?: () => Row[] } } | undefined;

/** Only a script's timeout can stop a regular expression that is running. */
function withinTimeLimit(task: () => Row[]): Row[] | undefined {
  const { script, context } = (runner ??= {
    script: new Script('task()'),
    context: createContext(),
  });
  context.task = task;
  try {
    return script.runInContext(context, { timeout: MAX_FILTER_MS }) as Row[];
  } catch {
    return undefined;
  } finally {
    context.task = undefined;
  }
}
