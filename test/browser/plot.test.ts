import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startEditor, type Editor, type Theme } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { ptyDevice, type PtyDevice } from '../support/pty';
import { legend, openPanel, row, rowTexts } from '../support/views';

let editor: Editor;
let device: PtyDevice;
let panel: Frame;

const button = (name: string) => panel.getByRole('button', { name, exact: true });
const lastRow = async () => (await rowTexts(panel)).at(-1);
const fileText = (path: string) => (editor.hasFile(path) ? editor.readFile(path) : '');

const series = (name: string) => panel.locator('.series', { hasText: name });
const picture = (name: string) =>
  editor.screenshot(name, { of: editor.page.locator('.part.panel') });

async function plot(line: string, ...names: string[]): Promise<void> {
  for (const name of names) {
    await row(panel, line).getByTitle(`Plot ${name}`, { exact: true }).click();
    await series(name).first().waitFor();
  }
}

async function startAfresh(): Promise<void> {
  await editor.page.getByRole('button', { name: 'Clear serial panel' }).click();
  for (let left = (await legend(panel)).length; left > 0; left--) {
    await panel
      .getByRole('button', { name: /^Remove / })
      .first()
      .click();
    await expect.poll(() => legend(panel)).toHaveLength(left - 1);
  }
}

async function setTheme(theme: Theme): Promise<void> {
  await editor.setTheme(theme);
  await panel.locator(`body.vscode-${theme}`).waitFor();
}

/** ESP-IDF's lines from `from` to `to` on the device's clock, at about that speed. */
async function printWeather(from: number, to: number): Promise<void> {
  for (let ms = from; ms < to; ms += 50) {
    const wave = Math.sin(ms / 300);
    const rh = ms > 600 && ms < 900 ? 'nan' : (60 + 9 * Math.cos(ms / 200)).toFixed(0);
    const [temp, pressure] = [22 + 4 * wave, 1006 + ms / 900].map((it) => it.toFixed(1));
    await device.write(`I (${ms}) air: T=${temp}°C p=${pressure} hPa rh=${rh}%\r\n`);
    await editor.page.waitForTimeout(45);
  }
}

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

  const drawn = () =>
    panel.locator('.chart canvas').evaluate((it: HTMLCanvasElement) => it.toDataURL());
  const whole = await drawn();
  const { x, y, width } = (await panel.locator('.u-over').boundingBox())!;
  await editor.drag([x + width / 4, y + 20], [x + width / 2, y + 20]);
  await expect.poll(drawn).not.toBe(whole);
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

test('a plot has axes by size, says when it is stale, and goes on after a reconnection', async () => {
  await startAfresh();
  await printWeather(0, 1500);
  await expect.poll(lastRow).toContain('p=1007.6');
  await plot('p=1007.6', 'T', 'p', 'rh');
  // Time, one for T and rh, and one for p.
  await expect.poll(() => panel.locator('.u-axis').count()).toBe(3);
  await panel.getByText(/^No value since \d\d:/).waitFor();
  expect(await panel.locator('.series.stale').count()).toBe(3);
  await picture('plot-stale');

  await device.write('rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\r\n');
  await printWeather(0, 1500);
  await editor.command('Serial Lens: Disconnect device');
  await panel.getByText(/^No value since/).waitFor();
  await editor.connect(device.path);
  await row(panel, 'Reconnected to').waitFor();
  const printing = printWeather(3000, 6000);
  await panel.getByText(/^No value since/).waitFor({ state: 'hidden' });
  await editor.page.waitForTimeout(1500);
  await picture('plot-live');
  await printing;
  await expect.poll(() => legend(panel)).toEqual(['T 25.3', 'p 1012.6', 'rh 59']);
});

test('numbers of one name in two wordings are marked, and split by a click', async () => {
  await device.write('left speed=1\nleft speed=3\nright speed=9\n');
  await plot('right speed', 'speed');
  await setTheme('light');
  await picture('plot-wordings');
  await series('speed').getByRole('button', { name: '2 wordings' }).click();
  await expect
    .poll(() => legend(panel))
    .toEqual(expect.arrayContaining(['speed (left) 3', 'speed (right) 9']));
});

test('values beyond what an axis can show do not stop the plot', async () => {
  await device.write(
    'huge=1e308 tiny=1e-320 flat=4294967295\nhuge=-1e308 tiny=0 flat=4294967295\n',
  );
  await plot('huge=-1e308', 'huge', 'tiny', 'flat');
  await expect
    .poll(() => legend(panel))
    .toEqual(expect.arrayContaining(['huge -1e+308', 'tiny 0', 'flat 4294967295']));
  for (const name of ['huge', 'tiny', 'flat']) {
    await button(`Remove ${name}`).click();
    await series(name).waitFor({ state: 'detached' });
  }
});

test("Teleplot's x-y points are drawn beside the rest, also in a narrow view", async () => {
  const points = Array.from({ length: 60 }, (_, n) =>
    [Math.cos, Math.sin].map((f) => (n * f(n / 4)).toFixed(1)).join(':'),
  );
  await device.write(`>path:${points.join(';')}|xy\n>path:-40:45|xy\n`);
  await plot('>path:-40', 'path');
  await expect.poll(() => legend(panel)).toContain('path -40, 45');
  await panel.getByRole('img', { name: 'X-Y plot' }).locator('canvas').waitFor();
  await picture('plot-xy');

  await setTheme('dark');
  await editor.command('View: Move View');
  await editor.pick(/^Serial$/);
  await editor.pick('New Secondary Side Bar Entry');
  panel = await openPanel(editor);
  await expect.poll(() => legend(panel)).toHaveLength(6);
  await editor.screenshot('plot-narrow');
  expect(await panel.evaluate(() => document.body.scrollWidth <= innerWidth)).toBe(true);
  expect((await panel.locator('.u-over').first().boundingBox())!.width).toBeGreaterThan(100);
});
