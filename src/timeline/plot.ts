import { wholeText, type Field } from '../log/annotators/numbers/fields';
import { Survey } from '../log/annotators/numbers/survey';
import { wordingOf } from '../log/annotators/numbers/wording';
import type { Entry } from '../log/events';
import type { Value } from '../rpc/model';
import type { Row, RowList } from './rows';
import { Series, type Mark } from './series';
import { sourceKey, sourceTitle, type Source } from './sources';

export const MAX_SERIES = 12;

/** By their words, since a recording keeps no more of them. */
const NOTICES: [start: string, label: Mark['label']][] = [
  ['Board reset', 'reset'],
  ['The device started again', 'reset'],
  ['Reconnected to ', 'reconnected'],
];

/** The series that the user chose. Nothing is collected for any other. */
export class Plot {
  readonly series = new Map<string, Series>();
  /** The rows before this one were cleared away. */
  private firstSeq = 0;
  private isCutOff = false;

  constructor(private readonly rows: RowList) {}

  /** What plots this field: all of its name, or its wording alone if that name has been split. */
  sourceOf(entry: Entry, field: Field): Source {
    const isXy = field.x === undefined ? undefined : true;
    const { tag, format } = entry;
    const source: Source = { kind: 'field', name: field.name, tag, isXy, format };
    const isSplit = [...this.series.values()].some(
      ({ source: other }) =>
        (other.wording !== undefined || leavesOut(other, entry)) && fits(other, entry, field),
    );
    return isSplit ? { ...source, wording: wordingOf(entry, field) } : source;
  }

  /** Starts with the numbers that the rows hold. */
  add(source: Source): void {
    this.addAll([source]);
    this.keepNumbersApart();
  }

  /** Puts a series for each of its wordings in its place. */
  split(key: string): void {
    const series = this.series.get(key);
    if (!series) return;
    const sources = [...series.wordings.all].map((wording) => ({ ...series.source, wording }));
    this.addAll(sources, key);
  }

  /** Keeps the series, without their points. */
  clear(): void {
    this.firstSeq = this.rows.next;
    for (const [key, { source }] of this.series) this.series.set(key, new Series(source));
  }

  addRow(row: Row): void {
    if (this.series.size === 0) return;
    collect(this.series.values(), row);
    this.keepNumbersApart();
  }

  /** A message that was decoded after later rows came. Only a series with nothing newer takes it. */
  addLateRow(row: Row): void {
    const waiting = [...this.series.values()].filter(({ heardAt }) => heardAt <= row.at);
    if (row.seq >= this.firstSeq) collect(waiting, row);
  }

  addValue(name: string, value: Value, at: number): void {
    this.series.get(sourceKey({ kind: 'watch', name }))?.add([{ value: asNumber(value) }], at);
  }

  setConnected(isConnected: boolean): void {
    this.isCutOff = !isConnected;
    if (this.isCutOff) for (const series of this.series.values()) series.cutOff();
  }

  private addAll(sources: Source[], replaced = ''): void {
    const added = sources
      .filter((it) => !this.series.has(sourceKey(it)))
      .map((it) => new Series(it));
    if (added.length > this.room + (replaced ? 1 : 0)) {
      throw new Error(`A plot holds at most ${MAX_SERIES} series. Remove one first.`);
    }
    this.series.delete(replaced);
    if (added.length === 0) return;
    this.fill(added);
    for (const series of added) this.series.set(sourceKey(series.source), series);
  }

  private withoutRivals({ source, rivals: { found } }: Series): Series {
    const own = [...found].find((format) => format === source.format) ?? [...found][0];
    const others = [...found].filter((format) => format !== own);
    const series = new Series({ ...source, except: [...(source.except ?? []), ...others] });
    this.fill([series]);
    return series;
  }

  private fill(added: Series[]): void {
    for (const row of this.rows.since(this.firstSeq)) collect(added, row);
    if (this.isCutOff) for (const series of added) series.cutOff();
  }

  private get room(): number {
    return MAX_SERIES - this.series.size;
  }

  private keepNumbersApart(): void {
    for (const [key, first] of this.series) {
      let series = first;
      while (series.rivals.found.size > 0)
        this.series.set(key, (series = this.withoutRivals(series)));
      const { wordings } = series;
      if (wordings.takeTurns && wordings.all.size <= this.room + 1) this.split(key);
    }
  }
}

/** As the legend and the CSV export name them. */
export function titlesOf(all: readonly Series[]): string[] {
  const sources = all.map(({ source }) => source);
  return all.map((it) => sourceTitle(it.source, sources) + (it.hasGuesses ? ' (guess)' : ''));
}

/** NaN for what cannot be plotted. A text shell gives its numbers as text. */
export function asNumber(value: Value): number {
  if (typeof value === 'string') return value.trim() === '' ? NaN : Number(value);
  return typeof value === 'object' ? NaN : Number(value);
}

function collect(all: Iterable<Series>, row: Row): void {
  const { kind, entry, seq, at } = row;
  const label = markLabel(row);
  let survey: Survey | undefined;
  for (const series of all) {
    const { source } = series;
    if (label) series.restart({ seq, time: at, label });
    else if (kind === 'loss') series.addGap();
    if (!entry || !mayHold(entry, source) || leavesOut(source, entry)) continue;
    const known = (survey ??= Survey.of(entry));
    const found = known.fields.filter((it) => fits(source, entry, it));
    if (!found[0]) continue;
    const wording = known.wordingOf(found[0]);
    if (wording !== (source.wording ?? wording)) continue;
    series.wordings.add(wording);
    if (kind === 'message' && source.wording === undefined) series.rivals.add(entry.format ?? '');
    series.add(
      found.map((it) => known.valueIn(entry, it)),
      at,
      entry.time,
    );
    series.hasGuesses ||= kind === 'message' && entry.guess === true;
  }
}

function markLabel({ kind, text, entry }: Row): Mark['label'] | undefined {
  if (kind === 'notice') return NOTICES.find(([start]) => text.startsWith(start))?.[1];
  return entry && 'reset' in entry && entry.reset ? 'reset' : undefined;
}

/** Spares most rows of a flood the search for fields. */
function mayHold(entry: Entry, { kind, name, tag }: Source): boolean {
  if (kind !== 'field' || entry.tag !== tag) return false;
  const blank = name.indexOf(' ');
  const stem = blank < 0 ? name : name.slice(0, blank);
  return stem === 'value' || 'columns' in entry || wholeText(entry).includes(stem);
}

function leavesOut({ except }: Source, { format = '' }: Entry): boolean {
  return except?.includes(format) ?? false;
}

function fits({ name, tag, isXy }: Source, entry: Entry, field: Field): boolean {
  return field.name === name && entry.tag === tag && !isXy === (field.x === undefined);
}
