import type { Annotator, Line } from '../annotator';
import { readHeader, type Header } from './header';
import { cellsOf } from './table';

const MAX_HEADERS = 100;
/** A header is sought in at least half this many lines before a row. */
const MAX_WAITING_LINES = 64;
const BARE_NUMBER = /-?[\d.]+(?:[,;\s]|$)/y;
const EMPTY_OR_RULE = /^[-=+|\s]*$/;

/** Gives rows of bare values the names of their header line. All else is left to `fieldsOf`. */
export class NumberAnnotator implements Annotator {
  /** By number of columns and tag. */
  private readonly headers = new Map<string, readonly string[]>();
  /** The lines since the last row. Most logs have no rows, so they are read only when one comes. */
  private waiting: Line[] = [];
  private hasSeenRows = false;

  annotate(line: Line): void {
    const { entry, plain } = line;
    if (entry.reset) return this.interrupted();
    const { start = 0, tag = '' } = entry;
    const { headers, waiting } = this;
    if (waiting.length === 0 && headers.size === 0 && startsWithNumber(plain, start)) {
      // No header is in force or can have come, so the row need not be read.
      this.hasSeenRows = true;
      return;
    }
    const width = cellsOf(plain, start)?.length;
    if (width === undefined) {
      if (waiting.push(line) > MAX_WAITING_LINES) waiting.splice(0, MAX_WAITING_LINES / 2);
      return;
    }
    if (waiting.length > 0) this.readWaiting(width, plain.slice(start));
    this.hasSeenRows = true;
    const columns = headers.get(`${width} ${tag}`);
    if (columns) entry.columns = columns;
  }

  /** Other firmware may follow, whose columns mean something else. */
  interrupted(): void {
    this.headers.clear();
    this.waiting = [];
    this.hasSeenRows = false;
  }

  private readWaiting(width: number, row: string): void {
    const lines = this.waiting.filter(
      ({ entry, plain }) => !EMPTY_OR_RULE.test(plain.slice(entry.start)),
    );
    this.waiting = [];
    for (const line of lines) {
      const header = readHeader(line.plain, line.entry.start ?? 0);
      if (!header) continue;
      const isAbove = line === lines.at(-1) && header.names.length === width;
      if (!this.believes(header, isAbove, row)) continue;
      if (this.headers.size >= MAX_HEADERS) this.headers.clear();
      this.headers.set(`${header.names.length} ${line.entry.tag ?? ''}`, header.names);
    }
  }

  /** The more a header looks like other text, the better it must fit the row. */
  private believes({ kind }: Header, isAbove: boolean, row: string): boolean {
    if (kind === 'words') return isAbove && !this.hasSeenRows && !/[,;]/.test(row);
    return kind === 'cells' || isAbove;
  }
}

function startsWithNumber(text: string, from: number): boolean {
  BARE_NUMBER.lastIndex = from;
  return BARE_NUMBER.test(text);
}
