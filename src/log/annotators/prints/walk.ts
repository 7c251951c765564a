import type { Node } from './graph';
import { isFree, longestEnd, shortestEnd } from './values';

/** For one line. It keeps any line quick to match, and a line that needs more gets no link. */
const MAX_STEPS = 4000;
/** Most lines take fewer steps than this, and so need not remember where they have been. */
const STEPS_WITHOUT_MEMORY = 48;
const MAX_PATH = 1000;

/** Finds the paths through a graph that print a line. */
export class Walk {
  line = '';
  /** The path so far, and where on the line each of its nodes begins. */
  readonly nodes: Node[] = [];
  readonly positions: number[] = [];
  /** How many of those are in use. */
  length = 0;
  private steps = 0;
  private readonly seen = new Set<string>();

  /** `found` is called while the fields hold a whole path. */
  constructor(private readonly found: () => void) {}

  get gaveUp(): boolean {
    return this.steps > MAX_STEPS;
  }

  reset(line: string): void {
    this.line = line;
    this.steps = 0;
  }

  from(node: Node, at: number): void {
    if (this.seen.size > 0) this.seen.clear();
    this.visit(node, at, 0, undefined);
  }

  /** `lead` is the path's first node with a letter. Paths that differ in it may be two calls'. */
  private visit(node: Node, at: number, depth: number, lead: Node | undefined): void {
    const { line } = this;
    if (node.kind === 'text' && !line.startsWith(node.text, at)) return;
    if (node.kind === 'end' && at !== line.length) return;
    if (depth === MAX_PATH) this.steps = Infinity;
    if (++this.steps > MAX_STEPS) return;
    if (this.steps > STEPS_WITHOUT_MEMORY || this.seen.size > 0) {
      const { size } = this.seen;
      if (this.seen.add(`${node.id} ${at} ${lead?.id}`).size === size) return;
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
    } else if (node.kind === 'text') {
      const first = lead ?? (node.measure.letters > 0 ? node : undefined);
      for (const next of node.following) this.visit(next, at + node.text.length, depth + 1, first);
    } else {
      for (const next of node.following) this.afterValue(node, at, next, depth + 1, lead);
    }
  }

  private afterValue(node: Node, at: number, next: Node, depth: number, lead?: Node): void {
    const { line } = this;
    const { type, digits } = node;
    const first = Math.max(shortestEnd(type, at), at + digits);
    const last = longestEnd(type, line, at);
    if (next.kind === 'end') {
      if (last >= first) this.visit(next, last, depth, lead);
    } else if (!isFree(type) && !(digits > 0 && next.kind === 'value' && next.digits > 0)) {
      for (let end = last; end >= first && !this.gaveUp; end--) {
        // Else one number could be read as several.
        if (end < last && next.kind === 'value' && type !== 'blank') break;
        this.visit(next, end, depth, lead);
      }
    } else {
      for (let end = first; end <= last && !this.gaveUp; end++) {
        if (next.kind === 'text') end = line.indexOf(next.text, end);
        if (end < 0 || end > last) break;
        if (!isInNumber(line, at, end) || next.kind === 'text' || !isFree(type)) {
          this.visit(next, end, depth, lead);
        }
      }
    }
  }
}

function isInNumber(line: string, from: number, at: number): boolean {
  return at > from && /\d[\d.]|[-.]\d/.test(line.slice(at - 1, at + 1));
}
