import type { DeviceEvent } from '../device/events';
import { describeLoss, describeUnknown } from '../log/event-text';
import { withOnlyColour, withoutControls } from '../log/safe-text';
import { describeMessage, messageJson } from './message-lines';
import { warn } from './program';

/** Turns events into what is printed. */
export type Renderer = (events: readonly DeviceEvent[]) => string;

export function textRenderer(): Renderer {
  let lineIsOpen = false;
  return (events) => {
    let output = '';
    for (const event of events) {
      if (event.kind === 'text') {
        lineIsOpen = event.open === true;
        output += lineIsOpen ? event.text : `${event.text}\n`;
        continue;
      }
      const line = describe(event);
      if (line === undefined) continue;
      output += lineIsOpen ? `\n${line}\n` : `${line}\n`;
      lineIsOpen = false;
    }
    return withOnlyColour(output);
  };
}

export const renderJson: Renderer = (events) => {
  let output = '';
  for (const event of events) {
    const line = eventJson(event);
    if (line) output += `${line}\n`;
  }
  return escapeControls(output);
};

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
    case 'loss':
      return JSON.stringify(event);
    case 'notice':
      warn(event.text);
      return undefined;
    default:
      return undefined;
  }
}
