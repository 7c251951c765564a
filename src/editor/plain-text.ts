// The editor reads markup in places that look like plain text. These keep a device's words inert.
import { clip } from '../timeline/call-text';
import { withoutControls } from '../log/safe-text';

const ZERO_WIDTH_SPACE = '\u200b';

/** A notification or a prompt would turn `[text](command:…)` into a link that runs it. */
export function forMessage(text: string): string {
  return clip(withoutControls(text), 1000).replaceAll('](', `]${ZERO_WIDTH_SPACE}(`);
}

/** A list item, code lens or status bar item has one line, and would draw `$(name)` as an icon. */
export function forLabel(text: string, length = 200): string {
  return oneLine(text, length).replaceAll('$(', `$${ZERO_WIDTH_SPACE}(`);
}

export function oneLine(text: string, length: number): string {
  return clip(withoutControls(text.slice(0, 8 * length)).replaceAll('\n', '↵'), length);
}

/** Markdown for a block whose fence is longer than any in the text. */
export function codeBlock(text: string, language = 'text'): string {
  const shown = clip(withoutControls(text), 2000);
  const fence = '`'.repeat(Math.max(2, ...(shown.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return `${fence}${language}\n${shown}\n${fence}`;
}

/** Markdown that shows as this text. */
export function escapeMarkdown(text: string): string {
  return oneLine(text, 200).replace(/[!-/:-@[-`{-~]/g, '\\$&');
}
