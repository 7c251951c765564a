import type { PlainText } from '../events';
import { Line, MAX_LINE_BYTES } from './line';
import { changePen, penAfter, type Pen } from './pen';
import { Pieces } from './pieces';
import { advanced, follows, looksLikeStep, mayFollow, progressOf } from './progress';
import { Sequences } from './sequences';

const MAX_STEPS = 1024;
/** A device without LF that repeats a percentage this often is sending readings. */
const MAX_STILL_STEPS = 8;
/** With this many more lines ended by CR than by LF, a device is not drawing progress. */
const CR_DEVICE = 2;
const MAX_CR_LINES = 8;

/** Turns characters into rows, as a terminal would leave them. It decides what each CR means. */
export class Screen {
  private readonly pieces: Pieces;
  private readonly sequences = new Sequences({
    print: (text) => this.current().write(text, this.now),
    colour: (code) => this.current().colour(code),
    edit: (command, parameter) => this.edit(command, parameter),
  });
  private now?: number;
  /** The pen that the last row left. */
  private pen: Pen = '';
  /** What came since the last CR or LF. */
  private line?: Line;
  /** What came before the last CR, while it is not known whether `line` takes its place. */
  private returned?: Line;
  /** Seemingly steps of a progress line. They become rows after all if that proves wrong. */
  private steps: Line[] = [];
  /** The row began with a CR, which a device sends only to draw it again. */
  private beganWithCr = false;
  private lastEnd = '\r\n';
  /** A row was finished at its CR, so an LF that follows adds none. */
  private finishedAtCr = false;
  private readonly device = { sendsLf: false, edits: false, crLines: 0 };

  constructor(emit: (event: PlainText) => void) {
    this.pieces = new Pieces(emit);
  }

  get isIdle(): boolean {
    return !this.line && !this.returned && !this.finishedAtCr && this.sequences.isIdle;
  }

  /** The same as `write` and `endLine`, for an idle screen and a line of only text and colour. */
  addLine(text: string, end: string, at: number | undefined): void {
    this.pen = penAfter(text, this.pen);
    this.pieces.finish(text, at);
    this.noteLf(end);
  }

  write(text: string, at: number | undefined): void {
    this.now = at;
    this.sequences.push(text);
  }

  endLine(end: string, at: number | undefined): void {
    this.now = at;
    this.sequences.giveUp();
    this.settle();
    const line = this.current();
    if (end.endsWith('\n')) {
      if (this.returned) this.returned.colour(changePen(this.returned.pen, line.pen));
      const isSplitCrLf = this.lastEnd === '\r' && line.isEmpty;
      const hasRow = !line.isEmpty || this.returned || this.pieces.isOpen;
      if (this.finishedAtCr && !hasRow) this.finishedAtCr = false;
      else this.finishAll(true);
      return this.noteLf(isSplitCrLf ? '\r\n' : end);
    }
    if (line.isEmpty) {
      this.beganWithCr ||= this.lastEnd.endsWith('\r\n');
      line.home();
    } else {
      [this.returned, this.line] = [line, undefined];
    }
    this.lastEnd = '\r';
  }

  /** After a pause: shows what there is. */
  show(): void {
    const { returned, line, device } = this;
    const step = returned?.plainText ?? '';
    const next = line?.plainText ?? '';
    if (returned && next === '') {
      const mayChange = device.edits
        ? device.crLines < CR_DEVICE
        : device.sendsLf && device.crLines === 0;
      if (!mayChange && !this.mayBeStep(step) && this.sequences.isIdle) this.finishAtCr(returned);
    } else if (returned && next.trim() !== '' && !(this.mayBeStep(step) && mayFollow(step, next))) {
      this.settle();
    }
    const shown = this.returned && !(next.trim() && follows(step, next)) ? this.returned : line;
    if (!shown) return;
    // A shell that colours its prompt also erases it, to make way for a log line.
    const isPrompt = /[$>#] $/.test(next) && shown.render(this.pen).includes('\x1b');
    this.showOpen(shown, device.edits || isPrompt || !!this.returned || this.mayBeStep(next));
  }

  /** Before a frame, or at the end: nothing may stay in doubt. */
  flush(): void {
    this.sequences.giveUp();
    this.settle();
    if (this.returned) this.finishAtCr(this.returned);
    if (!this.line) return;
    this.settleSteps(this.line, false);
    this.showOpen(this.line, false);
  }

  /** Before noise, which no line continues across. */
  interrupt(): void {
    this.sequences.giveUp();
    this.settle();
    if (this.returned || this.line?.isEmpty === false || this.pieces.isOpen) this.finishAll(false);
    this.finishedAtCr = false;
  }

  private current(): Line {
    return (this.line ??= new Line(this.returned?.pen ?? this.pen));
  }

  private edit(command: string, parameter: number): void {
    const line = this.current();
    const erases = command === 'K' || (command === 'J' && parameter === 0);
    this.device.edits ||= erases || command === 'D';
    const drawsAgain = line.isEmpty
      ? erases || 'CGPX@'.includes(command)
      : command === 'K' && this.device.crLines < CR_DEVICE;
    if (this.returned && drawsAgain) {
      line.layOver(this.returned);
      [this.returned, this.steps] = [undefined, []];
    }
    line.edit(command, parameter);
  }

  private mayBeStep(text: string): boolean {
    return this.device.crLines < CR_DEVICE && (this.beganWithCr || looksLikeStep(text));
  }

  /** Decides whether the text after a CR takes the place of the text before it. */
  private settle(): void {
    const { returned, line, steps, device } = this;
    if (!returned || !line || line.isEmpty) return;
    const [step, next] = [returned.plainText, line.plainText];
    this.returned = undefined;
    if (next.trim() === '' && next.length >= step.length) {
      // Spaces wiped it out.
      this.steps = [];
      return line.edit('K', 2);
    }
    const earlier = device.sendsLf ? undefined : steps.at(-MAX_STILL_STEPS)?.plainText;
    const isStill = earlier !== undefined && progressOf(earlier) === progressOf(next);
    if (!this.mayBeStep(step) || !follows(step, next) || isStill) this.finishAtCr(returned);
    else if (steps.length < MAX_STEPS) steps.push(returned);
    else if (this.wasProgress(returned, false)) steps.length = 1;
    else this.finishAtCr(returned);
  }

  private wasProgress(last: Line, atLf: boolean): boolean {
    const [first] = this.steps;
    if (!first || !(atLf || this.device.sendsLf)) return false;
    return this.beganWithCr || advanced(first.plainText, last.plainText);
  }

  private settleSteps(last: Line, atLf: boolean): void {
    const rows = this.wasProgress(last, atLf) ? [] : this.steps;
    this.steps = [];
    for (const row of rows) this.finishAtCr(row);
  }

  private finishAtCr(line: Line): void {
    this.finish(line, false);
    this.returned = undefined;
    this.finishedAtCr = true;
    this.device.crLines = Math.min(this.device.crLines + 1, MAX_CR_LINES);
  }

  private finishAll(atLf: boolean): void {
    this.finish(this.returned ?? this.current(), atLf);
    this.returned = this.line = undefined;
    this.finishedAtCr = false;
  }

  private finish(line: Line, atLf: boolean): void {
    this.settleSteps(line, atLf);
    this.pieces.finish(line.render(this.pen), line.at ?? this.now);
    this.pen = line.pen;
    this.beganWithCr = false;
  }

  private showOpen(line: Line, isDraft: boolean): void {
    const text = line.render(this.pen);
    // Colour codes alone make no row.
    if (line.isEmpty && !this.pieces.isOpen && text.length < MAX_LINE_BYTES) return;
    if (this.returned && text.length >= MAX_LINE_BYTES) return this.flush();
    if (!this.pieces.show(text, line.at, isDraft)) return;
    [this.pen, this.line, this.steps] = [line.pen, undefined, []];
  }

  private noteLf(end: string): void {
    this.lastEnd = end;
    this.beganWithCr = false;
    this.device.sendsLf = true;
    if (this.device.crLines > 0) this.device.crLines--;
  }
}
