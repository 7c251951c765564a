import type { Annotator, Line } from '../annotator';
import { readHeader, type Header } from './header';
import { cellsOf } from './table';

const MAX_HEADERS = 100;
const STARTS_WITH_NUMBER = /[\s([]*[-+.]?\d/y;
const IS_EMPTY_OR_RULE = /[-=+|\s]*$/y;

/** Gives rows of bare values the names of their header line. All else is left to `fieldsOf`. */
export class NumberAnnotator implements Annotator {
  /** By tag and number of columns. */
  private readonly headers = new Map<string, readonly string[]>();
  /** The line before, if it is a header only when a row follows at once. */
  private candidate?: Header;
  private hasSeenRows = false;

  annotate({ entry, plain }: Line): void {
    if (entry.reset) return this.interrupted();
    const { start = 0, tag = '' } = entry;
    const { candidate, headers } = this;
    if (candidate && matchesAt(IS_EMPTY_OR_RULE, plain, start)) return;
    const width = candidate || headers.size > 0 ? cellsOf(plain, start)?.length : undefined;
    this.candidate = undefined;
    if (width !== undefined) {
      const fits = candidate?.kind === 'labels' || !/[,;]/.test(plain.slice(start));
      if (candidate?.names.length === width && fits) this.remember(tag, candidate);
      const columns = headers.get(`${width} ${tag}`);
      if (columns) entry.columns = columns;
      this.hasSeenRows = true;
    } else if (matchesAt(STARTS_WITH_NUMBER, plain, start)) {
      this.hasSeenRows = true;
    } else {
      const header = readHeader(plain, start);
      if (header?.kind === 'cells') this.remember(tag, header);
      else if (header?.kind === 'labels' || !this.hasSeenRows) this.candidate = header;
    }
  }

  /** Other firmware may follow, whose columns mean something else. */
  interrupted(): void {
    this.headers.clear();
    this.candidate = undefined;
    this.hasSeenRows = false;
  }

  private remember(tag: string, { names }: Header): void {
    if (this.headers.size >= MAX_HEADERS) this.headers.clear();
    this.headers.set(`${names.length} ${tag}`, names);
  }
}

function matchesAt(pattern: RegExp, text: string, index: number): boolean {
  pattern.lastIndex = index;
  return pattern.test(text);
}
