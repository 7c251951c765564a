import { cpSync } from 'node:fs';
import { join } from 'node:path';
import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startEditor, type Editor } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { simulatedBoard } from '../support/pty';
import { until } from '../support/until';
import { legend, member, openPanel, openSidebar, resultOf, row, rowTexts } from '../support/views';

let editor: Editor;
let sidebar: Frame;
let panel: Frame;

const log = () => editor.outputChannel('Demo board');

pictureFailures(() => editor);

beforeAll(async () => {
  editor = await startEditor({ copy: 'demo', viewport: { width: 1400, height: 880 } });
  cpSync('firmware', join(editor.workspace, '../firmware'), { recursive: true });
});

afterAll(() => editor?.close());

test('the walkthrough starts the demo, whose methods appear by themselves', async () => {
  await editor.command('Welcome: Open Walkthrough...');
  await editor.pick(/^Serial Lens$/);
  const start = editor.page.locator('.getting-started-step').getByText('Try the demo board').last();
  await until("the step's page", async () => {
    const counts = editor.page.frames().map((it) =>
      it
        .getByText('never leaves')
        .count()
        .catch(() => 0),
    );
    return (await Promise.all(counts)).includes(1);
  });
  await editor.screenshot('walkthrough');
  await start.click();
  await expect
    .poll(log)
    .toMatch(/info {2}temp=\d\d\.\d\d target=21\.0 power=\d+ {2}\(thermostat\.cpp:\d+\)/);
  expect(log()).toContain('Thermostat 1.0');
  await editor.command('View: Close All Editors');
  sidebar = await openSidebar(editor);
  await member(sidebar, 'adjust').waitFor();
});

test('a method is called, and a variable set, while logs stream', async () => {
  const adjust = member(sidebar, 'adjust');
  await adjust.locator('.row').click();
  await adjust.getByRole('textbox').fill('50');
  await adjust.getByRole('textbox').press('Enter');
  await expect.poll(() => resultOf(adjust)).toContain('the target must stay from 5 to 30');
  await adjust.getByRole('textbox').fill('1.5');
  await adjust.getByRole('textbox').press('Enter');
  await expect.poll(() => resultOf(adjust)).toBe('22.5');
  await expect.poll(log).toContain('target=22.5');

  const target = member(sidebar, 'target');
  await target.locator('.row').click();
  await expect.poll(() => resultOf(target)).toBe('22.5');
  await target.getByRole('textbox').fill('24');
  await target.getByRole('textbox').press('Enter');
  await expect.poll(log).toContain('target=24.0');
  await target.locator('.row').click();
});

test('a number in a message is one click from a plot', async () => {
  panel = await openPanel(editor);
  await editor.setPanelHeight(340);
  for (const [index, name] of ['temp', 'target'].entries()) {
    // Not click(), which scrolls to a row that moves, and so pauses the list.
    await until(`a plot of ${name}`, async () => {
      const box = await row(panel, 'temp=').getByTitle(`Plot ${name}`).boundingBox();
      if (box) await editor.page.mouse.click(box.x + 5, box.y + 5);
      await editor.page.waitForTimeout(300);
      return (await legend(panel)).length > index;
    });
  }
  await expect
    .poll(() => legend(panel))
    .toEqual([expect.stringMatching(/^temp \d\d/), 'target 24']);
  await editor.openFile('thermostat.cpp', 59);
  await editor.codeLens('Call openWindow').first().click();
  await editor.answer('seconds', '4');
  await row(panel, 'window closed').waitFor();
  const temperature = member(sidebar, 'temperature');
  await temperature.locator('.row').hover();
  await temperature.getByRole('button', { name: 'Watch' }).click();
  await expect.poll(() => resultOf(temperature)).toMatch(/^\d\d/);
  await editor.page.mouse.move(0, 0);
  if (process.env.UPDATE_SCREENSHOTS) await editor.page.waitForTimeout(3000);
  await editor.screenshot('demo', { docs: true });
});

test('a watched variable is one click from the plot', async () => {
  await member(sidebar, 'temperature').getByRole('button', { name: 'Plot' }).click();
  await expect.poll(() => legend(panel)).toContainEqual(expect.stringMatching(/^temperature \d\d/));
});

test("the panel filters by level, shows the device's time, and opens a message's source", async () => {
  await panel.getByLabel('Level').selectOption('error');
  await expect
    .poll(() => rowTexts(panel))
    .toEqual(
      expect.arrayContaining(['refused a target of 71.0', expect.stringContaining('adjust(50) →')]),
    );
  expect(await rowTexts(panel)).toHaveLength(2);
  await panel.getByLabel('Time').selectOption('device');
  await expect
    .poll(() => row(panel, 'refused a').locator('.time').innerText())
    .toMatch(/^\d+\.\d{3}$/);
  await row(panel, 'refused a').locator('.tag').click();
  const line =
    editor
      .readFile('thermostat.cpp')
      .split('\n')
      .findIndex((it) => it.includes('refused a')) + 1;
  await expect.poll(() => editor.cursorPlace()).toBe(`thermostat.cpp:${line}`);
  await panel.getByLabel('Level').selectOption('');
  const hover = await editor.hover(editor.line('LENS_ERROR'), 'LENS_ERROR', 'Heard once');
  expect(hover).toMatch(/error · \d+ bytes on the wire/);
});

test("the device's log level is set while it runs", async () => {
  await editor.command('Serial Lens: Set device log level');
  await editor.pick('warn');
  await expect.poll(log).toContain('Log level: warn');
  await editor.openFile('thermostat.cpp', 42);
  await editor.codeLens('Call adjust').first().click();
  await editor.answer('degrees', '-1');
  await expect.poll(log).toContain('adjust(-1) → 23');
  expect(log()).not.toContain('moved by -1');
});

test('after "Reset board" it starts afresh, and the watch goes on', async () => {
  await panel.getByRole('button', { name: 'Reset board' }).click();
  await expect.poll(() => log().split('Board reset')[1]).toContain('target=21.0');
  await expect
    .poll(async () => Number(await resultOf(member(sidebar, 'temperature'))))
    .toBeLessThan(21);
});

test('the workspace builds with one task, and the new build lists its methods on a port', async () => {
  editor.writeFile(
    'thermostat.cpp',
    editor.readFile('thermostat.cpp').replace('started in %s', 'awake in %s'),
  );
  await editor.command('Tasks: Run Build Task');
  await editor.page.getByText('Terminal will be reused by tasks').waitFor();
  const board = await simulatedBoard(join(editor.workspace, 'build/thermostat.elf'));
  onTestFinished(() => board.close());
  await editor.command('Serial Lens: Disconnect device');
  await sidebar.getByRole('button', { name: 'Try the demo board' }).waitFor();
  await editor.connect(board.path, 115200);
  await member(sidebar, 'adjust').waitFor();
  await board.reset();
  await expect
    .poll(() => editor.outputChannel('Serial Lens: port'))
    .toContain('awake in Living room');
});

test('"Add firmware library" copies the library, and overwrites nothing', async () => {
  editor.writeFile('app/platformio.ini', '[env:uno]\n');
  await editor.command('Serial Lens: Add firmware library');
  await editor.pick('PlatformIO project');
  await editor.notification('Added app/lib/SerialLens').waitFor();
  expect(editor.readFile('app/lib/SerialLens/library.properties')).toContain('name=');
  editor.writeFile('app/lib/SerialLens/src/SerialLens.h', 'mine');
  await editor.command('Serial Lens: Add firmware library');
  await editor.pick('PlatformIO project');
  await editor.notification('exists already').waitFor();
  expect(editor.readFile('app/lib/SerialLens/src/SerialLens.h')).toBe('mine');
});
