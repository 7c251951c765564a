import { currentPlaces } from '../log/entry-text';
import type { Entry, Place } from '../log/events';

/** Tells which messages and lines are one call's. */
export interface CallTest {
  /** Its ids, or its formats where messages carry no id. */
  keys: readonly (number | string)[];
  isAt: (place: Place) => boolean;
  /** Whether it also counts for a message that has no place. */
  takesUnplaced: boolean;
}

export interface ChosenCall {
  /** Several calls can make one line. */
  chain: readonly CallTest[];
  /** As in `main.c:12`. */
  label: string;
  /** Tells it from other calls with that label. */
  path: string;
  isShown: boolean;
}

export function isFrom(call: CallTest, entry: Entry): boolean {
  const { id = NaN, format } = entry;
  if (!call.keys.includes(id) && (format === undefined || !call.keys.includes(format)))
    return false;
  const places = currentPlaces(entry);
  return places.length ? places.some(call.isAt) : call.takesUnplaced;
}

/** The calls whose lines alone are shown, and those whose lines are hidden. It never changes. */
export class ChosenCalls {
  constructor(readonly all: readonly ChosenCall[] = []) {}

  /** It takes the place of an earlier choice for the same call. */
  with(call: ChosenCall): ChosenCalls {
    const others = this.all.filter(({ label, path }) => label !== call.label || path !== call.path);
    return new ChosenCalls([...others, call]);
  }

  without(index: number): ChosenCalls {
    return new ChosenCalls(this.all.toSpliced(index, 1));
  }

  passes(entry: Entry | undefined): boolean {
    const own = entry
      ? this.all.filter(({ chain }) => chain.some((call) => isFrom(call, entry)))
      : [];
    const shows = ({ isShown }: ChosenCall): boolean => isShown;
    return own.some(shows) || (own.length === 0 && !this.all.some(shows));
  }
}
