import type { PrintFile, Routine } from '../../../source/prints/model';
import { Flow, type Callees } from './flow';

/** With more functions of one name, it is not known which one a call means. */
const MAX_NAMESAKES = 4;
/** How many functions may wait for one that they call. It bounds the stack. */
const MAX_WAITING = 30;

/** The functions of the files that have been read, and what each of them prints. */
export class Routines implements Callees {
  /** How many more steps of called functions all graphs together may copy. */
  room = 300_000;
  private readonly byName = new Map<string, Routine[]>();
  private readonly flows = new Map<Routine, Flow | undefined>();
  private waiting = 0;

  add({ routines }: PrintFile): void {
    for (const it of routines)
      if (!this.byName.get(it.name)?.push(it)) this.byName.set(it.name, [it]);
  }

  /** Those that a call in this file may mean: the nearest, and of them those that take its arguments. */
  named(name: string, from: PrintFile, count: number): Routine[] {
    const all = this.byName.get(name) ?? [];
    if (all.length <= 1) return all;
    const nearness = all.map(({ file }) =>
      file.name === from.name ? Infinity : sharedFolders(file, from),
    );
    const most = nearness.reduce((a, b) => Math.max(a, b));
    const nearest = all.filter((_, index) => nearness[index] === most);
    const fitting = nearest.filter(({ parameters }) => parameters.length === count);
    const found = fitting.length ? fitting : nearest;
    return found.length > MAX_NAMESAKES ? [] : found;
  }

  /** Nothing while it is being followed, as in a recursion. */
  flowOf(routine: Routine): Flow | undefined {
    if (!this.flows.has(routine) && this.waiting < MAX_WAITING) {
      this.flows.set(routine, undefined);
      this.waiting++;
      this.flows.set(routine, new Flow(routine, this));
      this.waiting--;
    }
    return this.flows.get(routine);
  }
}

function sharedFolders(a: PrintFile, b: PrintFile): number {
  const [left, right] = [a.name.split('/'), b.name.split('/')];
  return left.findIndex((name, index) => name !== right[index]);
}
