import type { DeviceEvent } from '../device/events';
import { describeLoss, describeUnknown } from '../log/event-text';
import type { PlainText } from '../log/events';
import { changePen, penAfter } from '../log/lines/pen';
import { MAX_LINE_BYTES } from '../log/lines/text-lines';
import { withOnlyColour, withoutControls } from '../log/safe-text';
import { messageJson, textJson } from './entry-json';
import { describeMessage, describePlaces } from './entry-lines';
import { warn } from './program';
import { eraseLine, withoutDrafts } from './text-pieces';

type Output = Partial<Pick<NodeJS.WriteStream, 'isTTY' | 'columns'>>;

/** Turns events into what is printed. */
export type Renderer = (events: readonly DeviceEvent[]) => string;

/** A terminal's open line is drawn again when it changes. In a pipe, it starts a new line. */
export function textRenderer(
  { isTTY, columns }: Output = process.stdout,
  withPlaces = false,
): Renderer {
  const settled = isTTY ? (event: PlainText) => event : withoutDrafts();
  /** The line that has not ended, as far as it stands on the last row of the output. */
  let open: string | undefined;
  let [pen, linePen] = ['', ''];
  const renderText = (piece: PlainText): string => {
    const { text, open: isOpen, replaces } = piece;
    let output = withOnlyColour(text);
    if (replaces) {
      const fresh = open === undefined ? '' : isTTY ? eraseLine(open, columns ?? 0) : '\n';
      output = fresh + changePen(pen, linePen) + output;
      [open, pen] = ['', linePen];
    }
    pen = penAfter(text, pen);
    open = isOpen ? ((open ?? '') + text).slice(-MAX_LINE_BYTES) : undefined;
    if (isOpen) return output;
    linePen = pen;
    return withPlaces ? `${output}${describePlaces(piece)}\n` : `${output}\n`;
  };
  return (events) => {
    let [output, lines] = ['', ''];
    for (const event of events) {
      if (event.kind === 'text') {
        const piece = settled(event);
        if (piece) [output, lines] = [output + withOnlyColour(lines) + renderText(piece), ''];
        continue;
      }
      const line = describe(event);
      if (line === undefined) continue;
      lines += open === undefined ? `${line}\n` : `\n${line}\n`;
      open = undefined;
    }
    return output + withOnlyColour(lines);
  };
}

export function jsonRenderer(): Renderer {
  const settled = withoutDrafts();
  return (events) => {
    let output = '';
    for (const event of events) {
      const piece = event.kind === 'text' ? settled(event) : event;
      const line = piece && eventJson(piece);
      if (line) output += `${line}\n`;
    }
    return escapeControls(output);
  };
}

export function jsonLine(value: unknown): string {
  return `${escapeControls(JSON.stringify(value))}\n`;
}

/** JSON escapes only the first 32 control characters; terminals and editors obey more than those. */
export function escapeControls(json: string): string {
  return json.replace(
    /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function describe(event: DeviceEvent): string | undefined {
  if (event.kind === 'message') return describeMessage(event);
  if (event.kind === 'unknown') return `? ${withoutControls(describeUnknown(event))}`;
  if (event.kind === 'loss') return `! ${describeLoss(event)}`;
  if (event.kind === 'notice') warn(event.text);
  return undefined;
}

function eventJson(event: DeviceEvent): string | undefined {
  switch (event.kind) {
    case 'message':
      return messageJson(event);
    case 'unknown': {
      const { kind, id, reason, time } = event;
      const bytes = Buffer.from(event.bytes).toString('hex');
      return JSON.stringify({ kind, id, bytes, reason, time });
    }
    case 'text':
      return textJson(event);
    case 'loss': {
      const { kind, bytes, messages, reason } = event;
      const data = event.data && Buffer.from(event.data).toString('hex');
      return JSON.stringify({ kind, bytes, messages, reason, data });
    }
    case 'notice':
      warn(event.text);
      return undefined;
    default:
      return undefined;
  }
}
