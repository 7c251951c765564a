import type { DeviceState, ViewOptions } from '../../src/editor/panel/messages';
import { element, icon, setAttributes, setChildren } from '../shared/dom';
import { send } from './host';
import { select, setChoices, Toggle, tool, type Choices } from './widgets';

const LEVELS: Choices = [
  ['', 'All levels'],
  ['debug', 'Debug and up'],
  ['info', 'Info and up'],
  ['warn', 'Warnings and up'],
  ['error', 'Errors'],
];
const TIMES: Choices = [
  ['host', 'Host time'],
  ['host-delta', 'Host Δ'],
  ['device', 'Device time'],
  ['device-delta', 'Device Δ'],
  ['none', 'No time'],
];

interface ToolbarListener {
  optionsChanged(options: ViewOptions): void;
  setPaused(paused: boolean): void;
}

/** The one row of controls. */
export class Toolbar {
  readonly node: HTMLElement;
  readonly pause: Toggle;
  readonly filter = element('input', {
    placeholder: 'Filter',
    'aria-label': 'Filter',
    spellcheck: 'false',
  });
  private readonly changed = (): void => this.listener.optionsChanged(this.options());
  private readonly device = select('Device', [], () =>
    send({ kind: 'selectDevice', address: this.device.value }),
  );
  private readonly regex = new Toggle('regex', 'Use regular expression', this.changed);
  private readonly level = select('Level', LEVELS, this.changed);
  private readonly file = select('File', [['', 'All files']], this.changed);
  private readonly tag = select('Tag', [['', 'All tags']], this.changed);
  private readonly time = select('Time', TIMES, this.changed);
  private readonly hex = new Toggle('HEX', 'Hex view', this.changed);
  private readonly note = element('button', { class: 'note' });

  private readonly calls = element('div', { class: 'calls' });
  private shownCalls = '';

  constructor(private readonly listener: ToolbarListener) {
    this.pause = new Toggle('debug-pause', 'Pause', (paused) => listener.setPaused(paused));
    this.note.addEventListener('click', () => listener.setPaused(!this.pause.on));
    this.filter.addEventListener('input', this.changed);
    this.filter.addEventListener('keydown', ({ key }) => {
      if (key !== 'Escape') return;
      this.filter.value = '';
      this.changed();
    });
    this.node = element(
      'div',
      { class: 'bar', role: 'group', 'aria-label': 'View' },
      this.device,
      element('div', { class: 'box filter' }, this.filter, this.regex.node),
      this.calls,
      this.note,
      this.level,
      this.tag,
      this.file,
      this.time,
      this.hex.node,
      tool('graph-line', 'Choose what to plot', () =>
        send({ kind: 'command', name: 'choosePlot' }),
      ),
      this.pause.node,
    );
  }

  restore({ text, regex, level, file, tag, time, hex }: ViewOptions): void {
    if (file)
      setChoices(this.file, [
        ['', 'All files'],
        [file, file],
      ]);
    if (tag)
      setChoices(this.tag, [
        ['', 'All tags'],
        [tag, tag],
      ]);
    [this.filter.value, this.level.value, this.time.value] = [text, level, time];
    [this.file.value, this.tag.value] = [file, tag];
    [this.regex.on, this.hex.on] = [regex, hex];
  }

  update({ devices, address = '', files, tags }: DeviceState): void {
    setChoices(
      this.device,
      devices.map((it) => [it.address, it.name]),
    );
    if (this.device.value !== address) this.device.value = address;
    this.device.hidden = devices.length < 2;
    setChoices(this.file, [
      ['', 'All files'],
      ...files.map((it): Choices[0] => [it.file, it.label]),
    ]);
    this.file.hidden = files.length === 0;
    setChoices(this.tag, [['', 'All tags'], ...tags.map((it): Choices[0] => [it.tag, it.label])]);
    this.tag.hidden = tags.length === 0;
    this.level.disabled = this.tag.disabled = this.file.disabled = this.hex.on;
  }

  /** What was left out, or is waiting. */
  showNote(text: string): void {
    if (text !== this.note.title) this.note.textContent = this.note.title = text;
  }

  /** A click on one takes it out of the filter. */
  showCalls(labels: readonly string[]): void {
    if (labels.join() === this.shownCalls) return;
    this.shownCalls = labels.join();
    const buttons = labels.map((label, index) => {
      const title = `Remove the filter: ${label}`;
      const button = element(
        'button',
        { class: 'note', title, 'aria-label': title },
        element('span', {}, label),
        icon('close'),
      );
      button.addEventListener('click', () => send({ kind: 'forgetCall', index }));
      return button;
    });
    setChildren(this.calls, ...buttons);
  }

  showProblem(problem: string | undefined): void {
    setAttributes(this.filter, { 'aria-invalid': !!problem && 'true', title: problem });
  }

  private options(): ViewOptions {
    return {
      text: this.filter.value,
      regex: this.regex.on,
      level: this.level.value as ViewOptions['level'],
      file: this.file.value,
      tag: this.tag.value,
      hex: this.hex.on,
      time: this.time.value as ViewOptions['time'],
    };
  }
}
