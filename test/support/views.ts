// The sidebar and the serial panel, as a person sees them.
import type { Frame, Locator } from 'playwright-core';
import type { Editor } from './editor';

export async function openSidebar(editor: Editor): Promise<Frame> {
  await editor.command('Serial Lens: Focus on Device View');
  return editor.webview('sidebar');
}

export async function openPanel(editor: Editor): Promise<Frame> {
  await editor.command('Serial Lens: Show serial panel');
  return editor.webview('panel');
}

/** A method or variable of the sidebar, by its label. */
export function member(sidebar: Frame, label: string): Locator {
  const has = sidebar.locator('> .row .name').getByText(label, { exact: true });
  return sidebar.locator('.member', { has });
}

/** Its latest result. */
export async function resultOf(item: Locator): Promise<string> {
  return (await item.locator('.result .value').textContent()) ?? '';
}

/** The texts of the panel's rows that are drawn. */
export function rowTexts(panel: Frame): Promise<string[]> {
  return panel.locator('.row .text').allTextContents();
}

export function row(panel: Frame, text: string | RegExp): Locator {
  return panel.locator('.row', { hasText: text }).last();
}

/** The plot's legend, as in `temp 21.5`. */
export async function legend(panel: Frame): Promise<string[]> {
  const texts = await panel.locator('.plot:visible .series').allInnerTexts();
  return texts.map((text) => text.replace(/\s+/g, ' ').trim());
}
