import { currentPlaces } from '../log/entry-text';
import type { Entry, PlainText } from '../log/events';
import { withoutColour } from '../log/safe-text';

/** A device could send new formats or lines without end. */
const MAX_KINDS = 50_000;
const MAX_PLACES = 100;

export interface Hit {
  count: number;
  last: Entry;
}

/** Of a line of text: all of it after its logger's prefix. */
export function messageOf(entry: Entry & Pick<PlainText, 'whole' | 'start'>): string {
  return withoutColour(entry.whole ?? entry.text).slice(entry.start);
}

/** How often each log or print call was heard. */
export class Hits {
  private readonly byKey = new Map<number | string, Hit[]>();

  private readonly printingFiles = new Set<string>();

  add(message: Entry & Pick<PlainText, 'continues'>): void {
    if (message.continues) return;
    const key = message.id ?? message.format ?? '';
    let hits = this.byKey.get(key);
    if (!hits && this.byKey.size < MAX_KINDS) this.byKey.set(key, (hits = []));
    const hit = hits?.find(({ last }) => isSamePlace(last, message));
    if (hit) {
      hit.count++;
      hit.last = message;
    } else if (hits) {
      if (hits.push({ count: 1, last: message }) > MAX_PLACES) hits.shift();
      if (message.id === undefined)
        for (const { file } of currentPlaces(message)) this.printingFiles.add(file);
    }
  }

  /** Whether a call in this file has been heard without an id. Other files need not be parsed. */
  hasLinesFrom(file: string): boolean {
    return this.printingFiles.has(file);
  }

  /** By the id, or by the format where messages carry none. One for each place that sent it. */
  get(key: number | string): Hit[] | undefined {
    return this.byKey.get(key);
  }

  all(): Hit[] {
    return [...this.byKey.values()].flat();
  }
}

/** Twins have no place of their own, so the first of their places tells them from other twins. */
function isSamePlace(a: Entry, b: Entry): boolean {
  if (a.file !== b.file || a.line !== b.line) return false;
  const [left, right] = [a.places?.[0], b.places?.[0]];
  return a.file !== undefined || (left?.file === right?.file && left?.line === right?.line);
}
