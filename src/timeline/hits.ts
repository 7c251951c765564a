import type { Entry } from '../log/events';

/** A device could send new formats or lines without end. */
const MAX_KINDS = 50_000;
const MAX_PLACES = 100;

export interface Hit {
  count: number;
  last: Entry;
}

/** How often each log call was heard. */
export class Hits {
  private readonly byKey = new Map<number | string, Hit[]>();

  add(message: Entry): void {
    const key = message.id ?? message.format ?? '';
    let hits = this.byKey.get(key);
    if (!hits && this.byKey.size < MAX_KINDS) this.byKey.set(key, (hits = []));
    const hit = hits?.find(({ last }) => last.line === message.line && last.file === message.file);
    if (hit) {
      hit.count++;
      hit.last = message;
    } else if (hits && hits.push({ count: 1, last: message }) > MAX_PLACES) {
      hits.shift();
    }
  }

  /** By the id, or by the format where messages carry none. One for each place that sent it. */
  get(key: number | string): Hit[] | undefined {
    return this.byKey.get(key);
  }

  all(): Hit[] {
    return [...this.byKey.values()].flat();
  }
}
