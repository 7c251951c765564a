import type { LogMessage } from '../../log/events';

/** A device in text mode could send formats without end. */
const MAX_KINDS = 50_000;

export interface Hit {
  count: number;
  last: LogMessage;
}

/** How often each log call was heard. */
export class Hits {
  private readonly byKey = new Map<number | string, Hit>();

  add(message: LogMessage): void {
    const key = message.id ?? message.format;
    const hit = this.byKey.get(key);
    if (hit) {
      hit.count++;
      hit.last = message;
    } else if (this.byKey.size < MAX_KINDS) {
      this.byKey.set(key, { count: 1, last: message });
    }
  }

  /** By the id, or by the format where messages carry none. */
  get(key: number | string): Hit | undefined {
    return this.byKey.get(key);
  }

  all(): Iterable<Hit> {
    return this.byKey.values();
  }
}
