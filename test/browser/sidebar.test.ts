import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startEditor, THEMES, type Editor, type Theme } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { HOSTILE_NAME, Lamp, LAMP_SKETCH } from '../support/lamp';
import { readProbe } from '../support/probe';
import { serveOnPty, type Served } from '../support/replay';
import { member, openSidebar, resultOf } from '../support/views';

const lamp = new Lamp();
let editor: Editor;
let port: Served;
let sidebar: Frame;

const button = (name: string) => sidebar.getByRole('button', { name, exact: true });

pictureFailures(() => editor);

beforeAll(async () => {
  port = await serveOnPty(lamp);
  editor = await startEditor({
    probe: true,
    files: { 'lamp.ino': LAMP_SKETCH },
    settings: { 'serialLens.showOnConnect': 'nothing', 'serialLens.timeout': 60_000 },
  });
});

afterAll(async () => {
  await editor?.close();
  await port?.close();
});

test('once activated, it runs no timer and has loaded no native module', async () => {
  expect(await readProbe(editor)).toMatchObject({ early: true, timers: 0, nativeModules: 0 });
});

test('with no device, the sidebar and the code lenses offer to connect', async () => {
  sidebar = await openSidebar(editor);
  await editor.setSidebarWidth(250);
  await button('Try the demo board').waitFor();
  await editor.openFile('lamp.ino');
  await expect
    .poll(() => editor.codeLens('Connect to call').allInnerTexts())
    .toEqual(['inc', 'ping', 'inc', 'ping'].map((name) => expect.stringContaining(`call ${name}`)));
  await editor.screenshot('sidebar-welcome');
  await expect.poll(() => readProbe(editor)).toMatchObject({ timers: 0, nativeModules: 0 });
});

test('connecting only listens, and proposes the baud rate and library of the sketch', async () => {
  await button('Connect device').click();
  await editor.answer('Choose a device', port.address);
  await expect.poll(() => editor.quickPickRow('9600').innerText()).toContain('from lamp.ino');
  await editor.page.keyboard.press('Enter');
  await editor.statusBarItem('9600 8N1').waitFor();
  await sidebar.getByText('The workspace uses simpleRPC.').waitFor();
  await editor.screenshot('sidebar-proposal');
  expect(lamp.heard).toBe('');
  await button('List simpleRPC methods').click();
  await member(sidebar, 'inc').waitFor();
  expect(lamp.calls).toEqual([]);
});

test('a method without parameters runs on a click', async () => {
  await button('Run ping').click();
  await expect.poll(() => resultOf(member(sidebar, 'ping'))).toBe('42');
  expect(await member(sidebar, 'ping').locator('.duration').innerText()).toMatch(/\d m?s$/);
  await member(sidebar, 'ping').getByRole('button', { name: 'Copy result' }).click();
  await expect.poll(() => editor.clipboard()).toBe('42');
});

test('a form refuses a wrong argument beside its field, and takes hex', async () => {
  const inc = member(sidebar, 'inc');
  await button('Run inc').click();
  const field = inc.getByRole('textbox');
  const sent = lamp.heard;
  for (const [text, complaint] of [
    ['1.9', /whole|integer/],
    ['40000', /32767/],
  ] as const) {
    await field.fill(text);
    await field.press('Enter');
    await expect.poll(() => inc.getByRole('alert').innerText()).toMatch(complaint);
  }
  await editor.screenshot('sidebar-error');
  expect(lamp.heard).toBe(sent);
  await field.fill('0x10');
  await button('Call').click();
  await expect.poll(() => resultOf(inc)).toBe('17');
  expect(await inc.innerText()).toContain('-32768 to 32767');
});

test('a form has a checkbox for a bool and JSON for a record', async () => {
  const set = member(sidebar, 'set');
  await set.locator('.row').click();
  await set.getByRole('checkbox').click();
  await set.getByRole('textbox').fill('200');
  await set.getByRole('textbox').press('Enter');
  await expect.poll(() => resultOf(set)).toBe('done');
  expect(lamp.calls.at(-1)).toBe('0201c8');
  await set.locator('.row').click();

  const sum = member(sidebar, 'sum');
  await sum.locator('.row').click();
  await sum.getByRole('textbox').fill('[-3, 10]');
  await sum.getByRole('textbox').press('Enter');
  await expect.poll(() => resultOf(sum)).toBe('7');
  await sum.locator('.row').click();
});

test('the history repeats a call', async () => {
  await button('Repeat inc(16)').click();
  await expect.poll(() => lamp.calls.at(-1)).toBe('001000');
  await expect.poll(() => button('Repeat inc(16)').count()).toBe(2);
  await editor.screenshot('sidebar', { docs: true });
});

test("a device's words stay text, in the sidebar and in a notification", async () => {
  const hostile = member(sidebar, HOSTILE_NAME);
  await hostile.locator('.row').click();
  await hostile.getByText('<b>bold</b>').waitFor();
  await editor.command('Serial Lens: Call method');
  await editor.pick('onerror');
  await expect.poll(() => resultOf(hostile)).toBe('<i>x</i> [run](command:a) $(bug)');
  expect(await sidebar.locator('img, b, i').count()).toBe(0);
  await editor.notification('command:a').waitFor();
  expect(
    await editor.notification('command:a').locator('.notification-list-item-message a').count(),
  ).toBe(0);
  await editor.command('Notifications: Clear All Notifications');
  await hostile.locator('.row').click();
  const policy = await sidebar.locator('meta[http-equiv]').getAttribute('content');
  expect(policy).toMatch(/^default-src 'none'/);
  expect(policy).not.toContain('unsafe');
});

test('a code lens calls its method with the last arguments, and shows the result', async () => {
  await editor.codeLens('Call inc').first().click();
  await expect.poll(() => editor.page.locator('.quick-input-box input').inputValue()).toBe('0x10');
  await editor.answer('a: int16', '99');
  await expect.poll(() => editor.codeLens('→ 100').count()).toBe(2);
  await member(sidebar, 'ping').locator('.row').hover();
  await member(sidebar, 'ping').getByRole('button', { name: 'Go to source' }).click();
  await expect.poll(() => editor.cursorPlace()).toBe('lamp.ino:7');
});

test('it looks native in three themes at 250 px', async () => {
  for (const theme of (Object.keys(THEMES) as Theme[]).reverse()) {
    await editor.setTheme(theme);
    await sidebar.locator(`body.vscode-${theme}`).waitFor();
    await editor.screenshot(`sidebar-${theme}`);
  }
  const widths = await sidebar.locator('main').evaluate((it) => [it.scrollWidth, it.clientWidth]);
  expect(widths[0]).toBeLessThanOrEqual(widths[1]!);
  expect(widths[1]).toBeLessThanOrEqual(250);
});

test('it works by keyboard alone: filter, move, run', async () => {
  const { keyboard } = editor.page;
  const focused = () => sidebar.evaluate(() => document.activeElement?.getAttribute('aria-label'));
  await sidebar.getByRole('textbox', { name: 'Filter' }).fill('answer');
  await expect
    .poll(() => sidebar.locator('.member:visible .name').allInnerTexts())
    .toEqual(['ping', 'hang']);
  await keyboard.press('ArrowDown');
  expect(await focused()).toMatch(/^ping/);
  const before = lamp.calls.length;
  await keyboard.press('Enter');
  await expect.poll(() => lamp.calls.slice(before)).toEqual(['01']);
  await keyboard.press('ArrowLeft');
  expect(await focused()).toMatch(/^port/);
  expect(
    await sidebar
      .getByRole('tree', { name: 'Devices' })
      .getByRole('treeitem', { level: 2 })
      .count(),
  ).toBe(2);
  await sidebar.getByRole('textbox', { name: 'Filter' }).press('Escape');
});

test('a watch repeats a call, and piles none up behind one that hangs', async () => {
  const ping = member(sidebar, 'ping');
  const pings = () => lamp.calls.filter((call) => call === '01').length;
  await ping.locator('.row').click();
  await ping.locator('vscode-dropdown').click();
  await ping.getByRole('option', { name: '20 ms' }).click();
  const before = pings();
  await ping.locator('.form').getByRole('button', { name: 'Watch' }).click();
  await expect.poll(pings).toBeGreaterThan(before + 5);
  // The probe does see what it found none of at the start.
  await expect.poll(async () => (await readProbe(editor)).timers).toBeGreaterThan(0);
  expect((await readProbe(editor)).nativeModules).toBe(1);

  await button('Run hang').click();
  await expect.poll(() => lamp.calls.at(-1)).toBe('04');
  await editor.page.waitForTimeout(500);
  await ping.getByRole('button', { name: 'Stop watching' }).click();
  const held = pings();
  await member(sidebar, 'hang').getByRole('button', { name: 'Cancel' }).click();
  await expect.poll(() => resultOf(member(sidebar, 'hang'))).toContain('cancelled');
  await button('Repeat inc(16)').first().click();
  await expect.poll(() => resultOf(member(sidebar, 'inc'))).toBe('17');
  expect(pings()).toBeLessThanOrEqual(held + 1);
});

test('a form and a watch outlast an upload', async () => {
  const inc = member(sidebar, 'inc');
  await inc.getByRole('textbox').fill('7');
  await inc.locator('.form').getByRole('button', { name: 'Watch' }).click();
  await expect.poll(() => resultOf(inc)).toBe('8');
  await inc.getByRole('textbox').fill('123');
  await editor.command('Serial Lens: Release port');
  await button('Take port again').waitFor();
  const [heard, calls] = [lamp.heard.length, lamp.calls.length];
  await button('Take port again').click();
  await expect.poll(() => lamp.calls.slice(calls, calls + 2)).toEqual(['000700', '000700']);
  expect(lamp.heard.slice(heard)).toMatch(/^ff000700000700/);
  expect(await inc.getByRole('textbox').inputValue()).toBe('123');
  await inc.getByRole('button', { name: 'Stop watching' }).click();
});

test('the interface is saved, the choice remembered, and a saved interface skips the listing', async () => {
  await editor.command('Serial Lens: Save interface');
  await editor.chooseFile('Save interface', 'interface.yml');
  await expect
    .poll(() => editor.hasFile('interface.yml') && editor.readFile('interface.yml'))
    .toContain('Add one.');
  await editor.command('Serial Lens: Disconnect device');
  await button('Try the demo board').waitFor();
  await editor.connect(port.address);
  await member(sidebar, 'inc').waitFor();

  editor.writeFile('renamed.yml', editor.readFile('interface.yml').replaceAll('ping', 'pong'));
  const sent = lamp.heard;
  await editor.command('Serial Lens: Load interface');
  await editor.chooseFile('Load interface', 'renamed.yml');
  await member(sidebar, 'pong').waitFor();
  expect(lamp.heard).toBe(sent);
});
