import * as vscode from 'vscode';
import { linePrefix, plainText, rowLine } from '../../timeline/row-text';
import type { Row } from '../../timeline/rows';
import type { Timeline } from '../../timeline/timeline';
import { BoundedCache } from '../../log/bounded-cache';
import { oneLine } from '../plain-text';
import { Throttle } from '../throttle';
import { workspacePath } from '../workspace';
import type { SourcePlaces } from './source-places';

export const LOG_LANGUAGE = 'serial-lens-log';

/** The editor loads a channel whole. At twice this many lines, the older half goes. */
const KEPT_LINES = 5000;
/** Beyond a first burst, no more than anyone could skim. */
const LINES_PER_SECOND = 200;

/** Writes a timeline to an output channel, within bounds. */
export class LogChannel {
  private readonly channel: vscode.OutputChannel;
  private readonly writing = new Throttle(100, () => this.write());
  private source?: { timeline: Timeline; unsubscribe: () => void; revision: number };
  /** What the channel holds: rows, and notes on those left out. */
  private lines: (Row | string)[] = [];
  private next = 0;
  /** The last line, while it lacks its end. */
  private open?: { row: Row; written: number };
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
    this.writing.runNow();
    this.source?.unsubscribe();
    this.source = undefined;
  }

  show(): void {
    this.channel.show(true);
  }

  dispose(): void {
    this.writing.dispose();
    this.source?.unsubscribe();
    this.channel.dispose();
  }

  private write(): void {
    if (!this.source) return;
    const { timeline, revision } = this.source;
    let added = this.takeNewLines(timeline);
    this.lines.push(...added);
    const startAnew = this.lines.length > 2 * KEPT_LINES || revision !== timeline.events.revision;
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

  private takeNewLines({ events }: Timeline): (Row | string)[] {
    const at = performance.now();
    const earned = ((at - this.allowance.at) / 1000) * LINES_PER_SECOND;
    const allowed = Math.min(KEPT_LINES, this.allowance.lines + earned);
    const rows = events.since(Math.max(this.next, events.next - Math.ceil(allowed)));
    const skipped = events.next - this.next - rows.length;
    this.next = events.next;
    this.allowance = { lines: Math.max(0, allowed - rows.length), at };
    return skipped > 0
      ? [`… ${skipped} lines left out; the serial panel shows them`, ...rows]
      : rows;
  }

  private render(lines: (Row | string)[], timeline: Timeline): string {
    // Asking the editor about a path for each of thousands of lines would stall it.
    const paths = new BoundedCache<string>(1000);
    const place = ({ message }: Row): string | undefined => {
      const { file, line, id } = message ?? {};
      return file && `${paths.get(`${id} ${file}`, () => this.shownPath(file, id))}:${line}`;
    };
    let text = '';
    if (this.open) {
      const { row, written } = this.open;
      const ended = !timeline.isOpen(row);
      text = plainText(row).slice(written) + (ended ? '\n' : '');
      this.open = ended ? undefined : { row, written: written + text.length };
    }
    for (const line of lines) {
      if (typeof line === 'string') text += `${line}\n`;
      else if (!timeline.isOpen(line)) text += `${rowLine(line, place(line))}\n`;
      else {
        text += linePrefix(line) + plainText(line);
        this.open = { row: line, written: plainText(line).length };
      }
    }
    return text;
  }

  private shownPath(file: string, id?: number): string {
    const path = this.places.resolve(file, id);
    return oneLine((path && workspacePath(path)) ?? file, 500);
  }
}
