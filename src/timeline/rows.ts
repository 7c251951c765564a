import type { Entry } from '../log/events';
import type { Style } from './colours';

export interface Row {
  /** Counts up from 0, without gaps. */
  readonly seq: number;
  /** Milliseconds since 1970. */
  at: number;
  kind:
    | 'message'
    | 'text'
    /** A function of a crash, under the line that has its address. */
    | 'frame'
    | 'unknown'
    | 'loss'
    | 'notice'
    | 'warning'
    | 'call'
    | 'failure'
    | 'value'
    | 'sent'
    /** Raw bytes, which `text` holds one a character. */
    | 'in'
    | 'out';
  /** As the device gave it, so not yet safe to show. */
  text: string;
  entry?: Entry;
  /** The colours that earlier lines left on. */
  style?: Style;
  /** The panel was cleared up to here. Text that went into this row would not be seen. */
  isCleared?: true;
}

/** Whether it is a board's first line after a start. */
export function isReset({ entry }: Row): boolean {
  return !!entry && 'reset' in entry;
}

/** Keeps at least the newest `limit` items. Dropping many at once keeps the cost for each small. */
export function dropOldest(items: unknown[], limit: number): void {
  if (items.length > limit * 1.1) items.splice(0, items.length - limit);
}

export class RowList {
  rows: Row[] = [];
  /** The number that the next row gets. */
  next = 0;
  /** Changes when a row other than the last does. */
  revision = 0;

  constructor(readonly limit: number) {}

  get last(): Row | undefined {
    return this.rows.at(-1);
  }

  /** The number of the oldest row that is still held. */
  get first(): number {
    return this.next - this.rows.length;
  }

  add(at: number, kind: Row['kind'], text: string, entry?: Entry, style?: Style): Row {
    const row = { seq: this.next++, at, kind, text, entry, style };
    this.rows.push(row);
    dropOldest(this.rows, this.limit);
    return row;
  }

  /** As if this many rows had been added, and then all had been dropped. */
  skip(count: number): void {
    this.rows = [];
    this.next += count;
  }

  /** The rows still held, from number `seq` on. */
  since(seq: number, count = Infinity): Row[] {
    const start = Math.max(0, seq - this.first);
    return this.rows.slice(start, start + count);
  }

  /** Holds today's rows, whatever this list drops later. */
  snapshot(): RowList {
    return Object.assign(new RowList(this.limit), this, { rows: [...this.rows] });
  }
}
