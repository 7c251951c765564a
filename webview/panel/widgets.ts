// Native controls: a list of the toolkit's would be cut off by a short panel.
import { element, icon, setChildren } from '../shared/dom';

export type Choices = [value: string, label: string][];

export function select(label: string, choices: Choices, onChange: () => void): HTMLSelectElement {
  const control = element('select', { title: label, 'aria-label': label });
  setChoices(control, choices);
  control.addEventListener('change', onChange);
  return control;
}

/** Leaves an unchanged list alone, which may be open. */
export function setChoices(control: HTMLSelectElement, choices: Choices): void {
  const present = [...control.options].map(({ value, label }) => [value, label]);
  if (JSON.stringify(present) === JSON.stringify(choices)) return;
  const chosen = control.value;
  setChildren(control, ...choices.map(([value, label]) => element('option', { value }, label)));
  if (choices.some(([value]) => value === chosen)) control.value = chosen;
}

/** `face` is a codicon's name, or text if it starts with a capital. */
export function tool(face: string, label: string, onClick: () => void): HTMLButtonElement {
  const content = /^[A-Z]/.test(face) ? face : icon(face);
  const control = element('button', { class: 'tool', title: label, 'aria-label': label }, content);
  control.addEventListener('click', onClick);
  return control;
}

export class Toggle {
  readonly node: HTMLButtonElement;

  constructor(face: string, label: string, onChange: (on: boolean) => void) {
    this.node = tool(face, label, () => onChange((this.on = !this.on)));
    this.on = false;
  }

  get on(): boolean {
    return this.node.ariaPressed === 'true';
  }

  set on(on: boolean) {
    this.node.ariaPressed = String(on);
  }
}
