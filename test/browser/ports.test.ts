import { spawn, spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { cserHash } from '../../src/log/cser/descriptors';
import { formatId } from '../../src/log/descriptor';
import { NodeDevice } from '../rpc/binary-devices';
import { commanderDevice } from '../rpc/text-devices';
import { startEditor, type Editor } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { makeScratchFolder } from '../support/editor-launch';
import { microbit } from '../support/microbit';
import { ptyDevice, simulatedBoard, type PtyDevice } from '../support/pty';
import {
  loadRecording,
  Replay,
  serveOnTcp,
  type Recording,
  type WireExchange,
} from '../support/replay';
import { until } from '../support/until';
import { member, openPanel, openSidebar, resultOf, row } from '../support/views';

const folder = makeScratchFolder();
let editor: Editor;
let bench: PtyDevice;

const log = () => editor.outputChannel('Serial Lens: Bench');
const isTaken = (path: string) => spawnSync('flock', ['-n', path, 'true']).status === 1;
const stty = (path: string) => String(spawnSync('stty', ['-a', '-F', path]).stdout);

pictureFailures(() => editor);

beforeAll(async () => {
  bench = await ptyDevice(undefined, join(folder, 'port'));
  const profiles = { Bench: { address: bench.path, baudRate: 57600, autoConnect: true } };
  editor = await startEditor({
    untrusted: true,
    files: {
      '.vscode/settings.json': JSON.stringify({
        'serialLens.profiles': profiles,
        'serialLens.scrollback': 0,
      }),
      '.pio/build/uno/firmware.elf': readFileSync('demo/thermostat.elf'),
      'platformio.ini': '[env:uno]\nmonitor_port = /dev/ttyMISSING\nmonitor_speed = 74880\n',
    },
  });
});

afterAll(async () => {
  await editor?.close();
  await bench?.close();
  rmSync(folder, { recursive: true });
});

test('a profile connects by itself only once the workspace is trusted', async () => {
  await editor.statusBarItem('Serial Lens').click();
  await editor.quickPickRow('Demo board').waitFor();
  expect(await editor.quickPickRow('Bench').count()).toBe(0);
  await editor.page.keyboard.press('Escape');
  expect(isTaken(bench.path)).toBe(false);

  await editor.command('Workspaces: Manage Workspace Trust');
  await editor.page
    .locator('.workspace-trust-editor')
    .getByRole('button', { name: /^Trust\b/ })
    .first()
    .click();
  await editor.statusBarItem('Bench: 57600 8N1').waitFor();
  expect(isTaken(bench.path)).toBe(true);
  await editor.command('View: Close All Editors');
});

test('a wrong setting is named', async () => {
  await editor.command('Notifications: Show Notifications');
  await editor.notification('serialLens.scrollback must be at least 1000, not 0').waitFor();
  await editor.command('Notifications: Clear All Notifications');
});

test('unplugging is marked, and the device is taken again when it is back', async () => {
  await bench.close();
  await editor.statusBarItem('waiting to reconnect').waitFor();
  await editor.screenshot('unplugged');
  await editor.command('Serial Lens: Send text');
  await editor.notification('Bench is away').waitFor();
  await editor.command('Notifications: Clear All Notifications');
  bench = await ptyDevice(undefined, bench.path);
  await expect.poll(log).toMatch(/Waiting to reconnect\n.*Reconnected/);
  await bench.write('back\n');
  await expect.poll(log).toContain('back');
});

test('an id in the log has a hover, in which no text becomes a link', async () => {
  const text = '[run](command:x) ``` <b>%d</b>';
  editor.writeFile('main.c', `void f(int n) { cser_dbg("${text}", n); }\n`);
  await bench.write(`crashed in ${formatId(cserHash(text))}\n`);
  expect(await editor.hover(editor.line('crashed', 'output'), '0x', 'Log message')).toContain(text);
  expect(await editor.page.locator('.monaco-hover:visible a').allInnerTexts()).toEqual([
    'main.c:1',
  ]);
});

test('port settings change from the status bar, and are saved as a profile', async () => {
  await editor.statusBarItem('Bench').click();
  await editor.pick('Change port settings');
  await editor.pick('Stop bits');
  await editor.pick(/^2$/);
  await editor.statusBarItem('57600 8N2').waitFor();
  await editor.command('Serial Lens: Change port settings');
  await editor.pick('Baud rate');
  await editor.answer('Choose a baud rate', '1200');
  await editor.statusBarItem('1200 8N2').waitFor();
  expect(stty(bench.path)).toMatch(/speed 1200 baud[^]* cstopb/);

  await editor.command('Serial Lens: Save connection as profile');
  await editor.answer('Name of the profile', 'Slow');
  const profiles = () =>
    JSON.parse(editor.readFile('.vscode/settings.json'))['serialLens.profiles'];
  await expect.poll(profiles).toMatchObject({
    Bench: { baudRate: 57600 },
    Slow: { address: bench.path, baudRate: 1200, stopBits: 2 },
  });
});

test("the project's port and baud rate are proposed, and a missing port is explained", async () => {
  await editor.command('Serial Lens: Connect device');
  await expect
    .poll(() => editor.quickPickRow('/dev/ttyMISSING').innerText())
    .toContain('platformio.ini');
  await editor.screenshot('connect');
  await editor.pick('/dev/ttyMISSING');
  await expect
    .poll(() => editor.quickPickRow('74880').innerText())
    .toContain('from platformio.ini');
  await editor.page.keyboard.press('Enter');
  await editor.notification('/dev/ttyMISSING does not exist. Plug the board in').waitFor();
  await editor.statusBarItem('Bench').waitFor();
});

test('a busy port is explained', async () => {
  const other = await ptyDevice();
  const holder = spawn('flock', ['-F', other.path, 'sleep', '100']);
  onTestFinished(async () => {
    holder.kill();
    await other.close();
  });
  await until('the port to be held', () => isTaken(other.path));
  await editor.connect(other.path, 9600);
  await editor.notification('is busy: another program has it open').waitFor();
  await editor.command('Notifications: Clear All Notifications');
});

test('a second device is probed on request, and its commands complete in the send box', async () => {
  const shell = commanderDevice(3);
  const served = await serveOnTcp(shell);
  onTestFinished(() => served.close());
  const sidebar = await openSidebar(editor);
  await editor.connect(served.address);
  await editor.statusBarItem('+1').waitFor();
  expect(shell.heard).toBe('');
  await sidebar.getByRole('button', { name: 'Discover methods' }).nth(1).click();
  const say = member(sidebar, 'say');
  await say.locator('.row').click();
  expect(shell.ran).toEqual([]);
  await say.getByRole('textbox').fill('one two');
  await say.getByRole('textbox').press('Enter');
  await expect.poll(() => resultOf(say)).toBe('one two');

  const panel = await openPanel(editor);
  const box = panel.getByRole('textbox', { name: 'Text to send' });
  await panel.getByLabel('Line ending').selectOption({ label: 'CR' });
  await box.fill('mo');
  await box.press('Tab');
  await box.pressSequentially(' 5\n');
  await expect.poll(() => shell.ran).toEqual(['say one two', 'move 5']);
  await row(panel, '$:').waitFor();
  await editor.screenshot('two-devices');
});

test('a search for more boards that fails leaves the methods of the first', async () => {
  const served = await serveOnTcp(new NodeDevice());
  onTestFinished(() => served.close());
  const sidebar = await editor.webview('sidebar');
  await editor.connect(served.address);
  await editor.statusBarItem(`${new URL(served.address).host}: connected`).waitFor();
  await editor.command('Serial Lens: Choose protocol');
  await editor.pick('base-node-rpc');
  await member(sidebar, 'ram_free').waitFor();
  await editor.command('Serial Lens: Find more boards on the line');
  await editor.answer(/I2C/, 'zz');
  await sidebar.getByText('"zz" is no I2C address').waitFor();
  expect(await member(sidebar, 'ram_free').count()).toBe(1);
  await editor.command('Serial Lens: Disconnect device');
});

test("a watch sends its arguments in the form's encoding", async () => {
  const device = Replay.of(loadRecording('serialtalk', 'micropython'));
  const served = await serveOnTcp(device);
  onTestFinished(() => served.close());
  await editor.connect(served.address);
  await editor.statusBarItem(`${new URL(served.address).host}: connected`).waitFor();
  await editor.command('Serial Lens: Choose protocol');
  await editor.pick('SerialTalk');
  const add = member(await editor.webview('sidebar'), 'add');
  await add.locator('.row').click();
  await add.getByRole('textbox').fill('abc');
  await add.getByRole('combobox', { name: 'Encoding' }).click();
  await add.getByRole('option', { name: 'Send as raw' }).click();
  await add.locator('.form').getByRole('button', { name: 'Watch' }).click();
  await expect.poll(() => device.heard).toContain(Buffer.from('rawabc').toString('hex'));
  await editor.command('Serial Lens: Disconnect device');
});

test('a selection runs on a real MicroPython', async () => {
  const served = await serveOnTcp(microbit);
  onTestFinished(() => served.close());
  const panel = await openPanel(editor);
  await editor.connect(served.address);
  await row(panel, '>>>').waitFor();
  editor.writeFile('blink.py', 'for n in (6, 7):\n    print("got", n * 7)\n1 / 0\n');
  await editor.openFile('blink.py');
  await editor.command('Select All');
  await editor.command('Serial Lens: Run selection on device');
  await editor.page.locator('.monaco-dialog-box').getByRole('button', { name: 'Run' }).click();
  await row(panel, 'got 49').waitFor();
  await editor.notification('ZeroDivisionError').waitFor();
  await row(panel, 'line 3').waitFor();
  await editor.screenshot('run-selection');
});

test('a running Lens board is recognised, and asked only once the workspace exports something', async () => {
  const board = await simulatedBoard('demo');
  onTestFinished(() => board.close());
  const sidebar = await openSidebar(editor);
  await editor.connect(board.path, 115200);
  await sidebar.getByText('The device speaks Lens.').waitFor();
  // Its messages come from the ELF file that was in the workspace from the start.
  await row(await openPanel(editor), 'temp=').waitFor();
  await sidebar.getByRole('button', { name: 'List Lens methods' }).click();
  await member(sidebar, 'adjust').waitFor();

  editor.writeFile('checked-out.cpp', readFileSync('demo/thermostat.cpp'));
  await editor.command('Serial Lens: Disconnect device');
  await member(sidebar, 'adjust').waitFor({ state: 'detached' });
  await editor.connect(board.path);
  await member(sidebar, 'adjust').waitFor();
});

test("a cancelled listing is no error, and Babbler's manual page shows on unfolding", async () => {
  const { discovery, other } = loadRecording<Recording & { other: WireExchange[] }>(
    'babbler',
    'plain',
  );
  const replay = new Replay([...discovery, ...other]);
  const served = await serveOnTcp(replay);
  onTestFinished(() => served.close());
  const sidebar = await openSidebar(editor);
  await editor.connect(served.address);
  const device = sidebar.locator('.device.active', {
    hasText: served.address.slice('tcp://'.length),
  });
  replay.faults.push(...Array(100).fill(() => new Uint8Array()));
  await device.getByRole('button', { name: 'Choose protocol' }).click();
  await editor.pick('Babbler');
  await until('the request', () => replay.heard !== '');
  await device.getByRole('button', { name: 'Cancel' }).click();
  const list = device.getByRole('button', { name: 'List Babbler methods' });
  await list.waitFor();
  expect(await device.locator('.error').count()).toBe(0);
  replay.faults.length = 0;
  await list.click();
  await member(sidebar, 'add').last().locator('.row').click();
  await member(sidebar, 'add').getByText('b - second term').scrollIntoViewIfNeeded();
  await editor.screenshot('manual-page');
});
