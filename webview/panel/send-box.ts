import type { DeviceState, LineEnding, SendState } from '../../src/editor/panel/messages';
import { element, icon, setAttributes } from '../shared/dom';
import { send } from './host';
import { select, Toggle, tool, type Choices } from './widgets';

const ENDINGS: Choices = [
  ['\n', 'LF'],
  ['\r\n', 'CRLF'],
  ['\r', 'CR'],
  ['', 'No ending'],
];
const CONTROL_KEYS = ['c', 'd'];

/** The line at the bottom, which sends to the device. */
export class SendBox {
  readonly node: HTMLElement;
  private readonly input = element('input', { 'aria-label': 'Text to send', spellcheck: 'false' });
  private readonly hint = element('span', { class: 'hint', role: 'status' });
  private readonly ending = select('Line ending', ENDINGS, () => {});
  private readonly hex = new Toggle('HEX', 'Send hex', () => this.refresh());
  private readonly dtr = new Toggle('DTR', 'DTR', (dtr) =>
    send({ kind: 'signals', signals: { dtr } }),
  );
  private readonly rts = new Toggle('RTS', 'RTS', (rts) =>
    send({ kind: 'signals', signals: { rts } }),
  );
  private readonly control = tool('record-keys', 'Send a control character or a break', () =>
    send({ kind: 'command', name: 'sendControl' }),
  );
  private readonly reset = tool('debug-restart', 'Reset board', () =>
    send({ kind: 'command', name: 'resetBoard' }),
  );
  private restored = false;
  private history: string[] = [];
  /** Where the arrow keys stand in the history, and what was being typed before. */
  private recall?: { index: number; draft: string };
  private completions: string[] = [];

  constructor() {
    this.input.addEventListener('input', () => {
      this.recall = undefined;
      this.refresh();
    });
    this.input.addEventListener('keydown', (event) => {
      if (event.isComposing || !this.key(event)) return;
      event.preventDefault();
      event.stopPropagation();
      this.refresh();
    });
    this.node = element(
      'div',
      { class: 'bar send', role: 'group', 'aria-label': 'Send' },
      element('div', { class: 'box' }, icon('chevron-right'), this.input, this.hint, this.hex.node),
      this.ending,
      this.control,
      this.dtr.node,
      this.rts.node,
      this.reset,
    );
  }

  restore({ history, ending }: SendState): void {
    // A page that was only hidden knows better.
    if (!this.restored) [this.history, this.ending.value] = [history, ending];
    this.restored = true;
  }

  update({ canSend, canReset, signals, completions }: DeviceState): void {
    this.completions = completions;
    // Not disabled, which would take the focus away whenever the board resets.
    this.input.readOnly = this.control.disabled = !canSend;
    this.reset.disabled = !canReset;
    this.dtr.node.hidden = this.rts.node.hidden = !signals;
    [this.dtr.on, this.rts.on] = [!!signals?.dtr, !!signals?.rts];
    this.showPlaceholder();
  }

  /** Gives the text back, to be mended. */
  failed(text: string, message: string): void {
    this.input.value ||= text;
    this.hint.textContent = message;
    setAttributes(this.input, { 'aria-invalid': 'true' });
  }

  private refresh(): void {
    const matches = this.matches();
    this.hint.textContent = matches.length > 0 ? `Tab: ${matches.slice(0, 8).join('  ')}` : '';
    this.ending.disabled = this.hex.on;
    setAttributes(this.input, { 'aria-invalid': undefined });
    this.showPlaceholder();
  }

  private showPlaceholder(): void {
    const usual = this.hex.on ? 'Send bytes, such as 01 ff' : 'Send to the device';
    this.input.placeholder = this.input.readOnly ? 'Not connected' : usual;
  }

  private matches(): string[] {
    const { value } = this.input;
    if (value === '' || this.hex.on) return [];
    return this.completions.filter((name) => name.startsWith(value) && name !== value);
  }

  /** Tells whether the key means anything here. */
  private key({ key, ctrlKey, shiftKey }: KeyboardEvent): boolean {
    if (this.input.readOnly) return false;
    if (key === 'Enter') this.submit();
    else if (key === 'ArrowUp' || key === 'ArrowDown') this.step(key === 'ArrowUp' ? -1 : 1);
    else if (key === 'Tab' && !shiftKey) return this.complete();
    else if (ctrlKey && CONTROL_KEYS.includes(key) && this.input.value === '') {
      this.transmit((key.charCodeAt(0) - 96).toString(16), true, false);
    } else return false;
    return true;
  }

  private submit(): void {
    const text = this.input.value;
    this.transmit(text, this.hex.on, true);
    this.history = [...this.history.filter((it) => it !== text), text].filter(Boolean);
    [this.input.value, this.recall] = ['', undefined];
  }

  private transmit(text: string, hex: boolean, remember: boolean): void {
    send({ kind: 'send', text, hex, remember, ending: this.ending.value as LineEnding });
  }

  private step(direction: number): void {
    const { history, input } = this;
    const recall = (this.recall ??= { index: history.length, draft: input.value });
    recall.index = Math.max(0, Math.min(recall.index + direction, history.length));
    input.value = history[recall.index] ?? recall.draft;
  }

  /** As far as the matches agree. With nothing to add, Tab moves on as usual. */
  private complete(): boolean {
    const [first, ...others] = this.matches();
    if (first === undefined) return false;
    let shared = first;
    while (!others.every((name) => name.startsWith(shared))) shared = shared.slice(0, -1);
    if (shared === this.input.value) return false;
    this.input.value = shared;
    return true;
  }
}
