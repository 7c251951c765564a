import type { ValueType } from '../../../source/prints/model';
import type { Node, Start } from './graph';
import { isFree, longestEnd, shortestEnd } from './values';

/** These bound the memory that lines can make the index take, and its depth. */
const MAX_CURSORS = 1_000_000;
const MAX_DEPTH = 200;
/** Paths with loops and many branches never part, however far they are followed. */
const MAX_CURSORS_FOR_START = 6;

/** A place on a path from a start: in a text, before the character at `offset`. */
interface Cursor {
  start: Start;
  node: Node;
  offset: number;
  /** Else the path so far is also in a helper's own graph. */
  hasOwn: boolean;
}

/** All the paths that begin alike. It is split only when a line comes here. */
class Fork {
  /** Until it is split. They stand before the character or value that leads here. */
  cursors: Cursor[] = [];
  isSplit = false;
  /** The text that all of its paths go on with. */
  shared = '';
  byCharacter?: Map<number, Fork>;
  readonly byValue: { type: ValueType; fork: Fork; search: number; seenTo: number }[] = [];
  /** The starts that have a path which ends here. */
  ending: Start[] = [];
  /** If it is not worth splitting: all of its starts. */
  all?: Start[];

  constructor(readonly depth: number) {}
}

/** Finds the few starts that a line may come from, in a time that their total hardly changes. */
export class StartIndex {
  private readonly root = new Fork(0);
  private room = MAX_CURSORS;
  private searches = 0;

  constructor(starts: readonly Start[]) {
    this.root.cursors = starts.map((start) => ({
      start,
      node: start.node,
      offset: 0,
      hasOwn: start.node.isOwn,
    }));
  }

  /** Adds them to `found`. One may come twice. */
  search(line: string, at: number, found: Start[]): void {
    this.searches++;
    this.descend(this.root, line, at, found);
  }

  private descend(first: Fork, line: string, from: number, found: Start[]): void {
    let at = from;
    for (let fork: Fork | undefined = first; fork; at++) {
      if (!fork.isSplit) this.split(fork);
      // The walk compares every character anyway, so the first and the last are enough here.
      const { shared } = fork;
      if (
        shared !== '' &&
        (line[at] !== shared[0] || line[at + shared.length - 1] !== shared.at(-1))
      )
        return;
      at += shared.length;
      if (fork.all) {
        for (const start of fork.all) found.push(start);
        return;
      }
      if (at === line.length) for (const start of fork.ending) found.push(start);
      for (const edge of fork.byValue) {
        const last = longestEnd(edge.type, line, at);
        const end = shortestEnd(edge.type, at);
        // Free text reaches every later place, so one line follows it only once from each.
        if (isFree(edge.type)) {
          const seenFrom = edge.search === this.searches ? edge.seenTo : last + 1;
          [edge.search, edge.seenTo] = [this.searches, Math.min(at, seenFrom)];
          this.descendEach(edge.fork, line, end, seenFrom - 1, found);
        } else {
          if (edge.search === this.searches && edge.seenTo === last) continue;
          [edge.search, edge.seenTo] = [this.searches, last];
          this.descendEach(edge.fork, line, end, last, found);
        }
      }
      fork = fork.byCharacter?.get(line.charCodeAt(at));
    }
  }

  private descendEach(fork: Fork, line: string, from: number, to: number, found: Start[]): void {
    if (!fork.isSplit) this.split(fork);
    const onlyEnds = !fork.all && !fork.byCharacter && !fork.byValue.length && !fork.shared;
    for (let at = onlyEnds ? Math.max(from, to) : from; at <= to; at++) {
      const before = found.length;
      this.descend(fork, line, at, found);
      if (fork.all && found.length > before) return;
    }
  }

  private split(fork: Fork): void {
    let { cursors } = fork;
    [fork.isSplit, fork.cursors] = [true, []];
    const starts = [...new Set(cursors.map(({ start }) => start))];
    if (fork.depth > 0) cursors = this.advanced(cursors, 1);
    const shared = starts.length > 1 ? sharedText(cursors) : '';
    if (shared) cursors = this.advanced(cursors, shared.length);
    if (this.room > 0) fork.shared = shared;
    const isTangled = cursors.length > starts.length * MAX_CURSORS_FOR_START;
    if (starts.length === 1 || isTangled || fork.depth === MAX_DEPTH || this.room <= 0) {
      fork.all = starts;
      return;
    }
    for (const cursor of cursors) {
      const { start, node, offset } = cursor;
      if (node.kind === 'end') fork.ending.push(start);
      else this.branchFor(fork, node, offset).cursors.push(cursor);
    }
  }

  /** Past this many characters of a text, or past a value. It stops short when there is no room. */
  private advanced(cursors: readonly Cursor[], count: number): Cursor[] {
    const moved: Cursor[] = [];
    const entered = new Map<Start, Set<number>>();
    for (const { start, node, offset, hasOwn } of cursors) {
      if (--this.room <= 0) break;
      if (offset + count < node.text.length) {
        moved.push({ start, node, offset: offset + count, hasOwn });
        continue;
      }
      const seen = entered.get(start) ?? new Set();
      entered.set(start, seen);
      this.room -= node.following.length;
      for (const next of node.following) {
        const cursor = { start, node: next, offset: 0, hasOwn: hasOwn || next.isOwn };
        if (next.kind === 'end' && !cursor.hasOwn) continue;
        if (seen.size < seen.add(2 * next.id + Number(cursor.hasOwn)).size) moved.push(cursor);
      }
    }
    return moved;
  }

  private branchFor(fork: Fork, { kind, text, type }: Node, offset: number): Fork {
    const make = (): Fork => new Fork(fork.depth + 1);
    if (kind === 'text') {
      const [forks, code] = [
        (fork.byCharacter ??= new Map<number, Fork>()),
        text.charCodeAt(offset),
      ];
      return forks.get(code) ?? (forks.set(code, make()).get(code) as Fork);
    }
    const wanted = isFree(type) ? 'text' : type;
    let edge = fork.byValue.find((it) => it.type === wanted);
    if (!edge) fork.byValue.push((edge = { type: wanted, fork: make(), search: 0, seenTo: 0 }));
    return edge.fork;
  }
}

function sharedText(cursors: readonly Cursor[]): string {
  let shared: string | undefined;
  for (const { node, offset } of cursors) {
    shared ??= node.text.slice(offset);
    let length = 0;
    while (length < shared.length && shared[length] === node.text[offset + length]) length++;
    shared = shared.slice(0, length);
  }
  return shared ?? '';
}
