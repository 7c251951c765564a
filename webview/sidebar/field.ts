import type { Field } from '../../src/editor/methods/messages';
import {
  setInputAttributes,
  type Checkbox,
  type TextArea,
  type TextField,
} from '../shared/controls';
import { element } from '../shared/dom';

/** One argument: its label, its control, and the place for what is wrong with it. */
export class FieldInput {
  readonly node: HTMLElement;
  private readonly control: Checkbox | TextArea | TextField;
  private readonly error = element('div', { class: 'field-error', role: 'alert', hidden: true });

  constructor(
    private readonly field: Field,
    submit: () => void,
  ) {
    this.control = makeControl(field);
    this.control.addEventListener('input', () => this.showError(''));
    this.control.addEventListener('keydown', (event) => {
      const { key, shiftKey, isComposing } = event;
      if (key !== 'Enter' || shiftKey || isComposing) return;
      event.preventDefault();
      submit();
    });
    const doc = field.doc !== '' && element('div', { class: 'field-doc muted' }, field.doc);
    const hint =
      field.control !== 'checkbox' && element('div', { class: 'field-hint muted' }, field.hint);
    this.node = element('div', { class: 'field' }, this.control, this.error, hint, doc);
  }

  get text(): string {
    return 'checked' in this.control ? String(this.control.checked) : this.control.value;
  }

  focus(): void {
    this.control.focus();
    this.control.shadowRoot?.querySelector<HTMLInputElement>('input, textarea')?.select();
  }

  /** An empty message takes the error away. */
  showError(message: string): void {
    this.error.textContent = message;
    this.error.hidden = message === '';
    this.node.classList.toggle('invalid', message !== '');
    setInputAttributes(this.control, {
      'aria-invalid': message !== '' && 'true',
      'aria-description': message || `${this.field.hint}. ${this.field.doc}`,
    });
  }
}

function makeControl({ control, label, type, text }: Field): Checkbox | TextArea | TextField {
  if (control === 'checkbox')
    return element('vscode-checkbox', { checked: text === 'true' }, label);
  const caption = element(
    'span',
    { class: 'caption' },
    element('span', {}, label),
    ' ',
    element('span', { class: 'muted' }, type),
  );
  const attributes = { value: text, spellcheck: 'false' };
  return control === 'json'
    ? element('vscode-text-area', { ...attributes, rows: 2, resize: 'vertical' }, caption)
    : element('vscode-text-field', attributes, caption);
}
