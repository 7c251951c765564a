import { setImmediate as nextTurn } from 'node:timers/promises';
import { ChosenCalls } from '../../timeline/chosen-calls';
import { withoutControls } from '../../log/safe-text';
import { FilteredRows, NO_FILTER } from '../../timeline/filter';
import type { Row, RowList } from '../../timeline/rows';
import type { Timeline } from '../../timeline/timeline';
import type { RowsView, Selection, ViewOptions } from './messages';
import { rowView } from './row-view';

type Lists = Record<'events' | 'bytes', RowList>;

/** The part of one timeline that the panel looks at: filtered, and following or paused. */
export class RowWindow {
  selection?: Selection;
  /** The index of the first row in sight, while paused. */
  pausedAt?: number;
  /** Whether a search has rows left to look at. */
  busy = false;
  private count = 50;
  private chosen = new ChosenCalls();
  private filtered = new FilteredRows(NO_FILTER);
  /** While paused, what is on the screen must not be dropped to make room. */
  private frozen?: Lists;
  private clearedUpTo = { events: 0, bytes: 0 };
  private lastDrawn?: number;
  private undrawn = { rows: 0, since: 0, perSecond: 0 };

  constructor(
    private readonly timeline: Timeline,
    private options: ViewOptions,
  ) {
    this.refilter();
  }

  get calls(): ChosenCalls {
    return this.chosen;
  }

  set calls(calls: ChosenCalls) {
    this.chosen = calls;
    this.refilter();
  }

  setOptions(options: ViewOptions): void {
    const sameRows =
      JSON.stringify({ ...options, time: this.options.time }) === JSON.stringify(this.options);
    this.options = options;
    if (!sameRows) this.refilter();
  }

  setViewport(first: number | undefined, count: number): void {
    [this.pausedAt, this.count] = [first, count];
    const { events, bytes } = this.timeline;
    if (first === undefined) this.frozen = this.selection = undefined;
    else this.frozen ??= { events: events.snapshot(), bytes: bytes.snapshot() };
  }

  clear(): void {
    const { events, bytes } = this.timeline;
    if (events.last) events.last.isCleared = true;
    this.clearedUpTo = { events: events.next, bytes: bytes.next };
    this.refilter();
  }

  row(seq: number): Row | undefined {
    return this.filtered.rows.findLast((row) => row.seq === seq);
  }

  /** The selected rows, or else all that pass the filter. */
  async chosenRows(): Promise<Row[]> {
    const list = this.list.snapshot();
    while (!this.filtered.update(list)) await nextTurn();
    const [first, last] = this.selection ?? [0, Infinity];
    return this.filtered.rows.slice(first, last + 1);
  }

  view(): RowsView {
    this.busy = !this.filtered.update(this.list);
    const { rows, problem } = this.filtered;
    const last = Math.max(0, rows.length - this.count);
    const first = Math.min(this.pausedAt ?? last, last);
    const length = Math.min(this.count, rows.length - first);
    this.countUndrawn(first);
    const isFiltered = this.list.next > this.clearedUpTo[this.listName];
    return {
      total: rows.length,
      first,
      rows: Array.from({ length }, (_, index) => rowView(rows, first + index, this.options.time)),
      note: this.note(first),
      emptyText: problem ?? (isFiltered ? 'No row matches the filter.' : 'Nothing received yet.'),
      filterProblem: problem,
      calls: this.chosen.all.map(
        ({ label, isShown }) => `${isShown ? 'Only' : 'Not'} ${withoutControls(label)}`,
      ),
    };
  }

  /** Its note has a rate, which must also be taken away when the flood is over. */
  get isFlooded(): boolean {
    return this.undrawn.perSecond > 0 || this.undrawn.rows > 0;
  }

  private get listName(): keyof Lists {
    return this.options.hex ? 'bytes' : 'events';
  }

  private get list(): RowList {
    return (this.frozen ?? this.timeline)[this.listName];
  }

  private refilter(): void {
    const { text, regex, level, file, tag, hex } = this.options;
    const filter = hex
      ? { text, regex }
      : {
          text,
          regex,
          level: level || undefined,
          file: file || undefined,
          tag: tag || undefined,
          calls: this.chosen,
        };
    this.filtered = new FilteredRows(filter, this.clearedUpTo[this.listName]);
    this.selection = this.lastDrawn = undefined;
  }

  private countUndrawn(first: number): void {
    const { rows } = this.filtered;
    const { lastDrawn, undrawn } = this;
    for (
      let index = first - 1;
      lastDrawn !== undefined && (rows[index]?.seq ?? -1) > lastDrawn;
      index--
    ) {
      undrawn.rows++;
    }
    this.lastDrawn = this.frozen || this.busy ? undefined : rows.at(-1)?.seq;
    const now = performance.now();
    if (now - undrawn.since < 1000) return;
    const perSecond = Math.round((1000 * undrawn.rows) / (now - undrawn.since));
    this.undrawn = { rows: 0, since: now, perSecond };
  }

  private note(first: number): string {
    const { list, listName } = this;
    const count = (rows: number): string => rows.toLocaleString('en');
    if (this.busy) return 'Searching…';
    if (!this.frozen) {
      const { perSecond } = this.undrawn;
      return perSecond > 0
        ? `${count(perSecond)} rows a second are not drawn. Pause to read them.`
        : '';
    }
    const dropped = first === 0 ? list.first - this.clearedUpTo[listName] : 0;
    const waiting = this.timeline[listName].next - list.next;
    return [
      'Paused',
      waiting > 0 && `${count(waiting)} new`,
      dropped > 0 && `${count(dropped)} older rows have left the scrollback`,
    ]
      .filter(Boolean)
      .join(' · ');
  }
}
