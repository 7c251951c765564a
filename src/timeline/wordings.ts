/** More than a plot could show apart. */
const MAX_WORDINGS = 20;
const MIN_TURNS = 3;
/** Rarer turns are more likely one number in a state that passes quickly. */
const MAX_LINES_PER_TURN = 20;

/** The kinds of line that one series took its values from. */
export class Wordings {
  readonly all = new Set<string>();
  private lines = 0;
  private turns = 0;
  private last?: string;
  private lastCameOnce = false;

  /** They come by turns, so they are different numbers, and not one whose message was reworded. */
  get takeTurns(): boolean {
    return this.turns >= Math.max(MIN_TURNS, this.lines / MAX_LINES_PER_TURN);
  }

  add(wording: string): void {
    const isOther = wording !== this.last;
    if (isOther && this.lastCameOnce && this.all.has(wording)) this.turns++;
    if (isOther && this.all.size < MAX_WORDINGS) this.all.add(wording);
    this.lines++;
    this.last = wording;
    this.lastCameOnce = isOther;
  }
}
