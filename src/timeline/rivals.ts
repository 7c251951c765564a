/**
 * Finds the calls that print one name in one run of the firmware. A reworded message takes the place
 * of the old one; if the old one comes again, they are two calls, and may well be two numbers.
 */
export class Rivals {
  /** Their formats. The one that came again is first. */
  readonly found = new Set<string>();
  private readonly seen = new Set<string>();
  private last = '';

  add(format: string): void {
    if (format === this.last) return;
    if (this.seen.has(format)) this.found.add(format).add(this.last);
    // A device could send new formats without end.
    if (this.seen.size < 100) this.seen.add(format);
    this.last = format;
  }

  /** Other firmware may follow. */
  restart(): void {
    this.seen.clear();
    this.last = '';
  }
}
