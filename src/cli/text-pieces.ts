import type { PlainText } from '../log/events';
import { MAX_LINE_BYTES } from '../log/lines/text-lines';
import { withoutControls } from '../log/safe-text';

/** A pipe cannot take text back, so a draft waits until its line has stopped changing. */
export function withoutDrafts(): (event: PlainText) => PlainText | undefined {
  let held: string | undefined;
  let printed = '';
  return (event) => {
    if (held === undefined && !event.open && printed === '') return event;
    const line = event.replaces ? event.text : (held ?? printed) + event.text;
    if (event.draft) {
      held = line;
      return undefined;
    }
    const replaces = !line.startsWith(printed) || undefined;
    const text = replaces ? line : line.slice(printed.length);
    held = undefined;
    // The decoder never replaces a line that has reached its limit.
    printed = event.open && line.length < MAX_LINE_BYTES ? line : '';
    return text === '' && event.open && !replaces ? undefined : { ...event, text, replaces };
  };
}

/** What takes a terminal's cursor back to the start of a line that it shows, and erases that. */
export function eraseLine(shown: string, columns: number): string {
  const width = withoutControls(shown).replace(/\p{M}/gu, '').length;
  const wrapped = columns > 0 ? Math.floor((width - 1) / columns) : 0;
  return `\r${wrapped > 0 ? `\x1b[${wrapped}A` : ''}\x1b[J`;
}
