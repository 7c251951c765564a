import type { HistoryView } from '../../src/editor/methods/messages';
import { iconButton } from '../shared/controls';
import { element, icon } from '../shared/dom';
import { send } from './host';
import { Tree } from './tree';
import { TreeItem } from './tree-item';

class HistoryItem extends TreeItem {
  private readonly id: number;

  constructor({ id, request, deviceName, result }: HistoryView) {
    super(1, result.tone === 'error' ? 'error' : 'check', false);
    this.id = id;
    const outcome = result.tone === 'done' ? '' : `→ ${result.text}`;
    const tooltip = `${request} ${outcome}\n${deviceName} ${result.duration}`;
    this.setLabel(request, outcome, tooltip);
    this.node.dataset.tone = result.tone;
    this.actions.append(this.makeButton('debug-rerun', `Repeat ${request}`, () => this.activate()));
  }

  override activate(): void {
    send({ kind: 'repeat', id: this.id });
  }
}

/** The latest calls, newest first, in a section that folds like the editor's own. */
export class History {
  readonly node: HTMLElement;
  private readonly tree = new Tree('History');
  private items = new Map<number, HistoryItem>();

  constructor() {
    const toggle = element(
      'button',
      { 'aria-expanded': 'true' },
      element('span', { class: 'twistie' }, icon('chevron-right')),
      'History',
    );
    toggle.addEventListener('click', () => {
      this.tree.node.hidden = !this.tree.node.hidden;
      toggle.ariaExpanded = String(!this.tree.node.hidden);
    });
    const clear = iconButton('clear-all', 'Clear history', () => send({ kind: 'clearHistory' }));
    const header = element('header', {}, toggle, element('span', { class: 'actions' }, clear));
    this.node = element('section', { class: 'history', hidden: true }, header, this.tree.node);
  }

  update(entries: HistoryView[]): void {
    this.items = new Map(
      entries.map((entry) => [entry.id, this.items.get(entry.id) ?? new HistoryItem(entry)]),
    );
    this.tree.setItems([...this.items.values()]);
    this.node.hidden = entries.length === 0;
  }
}
