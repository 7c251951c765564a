import type {
  DeviceView,
  FormValues,
  MemberAction,
  MemberView,
} from '../../src/editor/methods/messages';
import { button, dropdown, type Button, type Dropdown } from '../shared/controls';
import { element } from '../shared/dom';
import { FieldInput } from './field';

export const DEFAULT_WATCH_MS = 500;
const WATCH_INTERVALS_MS = [20, 100, 250, DEFAULT_WATCH_MS, 1000, 5000, 30_000];
const OTHER = ' other';

export type SendOptions = Pick<DeviceView, 'encodings' | 'otherEncodings' | 'canSkipReply'>;

/** A member's arguments, and the buttons that send them. */
export class MemberForm {
  readonly node: HTMLElement;
  private readonly inputs: FieldInput[];
  private readonly encoding?: Dropdown;
  private readonly otherEncoding = element('vscode-text-field', { hidden: true }, 'Encoding');
  private readonly skipReply = element('vscode-checkbox', {}, 'Do not wait for the result');
  private readonly submitButton: Button;
  private readonly watchButton = button('Watch', () => this.toggleWatch(), 'secondary');
  private readonly interval = dropdown('Watch interval', WATCH_INTERVALS_MS.map(intervalChoice));
  private watched = false;

  constructor(
    view: MemberView,
    { encodings, otherEncodings, canSkipReply }: SendOptions,
    private readonly act: (action: MemberAction) => void,
  ) {
    const isMethod = view.kind === 'method';
    const readOnly = !isMethod && view.fields.length === 0;
    this.inputs = view.fields.map((field) => new FieldInput(field, () => this.submit()));
    this.submitButton = readOnly
      ? button('Read', () => act({ kind: 'run' }))
      : button(isMethod ? 'Call' : 'Set', () => this.submit());
    if (isMethod && encodings.length > 1) {
      const choices = encodings.map((value) => ({ value, label: `Send as ${value}` }));
      if (otherEncodings) choices.push({ value: OTHER, label: 'Send as…' });
      const encoding = (this.encoding = dropdown('Encoding', choices));
      this.otherEncoding.placeholder = otherEncodings ?? '';
      encoding.addEventListener('change', () => {
        this.otherEncoding.hidden = encoding.value !== OTHER;
      });
    }
    this.interval.value = String(view.watchMs ?? DEFAULT_WATCH_MS);
    this.interval.addEventListener('change', () => this.watched && this.watch());
    this.node = element(
      'div',
      { class: 'form', role: 'form', 'aria-label': view.name },
      ...this.inputs.map(({ node }) => node),
      this.encoding,
      this.encoding && this.otherEncoding,
      isMethod && canSkipReply && this.skipReply,
      element('div', { class: 'buttons' }, this.submitButton, this.watchButton, this.interval),
    );
    this.update(view);
  }

  update({ watchMs }: MemberView): void {
    this.watched = watchMs !== undefined;
    this.watchButton.textContent = this.watched ? 'Stop' : 'Watch';
  }

  focus(): void {
    (this.inputs[0] ?? this.submitButton).focus();
  }

  showErrors(errors: string[]): void {
    this.inputs.forEach((input, index) => input.showError(errors[index] ?? ''));
    this.inputs[errors.findIndex(Boolean)]?.focus();
  }

  submit(): void {
    const form = { ...this.values(), skipReply: this.skipReply.checked };
    this.act({ kind: 'submit', form });
  }

  watch(): void {
    this.act({ kind: 'watch', intervalMs: Number(this.interval.value), ...this.values() });
  }

  private toggleWatch(): void {
    if (this.watched) this.act({ kind: 'unwatch' });
    else this.watch();
  }

  private values(): Omit<FormValues, 'skipReply'> {
    const chosen = this.encoding?.value;
    return {
      texts: this.inputs.map(({ text }) => text),
      encoding: chosen === OTHER ? this.otherEncoding.value : chosen,
    };
  }
}

function intervalChoice(ms: number): { value: string; label: string } {
  return { value: String(ms), label: ms < 1000 ? `${ms} ms` : `${ms / 1000} s` };
}
