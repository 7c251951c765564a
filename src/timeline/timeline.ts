import { isUtf8 } from 'node:buffer';
import { describeFrame } from '../log/annotators/crashes/frame-text';
import { describeLoss, describeUnknown, formatBytes } from '../log/event-text';
import type { PlainText, UnknownMessage } from '../log/events';
import { MAX_LINE_BYTES } from '../log/lines/text-lines';
import type { Member } from '../rpc/model';
import { asBuffer } from '../rpc/scalars';
import type { Device } from '../device/device';
import type { CallRecord, DeviceEvent } from '../device/events';
import { ByteRows } from './byte-rows';
import { clip, describeRequest, describeResult } from './call-text';
import { styleAfter, type Style } from './colours';
import { Hits } from './hits';
import { Plot } from './plot';
import { RowList, type Row } from './rows';

/** What a device said and was told, in order. It outlives the connection. */
export class Timeline {
  readonly events: RowList;
  readonly hits = new Hits();
  readonly plot: Plot;
  /** The device is likely to rewrite the open row. */
  openRowIsDraft = false;
  private readonly byteRows: ByteRows;
  /** The row of a text line that has not ended. */
  private openLine?: Row;
  private style?: Style;
  /** The style at the start of the open line, which may be some rows back. */
  private lineStyle?: Style;
  private readonly unknownRows = new WeakMap<UnknownMessage, Row>();
  private readonly listeners = new Set<() => void>();

  constructor(scrollback: number) {
    this.events = new RowList(scrollback);
    this.plot = new Plot(this.events);
    this.byteRows = new ByteRows(scrollback);
  }

  get bytes(): RowList {
    return this.byteRows.list();
  }

  /** A later device goes on where the one before it ended. */
  follow(device: Device): void {
    let isComeback = this.events.next > 0;
    device.on('state', ({ kind }) => {
      this.plot.setConnected(kind === 'connected');
      if (kind === 'connected' && isComeback) {
        isComeback = false;
        device.report({
          kind: 'notice',
          severity: 'info',
          text: `Reconnected to ${device.address}`,
        });
      }
    });
    device.on('events', (events, at) => {
      for (const event of events) this.add(event, at, device);
      this.changed();
    });
    device.on('bytes', (bytes, direction, at) => {
      this.byteRows.add(bytes, direction, at);
      this.changed();
    });
  }

  /** Whether this row may yet grow or be rewritten. */
  isOpen(row: Row): boolean {
    return row === this.openLine && row === this.events.last && !row.isCleared;
  }

  /** Called for every read, so a listener only takes note. Returns what ends the subscription. */
  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private changed(): void {
    for (const listener of this.listeners) listener();
  }

  private add(event: DeviceEvent, at: number, device: Device): void {
    const { events } = this;
    switch (event.kind) {
      case 'message':
        this.hits.add(event);
        // Reading joins the text's pieces, which would else be kept too and prolong each collection.
        event.text.charCodeAt(0);
        return this.plot.addRow(events.add(at, 'message', event.text, event));
      case 'text':
        return this.addText(event, at);
      case 'unknown':
        return void this.unknownRows.set(event, events.add(at, 'unknown', describeUnknown(event)));
      case 'late': {
        const { message, was } = event;
        this.hits.add(message);
        const row = this.unknownRows.get(was);
        if (row) Object.assign(row, { kind: 'message', text: message.text, entry: message });
        if (row) this.plot.addLateRow(row);
        return void events.revision++;
      }
      case 'loss':
        return this.plot.addRow(events.add(event.at ?? at, 'loss', describeLoss(event)));
      case 'notice': {
        const kind = event.severity === 'info' ? 'notice' : 'warning';
        return this.plot.addRow(events.add(at, kind, event.text));
      }
      case 'sent':
        return void events.add(at, 'sent', clip(describeSent(event.bytes), MAX_LINE_BYTES));
      case 'call':
        return this.addCall(event, at, device.member(event.name));
      case 'value': {
        const { name, value } = event;
        const member = device.member(name);
        if (member?.kind === 'variable') return this.plot.addValue(name, value, at);
        events.add(at, 'value', clip(`${name}: ${describeResult(value)}`, MAX_LINE_BYTES));
      }
    }
  }

  private addText(piece: PlainText, now: number): void {
    const { text, open, replaces, draft, at: start } = piece;
    let row = this.openLine;
    // The rest of an interrupted line is younger than the line.
    const at = row && !replaces ? now : (start ?? now);
    if (row && this.isOpen(row) && replaces) {
      [row.text, row.at] = [text, at];
    } else if (row && this.isOpen(row) && row.text.length + text.length <= MAX_LINE_BYTES) {
      // A prompt that is erased and drawn again in one read comes as if it had only grown.
      if (text !== '' && start !== undefined) row.at = Math.max(row.at, start);
      row.text += text;
    } else if (!row || text !== '') {
      // The end of a line that something else interrupted needs no row of its own.
      if (row) this.style = replaces ? this.lineStyle : styleAfter(row.text, row.style);
      else this.lineStyle = this.style;
      row = this.events.add(at, 'text', text, undefined, this.style);
    }
    this.openLine = open ? row : undefined;
    this.openRowIsDraft = draft === true;
    if (open) return;
    this.style = styleAfter(row.text, row.style);
    row.entry = piece;
    if (piece.format !== undefined) this.hits.add(piece);
    this.plot.addRow(row);
    for (const frame of piece.frames ?? []) {
      const entry = { ...frame, text: describeFrame(frame) };
      this.events.add(row.at, 'frame', entry.text, entry);
    }
  }

  /** A watch would bury everything else, so its results go only to the plot. */
  private addCall(call: CallRecord, at: number, member?: Member): void {
    const { name, result = null, error, watched } = call;
    if (watched) return this.plot.addValue(name, result, at);
    const outcome = error ?? (result === null ? 'done' : describeResult(result, member));
    const text = clip(`${describeRequest(call, member)} → ${outcome}`, MAX_LINE_BYTES);
    this.events.add(at, error === undefined ? 'call' : 'failure', text);
  }
}

function describeSent(bytes: Uint8Array): string {
  const line = asBuffer(bytes)
    .toString()
    .replace(/\r?\n$|\r$/, '');
  return isUtf8(bytes) && !/[^\P{Cc}\t]/u.test(line) ? line : `[${formatBytes(bytes)}]`;
}
