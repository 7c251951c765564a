import { element, syncChildren } from '../shared/dom';
import { TreeItem } from './tree-item';

/** Focus, keys and clicks, as in the ARIA tree pattern and the editor's own trees. */
export class Tree {
  readonly node: HTMLElement;
  private roots: TreeItem[] = [];
  private current?: TreeItem;

  constructor(label: string) {
    this.node = element('div', { role: 'tree', 'aria-label': label });
    this.node.addEventListener('keydown', (event) => this.onKey(event));
    this.node.addEventListener('click', (event) => this.onClick(event));
    this.node.addEventListener('focusin', ({ target }) => this.setCurrent(TreeItem.around(target)));
  }

  /** Also to be called after items were hidden, so that the tree keeps its tab stop. */
  setItems(roots: TreeItem[]): void {
    const hadFocus = this.node.contains(document.activeElement);
    this.roots = roots;
    syncChildren(
      this.node,
      roots.map(({ node }) => node),
    );
    const visible = this.visibleItems();
    if (!this.current || !visible.includes(this.current)) this.setCurrent(visible[0]);
    if (hadFocus && !this.node.contains(document.activeElement)) this.focus(this.current);
  }

  visibleItems(items = this.roots): TreeItem[] {
    return items
      .filter(({ node }) => !node.hidden)
      .flatMap((item) => [item, ...(item.expanded ? this.visibleItems(item.children) : [])]);
  }

  focus(item: TreeItem | undefined): void {
    for (let parent = item?.parent; parent; parent = parent.parent) parent.setExpanded(true);
    item?.node.focus({ preventScroll: true });
    item?.row.scrollIntoView({ block: 'nearest' });
  }

  private setCurrent(item: TreeItem | undefined): void {
    this.current?.setCurrent(false);
    this.current = item;
    item?.setCurrent(true);
  }

  private onClick({ target }: MouseEvent): void {
    const item = TreeItem.around(target);
    const clicked = target as Element;
    if (item?.row.contains(clicked) && !clicked.closest('.actions')) item.click();
  }

  private onKey(event: KeyboardEvent): void {
    const item = TreeItem.around(event.target);
    if (!item || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target !== item.node) {
      if (event.key === 'Escape') this.focus(item);
    } else if (this.press(event.key, item)) {
      event.preventDefault();
    }
  }

  /** Tells whether the key means anything here. */
  private press(key: string, item: TreeItem): boolean {
    const visible = this.visibleItems();
    const index = visible.indexOf(item);
    const [before, after] = [visible.slice(0, index), visible.slice(index + 1)];
    switch (key) {
      case 'ArrowDown':
        this.focus(after[0]);
        break;
      case 'ArrowUp':
        this.focus(before.at(-1));
        break;
      case 'Home':
        this.focus(before[0]);
        break;
      case 'End':
        this.focus(after.at(-1));
        break;
      case 'ArrowRight':
        if (item.expanded) this.focus(this.visibleItems(item.children)[0]);
        else if (item.foldable) item.click();
        break;
      case 'ArrowLeft':
        if (item.expanded) item.setExpanded(false);
        else this.focus(item.parent);
        break;
      case 'Enter':
        item.activate();
        break;
      case ' ':
        item.click();
        break;
      default: {
        if (key.length > 1) return false;
        const startsWithKey = ({ title }: TreeItem): boolean =>
          title.toLowerCase().startsWith(key.toLowerCase());
        this.focus([...after, ...before].find(startsWithKey));
      }
    }
    return true;
  }
}
