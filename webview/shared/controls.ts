// The only module that names the toolkit, which is archived and may have to be replaced.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeTextArea,
  vsCodeTextField,
  type Button,
  type Checkbox,
  type Dropdown,
  type Option,
  type TextArea,
  type TextField,
} from '@vscode/webview-ui-toolkit';
import { element, icon, setAttributes, type Attributes } from './dom';
import './base.css';

export type { Button, Checkbox, Dropdown, TextArea, TextField };

declare global {
  interface HTMLElementTagNameMap {
    'vscode-button': Button;
    'vscode-checkbox': Checkbox;
    'vscode-dropdown': Dropdown;
    'vscode-option': Option;
    'vscode-text-area': TextArea;
    'vscode-text-field': TextField;
  }
}

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodeTextArea(),
  vsCodeTextField(),
);

export function button(
  label: string,
  onClick: () => void,
  appearance: 'primary' | 'secondary' = 'primary',
): Button {
  const control = element('vscode-button', { appearance }, label);
  control.addEventListener('click', onClick);
  return control;
}

/** `label` is its tooltip and what a screen reader says. */
export function iconButton(codicon: string, label: string, onClick: () => void): Button {
  const attributes = { appearance: 'icon', title: label, 'aria-label': label };
  const control = element('vscode-button', attributes, icon(codicon));
  control.addEventListener('click', onClick);
  return control;
}

export function dropdown(label: string, choices: { value: string; label: string }[]): Dropdown {
  const options = choices.map((it) => element('vscode-option', { value: it.value }, it.label));
  return element('vscode-dropdown', { title: label, 'aria-label': label }, ...options);
}

/** Reaches the native input inside a control, which is what a screen reader reads. */
export function setInputAttributes(control: HTMLElement, attributes: Attributes): void {
  setAttributes(control.shadowRoot?.querySelector('input, textarea') ?? control, attributes);
}
