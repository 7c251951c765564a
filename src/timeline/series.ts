import type { Field } from '../log/annotators/numbers/fields';
import { Pace } from './pace';
import { Rivals } from './rivals';
import { dropOldest } from './rows';
import type { Source } from './sources';
import { Wordings } from './wordings';

export const MAX_POINTS = 200_000;
const MAX_MARKS = 1000;
/** A device's clock that strays this far from the host's is set to it again. */
const MAX_CLOCK_ERROR_MS = 1000;
/** Lines of two tasks may be this far out of order. A clock that goes back further was reset. */
const MAX_DISORDER_MS = 100;
/** Over 300 years. A larger number is no time in milliseconds. */
const MAX_CLOCK_MS = 1e13;
/** Sets apart points that came in one read. */
const TIE_BREAK_MS = 0.001;
/** A port, a busy editor or a network may hold a value back this long. */
const MAX_DELAY_MS = 1000;
/** One start often shows twice: as the user's reset or a reconnection, and as the board's banner. */
const SAME_START_MS = 2000;

export type Sample = Pick<Field, 'value' | 'time' | 'x' | 'clears'>;

/** The board started again here, or may have. */
export interface Mark {
  /** The number of the row that says so. */
  seq: number;
  time: number;
  label: 'reset' | 'reconnected';
}

/** One line of the plot. */
export class Series {
  /** NaN is a gap in the line. */
  values: number[] = [];
  /** Only for an x-y plot. */
  xs: number[] = [];
  marks: Mark[] = [];
  /** Some of its values came from a message that is a guess. */
  hasGuesses = false;
  readonly wordings = new Wordings();
  readonly rivals = new Rivals();
  latest?: Sample;
  /** When the latest value came. */
  heardAt = -Infinity;
  /** The largest size of any value. */
  peak = 0;
  private placed: number[] = [];
  private isCutOff = false;
  private readonly spacing = new Pace();
  private readonly arrivals = new Pace();
  /**
   * The newest points, which the device's clock places by one `offset`. If they came faster than that
   * clock ran, as a backlog does, they stand `lead` too late. They are moved when they are next read.
   */
  private run?: { length: number; offset: number; lead: number; clock: number };

  constructor(readonly source: Source) {}

  /** The host's, in milliseconds since 1970. They always rise. */
  get times(): number[] {
    this.settle();
    return this.placed;
  }

  /** Whether its latest value can be taken for the present one. */
  isLive(now: number): boolean {
    return !this.isCutOff && now - this.heardAt < this.arrivals.silenceMs + MAX_DELAY_MS;
  }

  /** What one line gave, at the host's time `at`. Its `clock` spaces points better than `at` does. */
  add(samples: readonly Sample[], at: number, clock?: number): void {
    if (samples[0]?.clears) this.dropPoints();
    if (this.latest && !this.isCutOff) this.arrivals.waited(at - this.heardAt);
    const newest = usableClock(samples.at(-1)?.time);
    for (const sample of samples) {
      const own = usableClock(sample.time ?? clock);
      // The earlier points of a batch were measured before it was sent.
      const age = newest === undefined ? 0 : Math.max(0, newest - (own ?? newest));
      const time = this.place(at - age, own);
      this.isCutOff = !Number.isFinite(sample.value);
      if (this.isCutOff) {
        this.addGap(time);
        continue;
      }
      if (this.endsInValue && this.spacing.waited(time - this.lastTime)) this.addGap();
      this.push(time, sample.value, sample.x);
      this.peak = Math.max(this.peak, Math.abs(sample.value));
      [this.latest, this.heardAt] = [sample, at];
    }
  }

  /** Values may be missing here. */
  addGap(time = this.lastTime): void {
    if (this.endsInValue) this.push(time, NaN);
  }

  /** No value can come for now. */
  cutOff(): void {
    this.isCutOff = true;
  }

  restart({ seq, time, label }: Mark): void {
    this.rivals.restart();
    if (this.placed.length === 0) return;
    this.endRun();
    this.cutOff();
    const before = this.marks.at(-1);
    if (before?.time === this.lastTime && time - before.time < SAME_START_MS) {
      if (label === 'reset') this.marks[this.marks.length - 1] = { ...before, label };
      return;
    }
    this.push(time, NaN);
    this.marks.push({ seq, time: this.lastTime, label });
    dropOldest(this.marks, MAX_MARKS);
  }

  /** For reading only. */
  snapshot(): Series {
    const { times, values, xs, marks } = this;
    const copies = { placed: [...times], values: [...values], xs: [...xs], marks: [...marks] };
    return Object.assign(new Series(this.source), this, copies, { run: undefined });
  }

  private get lastTime(): number {
    return this.placed.at(-1) ?? -Infinity;
  }

  private get endsInValue(): boolean {
    return !Number.isNaN(this.values.at(-1) ?? NaN);
  }

  private place(at: number, clock?: number): number {
    if (clock === undefined) {
      this.endRun();
      return at;
    }
    if (this.run) {
      const { offset, lead, clock: before } = this.run;
      const wentBack = clock < before - MAX_DISORDER_MS;
      if (wentBack) this.addGap();
      if (wentBack || at - (clock + offset - lead) >= MAX_CLOCK_ERROR_MS) this.endRun();
    }
    this.run ??= { length: 0, offset: Math.max(at, this.lastTime) - clock, lead: 0, clock };
    const time = clock + this.run.offset;
    if (time - this.run.lead - at >= MAX_CLOCK_ERROR_MS) this.run.lead = time - at;
    this.run.clock = clock;
    return time;
  }

  private endRun(): void {
    this.settle();
    this.run = undefined;
  }

  /** Moves the run back by its lead, as far as the points before it leave room. */
  private settle(): void {
    const { run, placed } = this;
    if (!run?.lead) return;
    const first = Math.max(0, placed.length - run.length);
    const room = (placed[first] ?? Infinity) - (placed[first - 1] ?? -Infinity) - TIE_BREAK_MS;
    const shift = Math.max(0, Math.floor(Math.min(run.lead, room)));
    for (let index = first; shift > 0 && index < placed.length; index++) {
      placed[index] = (placed[index] as number) - shift;
    }
    run.offset -= shift;
    run.lead = 0;
  }

  private push(time: number, value: number, x = NaN): void {
    this.placed.push(Math.max(time, this.lastTime + TIE_BREAK_MS));
    this.values.push(value);
    if (this.source.isXy) this.xs.push(x);
    if (this.run) this.run.length++;
    dropOldest(this.placed, MAX_POINTS);
    dropOldest(this.values, MAX_POINTS);
    dropOldest(this.xs, MAX_POINTS);
  }

  private dropPoints(): void {
    [this.placed, this.values, this.xs, this.marks, this.run] = [[], [], [], [], undefined];
  }
}

function usableClock(ms = NaN): number | undefined {
  return Math.abs(ms) < MAX_CLOCK_MS ? ms : undefined;
}
