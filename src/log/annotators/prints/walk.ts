import type { Node } from './graph';
import { isFree, isNumber, longestEnd, shortestEnd } from './values';

/** They keep any line quick to match. A line that needs more gets no link. */
const MAX_LINE_STEPS = 12_000;
const MAX_START_STEPS = 1500;
/** Once a start fits, further steps can only find other ways to divide the line. */
const MAX_STEPS_AFTER_FIT = 200;
/** Most starts take fewer steps than this, and so need not remember where they have been. */
const STEPS_WITHOUT_MEMORY = 100;
/** Of free text before a path's first letter. A loop that prints any text would fit any line. */
const MAX_FREE_STRETCHES = 2;

/** Finds the paths through a graph that print a line. */
export class Walk {
  line = '';
  /** The path so far, and where on the line each of its nodes begins. */
  readonly nodes: Node[] = [];
  readonly positions: number[] = [];
  /** How many of those are in use. */
  length = 0;
  private takesFreeText = true;
  private steps = 0;
  private firstStep = 0;
  private lastStep = 0;
  private readonly seen = new Set<string>();

  /** `found` is called while the fields hold a whole path. */
  constructor(private readonly found: () => void) {}

  get gaveUp(): boolean {
    return this.steps > MAX_LINE_STEPS;
  }

  private get isSpent(): boolean {
    return this.gaveUp || this.steps > this.lastStep;
  }

  /** With `share`, it gets only that part of a line's steps. */
  reset(line: string, share = 1, takesFreeText = true): void {
    this.takesFreeText = takesFreeText;
    this.line = line;
    this.steps = Math.round(MAX_LINE_STEPS * (1 - share));
  }

  from(node: Node, at: number): void {
    if (this.seen.size > 0) this.seen.clear();
    this.firstStep = this.steps;
    this.lastStep = this.steps + MAX_START_STEPS;
    this.visit(node, at, 0, 0);
  }

  /**
   * `lead` is the path's first node with a letter: paths that differ in it may be two calls'.
   * Until there is one, it is the number of free stretches.
   */
  private visit(node: Node, at: number, depth: number, lead: Node | number): void {
    const { line } = this;
    this.steps++;
    if (node.kind === 'text' && !line.startsWith(node.text, at)) return;
    if (node.kind === 'end' && at !== line.length) return;
    if (this.isSpent) return;
    if (this.steps - this.firstStep > STEPS_WITHOUT_MEMORY) {
      const key = `${node.id} ${at} ${typeof lead === 'number' ? -lead : lead.id}`;
      if (this.seen.size === this.seen.add(key).size) return;
    }
    // A loop has come round without printing anything.
    for (let back = depth - 1; back >= 0 && this.positions[back] === at; back--) {
      if (this.nodes[back] === node) return;
    }
    this.nodes[depth] = node;
    this.positions[depth] = at;
    if (node.kind === 'end') {
      this.length = depth + 1;
      this.found();
      if (lead === this.nodes[0])
        this.lastStep = Math.min(this.lastStep, this.steps + MAX_STEPS_AFTER_FIT);
    } else if (node.kind === 'text') {
      const first = typeof lead === 'number' && node.measure.letters > 0 ? node : lead;
      for (const next of node.following) this.visit(next, at + node.text.length, depth + 1, first);
    } else if (isFree(node.type) && !this.takesFreeText) {
      const end = node.type === 'unknown' ? longestEnd('number', line, at) : at;
      if (end > at) for (const next of node.following) this.visit(next, end, depth + 1, lead);
    } else if (isFree(node.type)) {
      for (const next of node.following) this.afterFree(at, next, depth + 1, lead);
    } else {
      for (const next of node.following) this.afterValue(node, at, next, depth + 1, lead);
    }
  }

  private afterValue(node: Node, at: number, next: Node, depth: number, lead: Node | number): void {
    const { type, digits } = node;
    const first = Math.max(shortestEnd(type, at), at + digits);
    const last = longestEnd(type, this.line, at);
    if (
      last < first ||
      (type === 'hex' && next.kind === 'value' && isLetter(this.line, last) && !next.digits)
    )
      return;
    // As in `%02x%02x`.
    if (digits > 0 && next.digits > 0) this.visit(next, first, depth, lead);
    // With a value next, a shorter end would read one number as several.
    const least = next.kind === 'text' ? first : last;
    for (let end = last; end >= least; end--) this.visit(next, end, depth, lead);
  }

  private afterFree(at: number, next: Node, depth: number, lead: Node | number): void {
    const { line } = this;
    const goOn = (end: number): void => {
      const after = typeof lead === 'number' && !isNumber(line, at, end) ? lead + 1 : lead;
      if (typeof after !== 'number' || after <= MAX_FREE_STRETCHES)
        this.visit(next, end, depth, after);
    };
    if (next.kind === 'end') return goOn(line.length);
    // Nothing tells where one free text ends and the next begins, unless the first is a number.
    if (next.kind === 'value' && isFree(next.type)) return goOn(longestEnd('number', line, at));
    for (let end = at; end <= line.length && !this.isSpent; end++) {
      this.steps++;
      if (next.kind === 'text') end = line.indexOf(next.text, end);
      else if (!mayBegin(next, line, at, end)) continue;
      if (end < 0) break;
      goOn(end);
    }
  }
}

/** Whether a value may begin here, after free text that begins at `from`. */
function mayBegin({ type }: Node, line: string, from: number, at: number): boolean {
  if (type === 'blank') return line[at - 1] !== ' ' || at === from;
  if (type === 'hex' && at > from && isLetter(line, at - 1)) return false;
  if (longestEnd(type, line, at) === at) return false;
  return at === from || !/\d[\d.]|[-.]\d/.test(line.slice(at - 1, at + 1));
}

function isLetter(line: string, at: number): boolean {
  const code = line.charCodeAt(at) | 0x20;
  return code >= 0x61 && code <= 0x7a;
}
