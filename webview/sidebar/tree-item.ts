import { iconButton, type Button } from '../shared/controls';
import { element, icon, setAttributes, syncChildren } from '../shared/dom';

const itemsByNode = new WeakMap<Element, TreeItem>();

/** One row of a tree, with whatever unfolds beneath it. */
export class TreeItem {
  readonly node = element('div', { role: 'treeitem', tabindex: -1 });
  readonly row = element('div', { class: 'row' });
  children: TreeItem[] = [];
  expanded = false;
  protected readonly name = element('span', { class: 'name' });
  protected readonly detail = element('span', { class: 'detail' });
  protected readonly actions = element('span', { class: 'actions' });
  protected readonly body = element('div', { role: 'group', class: 'body', hidden: true });
  private readonly buttons: Button[] = [];

  /** The innermost item that holds this element. */
  static around(target: EventTarget | null): TreeItem | undefined {
    const node = target instanceof Element && target.closest('[role=treeitem]');
    return node ? itemsByNode.get(node) : undefined;
  }

  constructor(
    readonly level: number,
    codicon: string,
    readonly foldable = true,
  ) {
    itemsByNode.set(this.node, this);
    setAttributes(this.node, { 'aria-level': level, 'aria-expanded': foldable && 'false' });
    this.node.style.setProperty('--level', String(level));
    const label = element('span', { class: 'label' }, this.name, this.detail);
    if (foldable) this.row.append(element('span', { class: 'twistie' }, icon('chevron-right')));
    this.row.append(element('span', { class: 'kind' }, icon(codicon)), label, this.actions);
    this.node.append(this.row, this.body);
  }

  get parent(): TreeItem | undefined {
    return TreeItem.around(this.node.parentElement);
  }

  get title(): string {
    return this.name.textContent;
  }

  setExpanded(expanded: boolean): void {
    if (!this.foldable) return;
    this.expanded = expanded;
    this.body.hidden = !expanded;
    this.node.ariaExpanded = String(expanded);
  }

  /** A tree is one tab stop, followed by the buttons of its current item. */
  setCurrent(current: boolean): void {
    this.node.tabIndex = current ? 0 : -1;
    this.node.ariaSelected = String(current);
    for (const button of this.buttons) setAttributes(button, { tabindex: !current && -1 });
  }

  /** What a click on the row does. */
  click(): void {
    this.setExpanded(!this.expanded);
  }

  /** What Enter does. */
  activate(): void {
    this.click();
  }

  /** Hides what does not match all the words, and tells whether anything is left. */
  applyFilter(words: string[]): boolean {
    const shown = this.children.filter((child) => child.applyFilter(words)).length > 0;
    if (shown && words.length > 0) this.setExpanded(true);
    this.node.hidden = !shown;
    return shown;
  }

  /** `before` stands between the row and the children. */
  setItems(children: TreeItem[], ...before: Element[]): void {
    this.children = children;
    syncChildren(this.body, [...before, ...children.map(({ node }) => node)]);
  }

  protected setLabel(name: string, detail: string, tooltip: string): void {
    this.name.textContent = name;
    this.detail.textContent = detail;
    this.row.title = tooltip;
    this.node.ariaLabel = `${name} ${detail}`.trim();
  }

  protected makeButton(codicon: string, label: string, onClick: () => void): Button {
    const button = iconButton(codicon, label, onClick);
    button.tabIndex = -1;
    this.buttons.push(button);
    return button;
  }
}
