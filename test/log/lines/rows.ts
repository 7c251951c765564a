import type { LogEvent } from '../../../src/log/events';
import { TextLines } from '../../../src/log/lines/text-lines';
import { withoutControls } from '../../../src/log/safe-text';

export const PAUSE = Symbol('pause');

/** Bytes, one in each character; a pause; or the time from here on. */
export type Input = string | Uint8Array | typeof PAUSE | number;

export function eventsOf(inputs: Input[], textEncoding?: string): LogEvent[] {
  const events: LogEvent[] = [];
  const lines = new TextLines({ textEncoding, emit: (event) => events.push(event) });
  for (const input of inputs) {
    if (input === PAUSE) lines.releaseWholeCharacters();
    else if (typeof input === 'number') lines.now = input;
    else lines.push(bytesOf(input), 0, input.length);
  }
  lines.releaseAll();
  return events;
}

/** Joins the pieces as the manual says. Noise comes as `! ` and its bytes. */
export function joined(events: LogEvent[]): string[] {
  const rows: string[] = [];
  let isOpen = false;
  for (const event of events) {
    if (event.kind === 'loss') rows.push(`! ${Buffer.from(event.data!).toString('latin1')}`);
    if (event.kind !== 'text') continue;
    const earlier = isOpen ? rows.pop()! : '';
    rows.push(event.replaces ? event.text : earlier + event.text);
    isOpen = event.open === true;
  }
  return rows;
}

/** Without colour. */
export function rowsOf(inputs: Input[], textEncoding?: string): string[] {
  const rows = joined(eventsOf(inputs, textEncoding));
  return rows.map((row) => (row.startsWith('! ') ? row : withoutControls(row)));
}

export function bytesOf(input: string | Uint8Array): Buffer {
  return typeof input === 'string' ? Buffer.from(input, 'latin1') : Buffer.from(input);
}

export function utf8(text: string): string {
  return Buffer.from(text).toString('latin1');
}
