import type { DeviceView, Target, ToSidebar } from '../../src/editor/methods/messages';
import { button } from '../shared/controls';
import { element, icon } from '../shared/dom';
import { listen } from '../shared/editor';
import { liveRegion } from './announce';
import { DeviceItem } from './device-item';
import { History } from './history';
import { send } from './host';
import { MemberItem } from './member-item';
import { Tree } from './tree';
import './sidebar.css';

const welcome = element(
  'div',
  { class: 'welcome stack', hidden: true },
  element('p', {}, 'Connect a board to read its log and call its methods.'),
  button('Connect device', () => send({ kind: 'connect' })),
  element('p', {}, 'No board at hand? The demo is a thermostat on a simulated Arduino Uno.'),
  button('Try the demo board', () => send({ kind: 'connectDemo' }), 'secondary'),
);
const filterIcon = icon('filter');
filterIcon.slot = 'end';
const filter = element(
  'vscode-text-field',
  { class: 'filter', placeholder: 'Filter', hidden: true },
  element('span', { class: 'screen-reader-only' }, 'Filter methods and variables'),
  filterIcon,
);
const tree = new Tree('Devices');
const noMatch = element('p', { class: 'no-match muted', hidden: true }, 'Nothing matches.');
const history = new History();
let devices = new Map<string, DeviceItem>();

function showDevices(views: DeviceView[]): void {
  devices = new Map(
    views.map((view) => {
      const item = devices.get(view.address) ?? new DeviceItem(view.address);
      item.update(view);
      return [view.address, item];
    }),
  );
  welcome.hidden = views.length > 0;
  filter.hidden = views.every(({ members }) => members.length === 0);
  applyFilter();
}

function applyFilter(): void {
  const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
  const items = [...devices.values()];
  const matching = items.filter((item) => item.applyFilter(words));
  noMatch.hidden = filter.hidden || matching.length > 0;
  tree.setItems(items);
}

function clearFilter(): void {
  filter.value = '';
  applyFilter();
}

function find({ address, name }: Target): MemberItem | undefined {
  return devices.get(address)?.member(name);
}

function receive(message: ToSidebar): void {
  switch (message.kind) {
    case 'devices':
      return showDevices(message.devices);
    case 'results':
      for (const { target, result } of message.results) find(target)?.showResult(result);
      return;
    case 'history':
      return history.update(message.entries);
    case 'fieldErrors':
      return find(message.target)?.showErrors(message.errors);
    case 'reveal':
      clearFilter();
      find(message.target)?.setExpanded(true);
      return tree.focus(find(message.target));
  }
}

filter.addEventListener('input', applyFilter);
filter.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') clearFilter();
  if (event.key !== 'ArrowDown' && event.key !== 'Enter') return;
  event.preventDefault();
  tree.focus(tree.visibleItems().find((item) => item instanceof MemberItem));
});

const content = element('main', {}, welcome, tree.node, noMatch);
document.body.append(filter, content, history.node, liveRegion);
listen(receive);
