import type {
  DeviceAction,
  DeviceView,
  MemberView,
  Notice,
} from '../../src/editor/methods/messages';
import { button } from '../shared/controls';
import { element, icon, setChildren } from '../shared/dom';
import { send } from './host';
import { MemberItem } from './member-item';
import { TreeItem } from './tree-item';

/** Deeper dots stay in a member's label, so that an odd name cannot push it out of sight. */
const MAX_GROUP_DEPTH = 6;

class GroupItem extends TreeItem {
  constructor(level: number, name: string) {
    super(level, 'symbol-namespace');
    this.setLabel(name, '', name);
    this.setExpanded(true);
  }
}

export class DeviceItem extends TreeItem {
  private members = new Map<string, MemberItem>();
  /** The tree is arranged anew only when this changes, since that takes the focus away. */
  private layout = '';
  /** By layout. A form keeps its state when its member is listed again, as after a reconnection. */
  private built = new Map<string, MemberItem>();
  private readonly notice = element('div', { class: 'notice' });
  private readonly noticeText = element('p', { role: 'status' });
  private readonly noticeButtons = element('div', { class: 'stack' });
  private shownButtons = '';
  private readonly findBoards = this.makeButton('type-hierarchy-sub', 'Find more boards', () =>
    this.act({ kind: 'command', name: 'findBoards' }),
  );

  constructor(private readonly address: string) {
    super(1, 'circuit-board');
    const disconnect = this.makeButton('debug-disconnect', 'Disconnect', () =>
      this.act({ kind: 'command', name: 'disconnect' }),
    );
    disconnect.classList.add('on-demand');
    this.actions.append(this.findBoards, disconnect);
    this.notice.append(this.noticeText, this.noticeButtons);
    this.node.classList.add('device');
    this.setItems([], this.notice);
    this.setExpanded(true);
  }

  member(name: string): MemberItem | undefined {
    return this.members.get(name);
  }

  update(view: DeviceView): void {
    this.setLabel(view.name, view.detail, view.address);
    this.node.classList.toggle('active', view.active);
    this.node.classList.toggle('offline', !view.connected);
    this.findBoards.hidden = view.boardsTitle === undefined;
    this.findBoards.title = view.boardsTitle ?? '';
    this.showNotice(view.notice);
    const layout = JSON.stringify([view.encodings, view.members.map(layoutOf)]);
    if (layout !== this.layout) this.buildMembers(view);
    this.layout = layout;
    for (const member of view.members) this.members.get(member.name)?.update(member);
  }

  /** The first click on another device only makes it the one that commands act on. */
  override click(): void {
    if (this.node.classList.contains('active') || !this.expanded) super.click();
    this.act({ kind: 'activate' });
  }

  override applyFilter(words: string[]): boolean {
    const matches = super.applyFilter(words);
    this.node.hidden = false;
    return matches;
  }

  private buildMembers(device: DeviceView): void {
    const groups = new Map<string, TreeItem>();
    const contents = new Map<TreeItem, TreeItem[]>([[this, []]]);
    const groupAt = (path: string[]): TreeItem => {
      const name = path.at(-1);
      if (name === undefined) return this;
      let group = groups.get(path.join('.'));
      if (!group) {
        group = new GroupItem(path.length + 1, name);
        groups.set(path.join('.'), group);
        contents.set(group, []);
        contents.get(groupAt(path.slice(0, -1)))?.push(group);
      }
      return group;
    };

    this.members = new Map();
    const earlier = this.built;
    if (device.members.length > 0) this.built = new Map();
    for (const view of device.members) {
      const { path, label } = splitName(view.name);
      const layout = JSON.stringify([device.encodings, layoutOf(view)]);
      const item =
        earlier.get(layout) ?? new MemberItem(path.length + 2, label, this.address, view, device);
      this.built.set(layout, item);
      this.members.set(view.name, item);
      contents.get(groupAt(path))?.push(item);
    }
    for (const group of groups.values()) group.setItems(contents.get(group) ?? []);
    this.setItems(contents.get(this) ?? [], this.notice);
  }

  private showNotice(notice: Notice | undefined): void {
    const { tone = 'plain', text = '', buttons = [] } = notice ?? {};
    const spinner =
      this.noticeText.querySelector('.codicon') ?? icon('loading codicon-modifier-spin');
    setChildren(this.noticeText, tone === 'busy' && spinner, text);
    this.noticeText.classList.toggle('error', tone === 'error');
    const shown = JSON.stringify(buttons);
    if (shown !== this.shownButtons) {
      if (this.notice.contains(document.activeElement)) this.node.focus();
      const controls = buttons.map(({ label, action }, index) => {
        const appearance = index === 0 && tone !== 'busy' ? 'primary' : 'secondary';
        return button(label, () => this.act(action), appearance);
      });
      setChildren(this.noticeButtons, ...controls);
    }
    this.shownButtons = shown;
    this.notice.hidden = !notice;
  }

  private act(action: DeviceAction): void {
    send({ kind: 'device', address: this.address, action });
  }
}

function layoutOf({ kind, name, signature, fields }: MemberView): unknown {
  return [kind, name, signature, fields.map(({ hint, doc }) => [hint, doc])];
}

/** Only words make groups: in `a..b` or `v1.0 (beta)` a dot is just a character. */
function splitName(name: string): { path: string[]; label: string } {
  const parts = name.split('.');
  if (!parts.every((part) => /^[\p{L}\p{N}_-]+$/u.test(part))) return { path: [], label: name };
  const depth = Math.min(parts.length - 1, MAX_GROUP_DEPTH);
  return { path: parts.slice(0, depth), label: parts.slice(depth).join('.') };
}
