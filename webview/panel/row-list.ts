import type { RowsView } from '../../src/editor/panel/messages';
import { element, setAttributes, syncChildren } from '../shared/dom';
import { send } from './host';
import { rowNode } from './row-node';

/** As in rows.css. */
export const ROW_HEIGHT = 18;
/** Rows beyond each edge, so that a short scroll shows no gap. */
const SPARE_ROWS = 10;

/** Draws only the rows in sight. Scrolling up pauses it, and scrolling to the end follows again. */
export class RowList {
  readonly node = element('div', {
    class: 'rows',
    role: 'listbox',
    tabindex: 0,
    'aria-label': 'Log',
    'aria-multiselectable': 'true',
  });
  paused = false;
  total = 0;
  private readonly canvas = element('div', { class: 'canvas', role: 'presentation' });
  private drawn = new Map<string, HTMLElement>();
  private first = 0;
  private lastTop = 0;
  /** Where to scroll once the rows are there. */
  private wantedTop?: number;
  private asked = '';

  constructor(private readonly pausedChanged: (paused: boolean) => void) {
    this.node.append(this.canvas);
    this.node.addEventListener('scroll', () => this.scrolled());
    // Under a flood the next frame would undo a turn of the wheel before it counts.
    this.node.addEventListener(
      'wheel',
      ({ deltaY }) => deltaY < 0 && this.node.scrollTop > 0 && this.setPaused(true),
      { passive: true },
    );
    new ResizeObserver(() => {
      if (!this.paused) this.scrollTo(Infinity);
      this.ask();
    }).observe(this.node);
  }

  get rowsInSight(): number {
    return Math.floor(this.node.clientHeight / ROW_HEIGHT);
  }

  restore(pausedAt: number | undefined): void {
    this.paused = pausedAt !== undefined;
    this.wantedTop = pausedAt && (pausedAt + SPARE_ROWS) * ROW_HEIGHT;
    this.asked = '';
    this.pausedChanged(this.paused);
    this.ask();
  }

  setPaused(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    if (!paused) this.scrollTo(Infinity);
    this.pausedChanged(paused);
    this.ask();
  }

  draw({ total, first, rows }: RowsView): void {
    const before = this.drawn;
    // A row that has not changed keeps its element, and with it any text selected in it.
    this.drawn = new Map(
      rows.map((row) => {
        const key = JSON.stringify(row);
        return [key, before.get(key) ?? rowNode(row)];
      }),
    );
    [this.total, this.first] = [total, first];
    this.canvas.style.height = `${total * ROW_HEIGHT}px`;
    this.canvas.style.paddingTop = `${first * ROW_HEIGHT}px`;
    syncChildren(this.canvas, [...this.drawn.values()]);
    for (const [index, node] of this.nodes()) {
      setAttributes(node, { 'aria-posinset': index + 1, 'aria-setsize': total });
    }
    this.scrollTo(this.paused ? (this.wantedTop ?? this.node.scrollTop) : Infinity);
    this.wantedTop = undefined;
    this.ask();
  }

  /** The drawn rows, each with its index among all. */
  nodes(): [index: number, node: HTMLElement][] {
    return [...this.drawn.values()].map((node, offset) => [this.first + offset, node]);
  }

  indexAt(clientY: number): number {
    const index = Math.floor((clientY - this.canvas.getBoundingClientRect().top) / ROW_HEIGHT);
    return Math.max(0, Math.min(index, this.total - 1));
  }

  reveal(index: number): void {
    const { scrollTop, clientHeight } = this.node;
    const top = index * ROW_HEIGHT;
    this.scrollTo(Math.min(top, Math.max(scrollTop, top + ROW_HEIGHT - clientHeight)));
    this.ask();
  }

  private scrollTo(top: number): void {
    this.node.scrollTop = Math.min(top, this.node.scrollHeight);
    this.lastTop = this.node.scrollTop;
  }

  private scrolled(): void {
    const { scrollTop, scrollHeight, clientHeight } = this.node;
    const atEnd = scrollHeight - clientHeight - scrollTop < 2;
    const moved = scrollTop - this.lastTop;
    this.lastTop = scrollTop;
    if (moved < 0 && !atEnd) this.setPaused(true);
    else if (moved > 0 && atEnd) this.setPaused(false);
    this.ask();
  }

  private ask(): void {
    const top = Math.floor((this.wantedTop ?? this.node.scrollTop) / ROW_HEIGHT);
    const viewport = this.paused
      ? { first: Math.max(0, top - SPARE_ROWS), count: this.rowsInSight + 2 * SPARE_ROWS }
      : { count: this.rowsInSight + 1 };
    if (JSON.stringify(viewport) !== this.asked) send({ kind: 'viewport', ...viewport });
    this.asked = JSON.stringify(viewport);
  }
}
