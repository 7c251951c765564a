import type { Frame, Locator } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startEditor, type Editor } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { until } from '../support/until';
import { legend, openPanel, row, rowTexts } from '../support/views';

let editor: Editor;
let panel: Frame;

const choose = (name: string, label: string) =>
  panel.getByRole('combobox', { name, exact: true }).selectOption({ label });
const kinds = async () =>
  [...new Set((await rowTexts(panel)).map((text) => /\] (\w+ \[\w+\])/.exec(text)?.[1]))].sort();

/** Not click(), which scrolls to a row that moves, and so pauses the list. */
async function clickOn(part: Locator): Promise<void> {
  const box = await part.boundingBox();
  if (box) await editor.page.mouse.click(box.x + 5, box.y + 5);
  await editor.page.waitForTimeout(500);
}

pictureFailures(() => editor);

beforeAll(async () => {
  editor = await startEditor({
    settings: { 'breadcrumbs.enabled': false },
    viewport: { width: 1400, height: 880 },
  });
});

afterAll(() => editor?.close());

test('the printing demo links to its source from any workspace', async () => {
  await editor.command('Serial Lens: Connect device');
  await editor.pick('Printing demo');
  await expect
    .poll(() => editor.outputChannel('Printing demo'))
    .toMatch(/warn {2}\[ +\d+\] WARN \[wind\] gust of \d+ km\/h.* {2}\(.*weather\.cpp:19\)/);
  panel = await openPanel(editor);
  await until('the call to open', async () => {
    await clickOn(row(panel, 'temp=').locator('.place'));
    return (await editor.cursorPlace()) === 'weather.cpp:17';
  });
  await expect.poll(() => editor.inlineNotes()).toMatch(/speed: \d+ km\/h ×\d+/);
});

test('levels, tags and the device time come from its prefix', async () => {
  await panel.locator('.rows').press('End');
  await choose('Level', 'Warnings and up');
  await expect.poll(kinds).toEqual(['ERROR [radio]', 'WARN [wind]']);
  await choose('Tag', 'radio');
  await expect.poll(kinds).toEqual(['ERROR [radio]']);
  await choose('Time', 'Device time');
  await expect
    .poll(() => row(panel, 'report').textContent())
    .toMatch(/^(\d+)\.(\d{3})error\[ *\1\2\]/);
  await choose('Level', 'All levels');
  await choose('Tag', 'All tags');
});

test('its numbers plot on a click', async () => {
  await editor.command('View: Toggle Primary Side Bar Visibility');
  await editor.setPanelHeight(400);
  for (const name of ['temp', 'speed']) {
    await until(`a plot of ${name}`, async () => {
      await clickOn(panel.locator(`.number[title*="${name}"]`).last());
      return (await legend(panel)).join().includes(name);
    });
  }
  await expect.poll(async () => (await rowTexts(panel)).slice(-9).join()).toContain('WARN');
  await editor.screenshot('printing', { docs: true });
});
