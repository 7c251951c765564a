import * as vscode from 'vscode';
import { linePrefix, plainText, rowLine, rowNotes } from '../../timeline/row-text';
import type { Row } from '../../timeline/rows';
import type { Timeline } from '../../timeline/timeline';
import { BoundedCache } from '../../log/bounded-cache';
import type { Place } from '../../log/events';
import { oneLine } from '../plain-text';
import { Throttle } from '../throttle';
import { workspacePath } from '../workspace';
import type { SourcePlaces } from './source-places';

export const LOG_LANGUAGE = 'serial-lens-log';

/** The editor loads a channel whole. At twice this many lines, the older half goes. */
const KEPT_LINES = 5000;
/** Beyond a first burst, no more than anyone could skim. */
const LINES_PER_SECOND = 200;
/**
 * Changing a line means writing the whole channel again. So a line that the device keeps rewriting
 * waits before it is shown, and twice as long each time that this has cost a rewrite.
 */
const DRAFT_WAIT_MS = { first: 1000, longest: 30_000 };

/** Writes a timeline to an output channel, within bounds. */
export class LogChannel {
  private readonly channel: vscode.OutputChannel;
  private readonly writing = new Throttle(100, () => this.write());
  private source?: { timeline: Timeline; unsubscribe: () => void; revision: number };
  /** What the channel holds: rows, and notes on those left out. */
  private lines: (Row | string)[] = [];
  private next = 0;
  /** The last line, while it lacks its end. */
  private open?: { row: Row; written: string };
  private draft = { waitMs: DRAFT_WAIT_MS.first, rewrittenAt: -Infinity };
  private waiting?: { row: Row; timer: NodeJS.Timeout; isDue: boolean };
  private allowance = { lines: KEPT_LINES, at: performance.now() };

  constructor(
    name: string,
    private readonly places: SourcePlaces,
  ) {
    this.channel = vscode.window.createOutputChannel(`Serial Lens: ${name}`, LOG_LANGUAGE);
  }

  follow(timeline: Timeline): void {
    this.detach();
    const { next, revision } = timeline.events;
    this.next = next;
    this.source = { timeline, revision, unsubscribe: timeline.onChange(this.writing.request) };
  }

  /** The text stays. */
  detach(): void {
    this.write(true);
    this.source?.unsubscribe();
    this.source = undefined;
  }

  show(): void {
    this.channel.show(true);
  }

  dispose(): void {
    this.writing.dispose();
    clearTimeout(this.waiting?.timer);
    this.source?.unsubscribe();
    this.channel.dispose();
  }

  private write(isLast = false): void {
    if (!this.source) return;
    const { timeline, revision } = this.source;
    const waits = this.lastRowWaits(timeline, isLast);
    if (waits && this.open?.row === timeline.events.last) return;
    let added = this.takeNewLines(timeline, timeline.events.next - (waits ? 1 : 0));
    this.lines.push(...added);
    const rewritten = !!this.open && !plainText(this.open.row).startsWith(this.open.written);
    if (rewritten) {
      const waitMs = Math.min(2 * this.draftWaitMs(), DRAFT_WAIT_MS.longest);
      this.draft = { waitMs, rewrittenAt: performance.now() };
    }
    const startAnew =
      rewritten || this.lines.length > 2 * KEPT_LINES || revision !== timeline.events.revision;
    if (startAnew) {
      this.source.revision = timeline.events.revision;
      if (this.lines.length > KEPT_LINES) {
        this.lines = ['… older lines are in the serial panel', ...this.lines.slice(-KEPT_LINES)];
      }
      [added, this.open] = [this.lines, undefined];
    }
    const text = this.render(added, timeline);
    if (startAnew) this.channel.replace(text);
    else if (text) this.channel.append(text);
  }

  private lastRowWaits(timeline: Timeline, isLast: boolean): boolean {
    const row = timeline.events.last;
    const isDraft = !isLast && !!row && timeline.isOpen(row) && timeline.openRowIsDraft;
    // What is typed after a prompt that stands in the channel only needs appending.
    const grows = !!row && this.open?.row === row && plainText(row).startsWith(this.open.written);
    const waits = isDraft && !grows && !(this.waiting?.row === row && this.waiting.isDue);
    if (waits && this.waiting?.row === row) return true;
    clearTimeout(this.waiting?.timer);
    this.waiting = undefined;
    if (!waits) return false;
    const timer = setTimeout(() => {
      if (this.waiting) this.waiting.isDue = true;
      this.writing.request();
    }, this.draftWaitMs());
    this.waiting = { row, timer, isDue: false };
    return true;
  }

  private draftWaitMs(): number {
    const { waitMs, rewrittenAt } = this.draft;
    const isCalm = performance.now() - rewrittenAt > 2 * DRAFT_WAIT_MS.longest;
    return isCalm ? DRAFT_WAIT_MS.first : waitMs;
  }

  /** Up to the row with the number `end`, which is left for later. */
  private takeNewLines({ events }: Timeline, end: number): (Row | string)[] {
    const at = performance.now();
    const earned = ((at - this.allowance.at) / 1000) * LINES_PER_SECOND;
    const allowed = Math.min(KEPT_LINES, this.allowance.lines + earned);
    const rows = events
      .since(Math.max(this.next, end - Math.ceil(allowed)))
      .filter(({ seq }) => seq < end);
    const skipped = end - this.next - rows.length;
    this.next = Math.max(this.next, end);
    this.allowance = { lines: Math.max(0, allowed - rows.length), at };
    return skipped > 0
      ? [`… ${skipped} lines left out; the serial panel shows them`, ...rows]
      : rows;
  }

  private render(lines: (Row | string)[], timeline: Timeline): string {
    // Asking the editor about a path for each of thousands of lines would stall it.
    const paths = new BoundedCache<string>(1000);
    const spellFor =
      ({ entry }: Row) =>
      ({ file, line }: Place): string =>
        `${paths.get(`${entry?.id} ${file}`, () => this.shownPath(file, entry?.id))}:${line}`;
    let text = '';
    if (this.open) {
      const { row, written } = this.open;
      const ended = !timeline.isOpen(row);
      text =
        plainText(row).slice(written.length) + (ended ? `${rowNotes(row, spellFor(row))}\n` : '');
      this.open = ended ? undefined : { row, written: written + text };
    }
    for (const line of lines) {
      if (typeof line === 'string') text += `${line}\n`;
      else if (!timeline.isOpen(line)) text += `${rowLine(line, spellFor(line))}\n`;
      else {
        text += linePrefix(line) + plainText(line);
        this.open = { row: line, written: plainText(line) };
      }
    }
    return text;
  }

  private shownPath(file: string, id?: number): string {
    const path = this.places.resolve(file, id);
    return oneLine((path && workspacePath(path)) ?? file, 500);
  }
}
