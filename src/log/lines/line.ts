import { COLOUR_CODE } from '../safe-text';
import { changePen, penAfter, type Pen } from './pen';

/** A longer line comes out in pieces. */
export const MAX_LINE_BYTES = 4096;

/** One column. The second column of a wide character has no text; a blank one has no cell. */
type Cell = { text: string; pen: Pen; at?: number } | undefined;

const CHARACTER = new RegExp(`${COLOUR_CODE.source}|[^]\\p{M}{0,8}`, 'gu');
const WIDE = /^[\u2e80-\ua4cf\uac00-\ud7a3\uff01-\uff60\p{Emoji_Presentation}]/u;

/** One line of a terminal, with its cursor. */
export class Line {
  pen: Pen;
  /** The text as it came. Most lines only grow, and never need cells. */
  private appended = '';
  private appendedAt?: number;
  private hasText = false;
  private cells?: Cell[];
  private cursor = 0;
  private savedCursor?: number;

  constructor(private readonly startPen: Pen) {
    this.pen = startPen;
  }

  get isEmpty(): boolean {
    return this.cells ? !this.cells.some(Boolean) : !this.hasText;
  }

  /** When its first character came. */
  get at(): number | undefined {
    return this.cells ? this.cells.find(Boolean)?.at : this.appendedAt;
  }

  get plainText(): string {
    return this.render(this.startPen).replace(COLOUR_CODE, '');
  }

  write(text: string, at?: number): void {
    if (this.cells) return this.put(this.cells, text, at);
    if (!this.hasText) this.appendedAt = at;
    this.hasText = true;
    this.appended += text;
  }

  colour(code: string): void {
    this.pen = penAfter(code, this.pen);
    if (!this.cells) this.appended += code;
  }

  /** A CR on a line that has no text. */
  home(): void {
    this.cursor = 0;
  }

  /** Obeys `ESC [ parameter command`. */
  edit(command: string, parameter: number): void {
    const erases = command === 'K' || command === 'J';
    if (erases && parameter === 0 && !this.cells) return;
    const cells = this.toCells();
    const { cursor } = this;
    const count = Math.min(parameter || 1, MAX_LINE_BYTES);
    const room = Math.max(0, MAX_LINE_BYTES - Math.max(cursor, cells.length));
    if (command === 'C') this.cursor = Math.min(cursor + count, Math.max(cursor, MAX_LINE_BYTES));
    else if (command === 'D') this.cursor = Math.max(0, cursor - count);
    else if (command === 'G') this.cursor = count - 1;
    else if (command === 's') this.savedCursor = cursor;
    else if (command === 'u') this.cursor = this.savedCursor ?? cursor;
    else if (command === 'P') cells.splice(cursor, count);
    else if (command === '@') cells.splice(cursor, 0, ...Array<Cell>(Math.min(count, room)));
    else if (command === 'X') cells.fill(undefined, cursor, cursor + count);
    else if (erases && parameter === 0) cells.splice(cursor);
    else if (erases && parameter === 1) cells.fill(undefined, 0, cursor + 1);
    else if (erases && parameter === 2) cells.length = 0;
    // After clearing the screen, a device goes to its top left corner.
    if (command === 'J' && parameter === 2) this.cursor = 0;
    if (cells.length > 0 || this.cursor > 0) return;
    // Nothing is left, as after a shell has erased its prompt.
    [this.cells, this.appendedAt, this.hasText] = [undefined, undefined, false];
    this.appended = changePen(this.startPen, this.pen);
  }

  /** Takes what an earlier line has in the columns that this one has not written. */
  layOver(earlier: Line): void {
    const cells = this.toCells();
    cells.push(...earlier.toCells().slice(cells.length));
  }

  /** With the codes that lead from the pen `from`, through its colours, to its last pen. */
  render(from: Pen): string {
    if (!this.cells) return changePen(from, this.startPen) + this.appended;
    let [text, pen] = ['', from];
    for (const cell of this.cells.slice(0, this.cells.findLastIndex(Boolean) + 1)) {
      text += changePen(pen, (pen = cell?.pen ?? '')) + (cell?.text ?? ' ');
    }
    return text + changePen(pen, this.pen);
  }

  private toCells(): Cell[] {
    if (this.cells) return this.cells;
    [this.cells, this.pen] = [[], this.startPen];
    this.put(this.cells, this.appended, this.appendedAt);
    return this.cells;
  }

  private put(cells: Cell[], characters: string, at?: number): void {
    for (const text of characters.match(CHARACTER) ?? []) {
      if (text.startsWith('\x1b')) {
        this.colour(text);
        continue;
      }
      const { pen } = this;
      const column = this.cursor++;
      // Half of a wide character cannot stay.
      if (cells[column]?.text === '') cells[column - 1] = undefined;
      // A space over a character is how simple devices erase it.
      cells[column] = text === ' ' && column < cells.length ? undefined : { text, pen, at };
      if (WIDE.test(text)) cells[this.cursor++] = { text: '', pen, at };
      if (cells[this.cursor]?.text === '') cells[this.cursor] = undefined;
    }
  }
}
