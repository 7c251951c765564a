import type { DeviceState, RowsView, ToPanel } from '../../src/editor/panel/messages';
import '../shared/base.css';
import { element } from '../shared/dom';
import { listen } from '../shared/editor';
import { send } from './host';
import { PlotPane } from './plot-pane';
import { RowInput } from './row-input';
import { RowList } from './row-list';
import { SendBox } from './send-box';
import { Toolbar } from './toolbar';
import './panel.css';

const list = new RowList((paused) => {
  toolbar.pause.on = paused;
  if (!paused) input.clear();
});
const input = new RowInput(list);
const toolbar = new Toolbar({
  setPaused: (paused) => list.setPaused(paused),
  optionsChanged(options) {
    input.clear();
    list.node.dataset.time = options.time;
    send({ kind: 'options', options });
  },
});
const plot = new PlotPane();
const sendBox = new SendBox();
const empty = element('p', { class: 'empty muted' });
const log = element('section', { class: 'log' }, list.node, empty);
const monitor = element(
  'div',
  { class: 'monitor', hidden: true },
  toolbar.node,
  element('main', {}, log, plot.node),
  sendBox.node,
);
const welcome = element(
  'div',
  { class: 'welcome', hidden: true },
  element('p', {}, 'Connect a board to read, filter, plot and record what it sends.'),
  commandButton('Connect device', 'connect'),
  commandButton('Try the demo board', 'connectDemo'),
);

function commandButton(label: string, name: 'connect' | 'connectDemo'): HTMLElement {
  const control = element('button', {}, label);
  control.addEventListener('click', () => send({ kind: 'command', name }));
  return control;
}

function showDevice(state: DeviceState): void {
  monitor.hidden = state.address === undefined;
  welcome.hidden = !monitor.hidden;
  toolbar.update(state);
  sendBox.update(state);
}

function showRows(view: RowsView): void {
  list.draw(view);
  input.paint();
  toolbar.showProblem(view.filterProblem);
  empty.textContent = view.total > 0 ? '' : view.emptyText;
  toolbar.showNote(view.note);
  toolbar.showCalls(view.calls);
}

function receive(message: ToPanel): void {
  switch (message.kind) {
    case 'restore':
      toolbar.restore(message.options);
      list.node.dataset.time = message.options.time;
      input.clear();
      list.restore(message.pausedAt);
      plot.restore();
      return sendBox.restore(message.send);
    case 'frame':
      requestAnimationFrame(() => send({ kind: 'drawn' }));
      if (message.device) showDevice(message.device);
      if (message.device) plot.draw(message.plot);
      return message.rows && showRows(message.rows);
    case 'sendFailed':
      return sendBox.failed(message.text, message.message);
  }
}

document.addEventListener('keydown', (event) => {
  if (event.key !== 'f' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  event.stopPropagation();
  toolbar.filter.select();
});
document.body.append(welcome, monitor);
listen(receive);
