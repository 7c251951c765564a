import { setAttributes } from '../shared/dom';
import { send } from './host';
import type { RowList } from './row-list';

/** What was under the pointer when it went down. */
interface Press {
  index: number;
  clientY: number;
  seq: number;
  number?: number;
  wasFollowing: boolean;
}

/** Clicks, drags and keys on the rows. Selecting pauses, so that the rows hold still. */
export class RowInput {
  private selected?: { anchor: number; cursor: number };
  private pressed?: Press;

  constructor(private readonly list: RowList) {
    list.node.addEventListener('mousedown', (event) => this.press(event));
    list.node.addEventListener('keydown', (event) => {
      if (!this.key(event)) return;
      event.preventDefault();
      // Or the editor would act on the key as well.
      event.stopPropagation();
    });
    window.addEventListener('mousemove', (event) => this.drag(event));
    window.addEventListener('mouseup', () => this.release());
  }

  clear(): void {
    if (this.selected) send({ kind: 'selection' });
    this.selected = undefined;
    this.paint();
  }

  paint(): void {
    const [first, last] = this.range() ?? [-1, -1];
    let current;
    for (const [index, node] of this.list.nodes()) {
      node.ariaSelected = String(index >= first && index <= last);
      node.classList.toggle('cursor', index === this.selected?.cursor);
      if (index === this.selected?.cursor) current = node.id;
    }
    setAttributes(this.list.node, { 'aria-activedescendant': current });
  }

  private range(): [number, number] | undefined {
    if (!this.selected) return undefined;
    const { anchor, cursor } = this.selected;
    return [Math.min(anchor, cursor), Math.max(anchor, cursor)];
  }

  private select(to: number, anchor?: number): void {
    if (this.list.total === 0) return;
    const cursor = Math.max(0, Math.min(to, this.list.total - 1));
    this.list.setPaused(true);
    this.selected = { anchor: anchor ?? cursor, cursor };
    getSelection()?.removeAllRanges();
    send({ kind: 'selection', selection: this.range() });
    this.list.reveal(cursor);
    this.paint();
  }

  private press({ target, button, clientY, shiftKey }: MouseEvent): void {
    const row = (target as Element).closest<HTMLElement>('.row');
    if (button !== 0 || !row) return;
    const index = this.list.indexAt(clientY);
    if (shiftKey) return this.select(index, this.selected?.anchor);
    const number = (target as HTMLElement).dataset.number;
    const seq = Number(row.dataset.seq);
    this.pressed = {
      index,
      clientY,
      seq,
      number: number === undefined ? undefined : Number(number),
      wasFollowing: !this.list.paused,
    };
    if (this.list.paused) this.select(index);
    // A drag may follow, and must not take in the rows that arrive meanwhile.
    else this.list.setPaused(true);
  }

  private drag({ clientY }: MouseEvent): void {
    const { pressed } = this;
    const index = this.list.indexAt(clientY);
    if (!pressed || Math.abs(clientY - pressed.clientY) < 5) return;
    if (index !== (this.selected?.cursor ?? pressed.index)) this.select(index, pressed.index);
    else if (index !== pressed.index) getSelection()?.removeAllRanges();
  }

  private release(): void {
    const { pressed, selected } = this;
    this.pressed = undefined;
    if (!pressed || selected?.anchor !== selected?.cursor || hasSelectedText()) return;
    const { seq, number, wasFollowing } = pressed;
    send(number === undefined ? { kind: 'open', seq } : { kind: 'plotNumber', seq, index: number });
    if (wasFollowing) this.list.setPaused(false);
  }

  /** Tells whether the key means anything here. */
  private key({ key, ctrlKey, metaKey, shiftKey }: KeyboardEvent): boolean {
    const { list } = this;
    const cursor = this.selected?.cursor ?? list.total;
    const anchor = shiftKey ? this.selected?.anchor : undefined;
    const steps = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -list.rowsInSight,
      PageDown: list.rowsInSight,
      Home: -Infinity,
    };
    const chord = ctrlKey || metaKey ? key.toLowerCase() : undefined;
    if (key in steps) this.select(cursor + steps[key as keyof typeof steps], anchor);
    else if (key === 'End' && shiftKey) this.select(Infinity, anchor);
    else if (key === 'End' || key === 'Escape') list.setPaused(false);
    else if (key === ' ') list.setPaused(!list.paused);
    else if (key === 'Enter') this.openCurrent();
    else if (chord === 'a') this.selectAll();
    else if (chord === 'c' && this.selected && !hasSelectedText())
      send({ kind: 'command', name: 'copyRows' });
    else return false;
    return true;
  }

  private selectAll(): void {
    this.select(Infinity, 0);
    // Also the rows that came since the last frame.
    send({ kind: 'selection' });
  }

  private openCurrent(): void {
    const seq = this.list.node.querySelector<HTMLElement>('.cursor')?.dataset.seq;
    if (seq) send({ kind: 'open', seq: Number(seq) });
  }
}

function hasSelectedText(): boolean {
  return getSelection()?.isCollapsed === false;
}
