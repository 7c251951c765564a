import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startEditor, type Editor } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { ptyDevice, type PtyDevice } from '../support/pty';
import { legend, openPanel, row, rowTexts } from '../support/views';

let editor: Editor;
let device: PtyDevice;
let panel: Frame;

const button = (name: string) => panel.getByRole('button', { name, exact: true });
const lastRow = async () => (await rowTexts(panel)).at(-1);
const fileText = (path: string) => (editor.hasFile(path) ? editor.readFile(path) : '');

pictureFailures(() => editor);

beforeAll(async () => {
  device = await ptyDevice(() => {});
  editor = await startEditor({ files: {} });
  panel = await openPanel(editor);
  await button('Try the demo board').waitFor();
  await editor.connect(device.path, 115200);
  // Opening a port discards what came before.
  await editor.statusBarItem('115200 8N1').waitFor();
  await panel.getByText('Nothing received yet').waitFor();
});

afterAll(async () => {
  await editor?.close();
  await device?.close();
});

test('plotter and Teleplot lines are plotted, zoomed and exported without formulas', async () => {
  for (let step = 0; step < 60; step++) {
    await device.write(
      `sine:${(20 * Math.sin(step / 5)).toFixed(1)},=cmd():${step % 9}\n>ramp:${step / 2}\n`,
    );
    await editor.page.waitForTimeout(10);
  }
  await expect.poll(lastRow).toBe('>ramp:29.5');
  await row(panel, 'sine').getByTitle('Plot sine').click();
  await button('Choose what to plot').click();
  await editor.pick('=cmd()');
  await editor.pick('ramp');
  await editor.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await expect.poll(() => legend(panel)).toEqual(['sine -13.9', '=cmd() 5', 'ramp 29.5']);

  const picture = () =>
    panel.locator('.chart canvas').evaluate((it: HTMLCanvasElement) => it.toDataURL());
  const whole = await picture();
  const { x, y, width } = (await panel.locator('.u-over').boundingBox())!;
  await editor.drag([x + width / 4, y + 20], [x + width / 2, y + 20]);
  await expect.poll(picture).not.toBe(whole);
  expect(await button('Pause the plot').getAttribute('aria-pressed')).toBe('true');
  await device.write('>ramp:30\n');
  await expect.poll(lastRow).toBe('>ramp:30');
  expect((await legend(panel))[2]).toBe('ramp 29.5');
  await button('Pause the plot').click();
  await expect.poll(async () => (await legend(panel))[2]).toBe('ramp 30');

  await button('Export as CSV').click();
  await editor.chooseFile('Export plot', 'plot.csv');
  await expect.poll(() => fileText('plot.csv')).toMatch(/,,,30\n$/);
  expect(fileText('plot.csv').split('\n')[0]).toBe(`time,seconds,"sine","'=cmd()","ramp"`);
});
