import type { PlainText } from '../events';
import { MAX_LINE_BYTES } from './line';

/** Turns the states of a line into events: what was added to it, or else all of it anew. */
export class Pieces {
  private shown = '';
  private isDraft = false;
  /** The line's start is forgotten, because it was too long. */
  private isTail = false;

  constructor(private readonly emit: (event: PlainText) => void) {}

  get isOpen(): boolean {
    return this.shown !== '' || this.isTail;
  }

  /** Tells whether the line is now too long, so that the next `line` must be only what follows. */
  show(line: string, at: number | undefined, isDraft: boolean): boolean {
    const isFull = line.length >= MAX_LINE_BYTES;
    const draft = isDraft && !isFull && line !== '';
    if (line === this.shown && (draft || !this.isDraft)) return false;
    this.emit({ ...this.piece(line, at), open: true, ...(draft && { draft }) });
    this.shown = isFull ? '' : line;
    this.isDraft = draft;
    this.isTail ||= isFull;
    return isFull;
  }

  /** Every line ends here, and is known whole, however it was shown before. */
  finish(line: string, at: number | undefined): void {
    const event = this.piece(line, at);
    if (event.text !== line && !this.isTail) event.whole = line;
    this.shown = '';
    this.isDraft = this.isTail = false;
    this.emit(event);
  }

  private piece(line: string, at: number | undefined): PlainText {
    const { shown } = this;
    const event: PlainText = { kind: 'text', text: line };
    if (at !== undefined) event.at = at;
    if (shown === '') return event;
    if (line.startsWith(shown)) return { ...event, text: line.slice(shown.length) };
    if (!this.isTail) return { ...event, replaces: true };
    // Replacing would take away the forgotten start too.
    this.finish(shown, at);
    return event;
  }
}
