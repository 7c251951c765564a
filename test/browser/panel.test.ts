import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { hashed, int32 } from '../log/streams';
import { startEditor, THEMES, type Editor, type Theme } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { ptyDevice, type PtyDevice } from '../support/pty';
import { openPanel, row, rowTexts } from '../support/views';

const SOURCES = {
  'motor.c': 'void f(int rpm) {\n  cser_dbg("motor at %d rpm", rpm);\n}\n',
  'pump.c': 'void g(void) {\n  cser_dbg("pump on");\n}\n',
};

let editor: Editor;
let device: PtyDevice;
let panel: Frame;
let heard = '';

const button = (name: string) => panel.getByRole('button', { name, exact: true });
const filter = () => panel.getByRole('textbox', { name: 'Filter' });
const sendBox = () => panel.getByRole('textbox', { name: 'Text to send' });
const lastRow = async () => (await rowTexts(panel)).at(-1);
const fileText = (path: string) => (editor.hasFile(path) ? editor.readFile(path) : '');

async function clear(): Promise<void> {
  await editor.page.getByRole('button', { name: 'Clear serial panel' }).click();
  await expect.poll(() => rowTexts(panel)).toEqual([]);
}

pictureFailures(() => editor);

beforeAll(async () => {
  device = await ptyDevice((bytes) => (heard += Buffer.from(bytes).toString('latin1')));
  editor = await startEditor({ files: SOURCES });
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

test('messages, coloured text, losses and a prompt share one timeline', async () => {
  await device.write('boot \x1b[32mok\r\nstill green\x1b[0m <b>plain</b> \x1b]0;title\x07\r\n');
  await device.write(Buffer.concat([hashed('motor at %d rpm', int32(1200)), hashed('pump on')]));
  await device.write(Buffer.from('\x01\x02\x03\xfe\n', 'latin1'));
  await device.write('login: ');
  await expect
    .poll(() => rowTexts(panel))
    .toEqual([
      'boot ok',
      'still green <b>plain</b> ',
      'motor at 1200 rpm',
      'pump on',
      expect.stringMatching(/^lost 5 bytes/),
      'login: ',
    ]);
  expect(await panel.getByText('still green').getAttribute('style')).toContain('ansiGreen');
  await device.write('admin\n');
  await expect.poll(lastRow).toBe('login: admin');
  await expect
    .poll(() => editor.outputChannel('Serial Lens: port'))
    .toMatch(/ boot ok\n[^]* login: admin\n$/);
  expect(editor.outputChannel('Serial Lens: port')).not.toContain('\x1b');
});

test('it filters by file, shows deltas and bytes, and opens the source', async () => {
  await panel.getByLabel('File').selectOption('pump.c');
  await expect.poll(() => rowTexts(panel)).toEqual(['pump on']);
  await row(panel, 'pump on').click();
  await expect.poll(() => editor.cursorPlace()).toBe('pump.c:2');
  await panel.getByLabel('File').selectOption('');
  await panel.getByLabel('Time').selectOption('host-delta');
  await expect
    .poll(() => row(panel, 'pump on').locator('.time').innerText())
    .toMatch(/^\+0\.\d{3}$/);
  await panel.getByLabel('Time').selectOption('host');
  await button('Hex view').click();
  await expect
    .poll(async () => (await rowTexts(panel))[0])
    .toMatch(/^62 6f 6f 74 20 1b 5b .* boot ·\[32mok/);
  await editor.screenshot('panel-hex');
  await button('Hex view').click();
});

test('the inline message can be turned off', async () => {
  await expect.poll(() => editor.inlineNotes()).toContain('pump on ×1');
  editor.writeFile('.vscode/settings.json', '{"serialLens.inlineMessages": false}');
  await expect.poll(() => editor.inlineNotes()).toBe('');
});

test('the send box has line endings, hex, a history and control characters', async () => {
  const send = async (text: string) => {
    await sendBox().fill(text);
    await sendBox().press('Enter');
  };
  await send('héllo');
  await panel.getByLabel('Line ending').selectOption({ label: 'CRLF' });
  await send('two');
  await button('Send hex').click();
  await send('zz');
  await panel.getByText('"zz" is not hex').waitFor();
  await send('00 0xff');
  await button('Send hex').click();
  for (let step = 0; step < 3; step++) await sendBox().press('ArrowUp');
  expect(await sendBox().inputValue()).toBe('two');
  await sendBox().press('Enter');
  await sendBox().press('Control+c');
  await button('Send a control character or a break').click();
  await editor.pick('Escape');
  await expect.poll(() => heard).toBe('h\xc3\xa9llo\ntwo\r\n\x00\xfftwo\r\n\x03\x1b');
  await expect.poll(async () => (await rowTexts(panel)).slice(-3)).toEqual(['two', '[03]', '[1b]']);
});

test('a line that the port lacks is reported, and its button stays as it was', async () => {
  await button('DTR').click();
  await editor.notification(/DTR/).waitFor();
  await expect.poll(() => button('DTR').getAttribute('aria-pressed')).toBe('true');
  await editor.command('Notifications: Clear All Notifications');
});

test('the controls take one row in a short panel, in three themes', async () => {
  await device.write('sine:1\nsine:3\n');
  await row(panel, 'sine:3').getByTitle('Plot sine').click();
  await device.write(
    Buffer.concat([
      hashed('motor at %d rpm', int32(900)),
      Buffer.from('\x1b[1;31mFAULT\x1b[0m in sensor 2\n'),
    ]),
  );
  await editor.setPanelHeight(190);
  for (const theme of (Object.keys(THEMES) as Theme[]).reverse()) {
    await editor.setTheme(theme);
    await panel.locator(`body.vscode-${theme}`).waitFor();
    await editor.screenshot(`panel-${theme}`, { of: editor.page.locator('.part.panel') });
  }
  expect(
    (await panel.getByRole('group', { name: 'View' }).boundingBox())!.height,
  ).toBeLessThanOrEqual(30);
  expect(await panel.evaluate(() => document.body.scrollWidth <= innerWidth)).toBe(true);
  await editor.setPanelHeight(270);
});

test('100,000 rows are kept, searched whole, and only those in sight are drawn', async () => {
  await clear();
  await device.write(Array.from({ length: 100_000 }, (_, index) => `line ${index}\n`).join(''));
  await expect.poll(lastRow).toBe('line 99999');
  expect(await panel.locator('.row').count()).toBeLessThan(50);
  await filter().fill('line 0');
  await expect.poll(() => rowTexts(panel)).toEqual(['line 0']);
  await button('Use regular expression').click();
  await filter().fill('^line 7+$');
  await expect
    .poll(() => rowTexts(panel))
    .toEqual([7, 77, 777, 7777, 77777].map((it) => `line ${it}`));
  await filter().fill('(');
  await panel.getByText('Invalid regular expression').waitFor();
  await filter().fill('');
  await button('Use regular expression').click();

  const channel = editor.outputChannel('Serial Lens: port');
  expect(channel.split('\n').length).toBeLessThanOrEqual(10_001);
  expect(channel).toMatch(/\d+ lines left out/);
});

test('it pauses and follows by keyboard, and copies rows that are not on the screen', async () => {
  const list = panel.getByRole('listbox');
  await expect.poll(lastRow).toBe('line 99999');
  await list.press('Home');
  await row(panel, /line 0$/).waitFor();
  await device.write('newest\n');
  const note = (await panel.getByText('Paused · 1 new').boundingBox())!;
  expect(note.y + note.height).toBeLessThanOrEqual((await list.boundingBox())!.y);
  for (let page = 0; page < 10; page++) await list.press('Shift+PageDown');
  await list.press('Control+c');
  await expect.poll(() => editor.clipboard()).toMatch(/^\S+ +line 0\n(?:.* line \d+\n){50,}$/);
  await editor.screenshot('panel-selection');
  await list.press('End');
  await expect.poll(lastRow).toBe('newest');
  await list.hover();
  await editor.page.mouse.wheel(0, -300);
  await expect.poll(() => button('Pause').getAttribute('aria-pressed')).toBe('true');
  await button('Pause').click();
});

test('a drag selects the rows under the pointer, though more arrive', async () => {
  await expect.poll(lastRow).toBe('newest');
  const { mouse } = editor.page;
  const { x, y } = (await row(panel, 'line 99997').locator('.tag').boundingBox())!;
  await mouse.move(x + 5, y + 9);
  await mouse.down();
  await panel.getByText('Paused', { exact: true }).waitFor();
  await device.write('meanwhile\n'.repeat(20));
  await panel.getByText('Paused · 20 new').waitFor();
  await mouse.move(x + 5, y + 27, { steps: 2 });
  await mouse.up();
  const selected = panel.locator('[aria-selected=true] .text');
  await expect.poll(() => selected.allTextContents()).toEqual(['line 99997', 'line 99998']);
  await button('Pause').click();
});

test('the rows and the filter survive hiding and moving, and are exported whole', async () => {
  await filter().fill('line 1');
  await editor.command('View: Toggle Panel Visibility');
  await device.write('line 1 while hidden\n');
  await editor.command('View: Move View');
  await editor.pick(/^Serial$/);
  await editor.pick('New Secondary Side Bar Entry');
  panel = await openPanel(editor);
  await expect.poll(lastRow).toBe('line 1 while hidden');
  expect(await filter().inputValue()).toBe('line 1');
  await editor.screenshot('panel-moved');

  await editor.command('Serial Lens: Export rows of the serial panel');
  await editor.pick('JSON Lines');
  await editor.chooseFile('Export 11,112 rows', 'rows.jsonl');
  await expect.poll(() => fileText('rows.jsonl')).toContain('while hidden');
  const lines = fileText('rows.jsonl').trim().split('\n');
  expect(lines).toHaveLength(11_112);
  expect(JSON.parse(lines[0]!)).toMatchObject({ kind: 'text', text: 'line 1' });
  await filter().fill('');
});

test("a recording opens later with its own times, against today's catalogue", async () => {
  await editor.command('Serial Lens: Start recording');
  await editor.chooseFile('Record to', 'run.slrec');
  await editor.statusBarItem('recording').waitFor();
  await device.write(hashed('valve at %d%%', int32(40)));
  await expect.poll(lastRow).toContain('28 00 00 00');
  const time = await row(panel, '28 00 00 00').locator('.time').innerText();
  await editor.command('Serial Lens: Stop recording');
  await expect.poll(lastRow).toBe('Saved run.slrec');

  editor.writeFile('valve.c', 'void h(int open) { cser_dbg("valve at %d%%", open); }\n');
  await row(panel, 'valve at 40%').waitFor();
  await expect
    .poll(() => editor.outputChannel('Serial Lens: port'))
    .toContain('valve at 40%  (valve.c:1)');
  await editor.command('Serial Lens: Open recording');
  await editor.chooseFile('Open recording', 'run.slrec');
  await expect.poll(() => rowTexts(panel)).toEqual(['valve at 40%']);
  const replayed = await row(panel, 'valve').locator('.time').innerText();
  expect(
    Math.abs(Date.parse(`2000-01-01T${replayed}`) - Date.parse(`2000-01-01T${time}`)),
  ).toBeLessThan(100);

  await panel.getByLabel('Device', { exact: true }).selectOption({ label: 'port' });
  await expect.poll(lastRow).toBe('Saved run.slrec');
});
