import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { run } from '../support/compilers';
import { startEditor, type Editor } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { ptyDevice, type PtyDevice } from '../support/pty';
import { openPanel, row } from '../support/views';

const SOURCE = readFileSync('test/log/crashes/faulting.c', 'utf8');
const CAUSE = 'Hard fault: an access to an invalid address (0x70000004)';
const lineOf = (comment: string) =>
  SOURCE.split('\n').findIndex((it) => it.endsWith(`// ${comment}`)) + 1;

let editor: Editor;
let device: PtyDevice;
let panel: Frame;
let qemu: ChildProcessWithoutNullStreams;
let dump = '';

async function build(output: string, optimisation: string): Promise<void> {
  const flags = `-mcpu=cortex-m3 -mthumb -g ${optimisation} -nostdlib -Wall -Werror src/main.c -o ${output}`;
  const script = resolve('test/firmware/programs/microbit.ld');
  await run('arm-none-eabi-gcc', [...flags.split(' '), '-T', script], editor.workspace);
}

async function paste(text: string): Promise<void> {
  await editor.page.evaluate((it) => navigator.clipboard.writeText(it), text);
  await editor.command('Serial Lens: Decode pasted crash dump');
}

const notes = () => editor.inlineNotes();

pictureFailures(() => editor);

beforeAll(async () => {
  device = await ptyDevice();
  editor = await startEditor({ files: { 'src/main.c': SOURCE } });
  mkdirSync(join(editor.workspace, 'build'));
  await build('build/firmware.elf', '-O1');
  const machine =
    '-M mps2-an385 -display none -monitor none -serial stdio -kernel build/firmware.elf';
  qemu = spawn('qemu-system-arm', machine.split(' '), { cwd: editor.workspace });
  qemu.stdout.on('data', (bytes: Buffer) => {
    dump += bytes.toString();
    void device.write(bytes);
  });
  panel = await openPanel(editor);
  await editor.connect(device.path, 115200);
  await editor.statusBarItem('115200 8N1').waitFor();
  await panel.getByText('Nothing received yet').waitFor();
});

afterAll(async () => {
  qemu?.kill('SIGKILL');
  await editor?.close();
  await device?.close();
});

test('a click on a frame of a real fault opens its line, which is marked with the cause', async () => {
  qemu.stdin.write('1');
  await row(panel, 'BFAR').waitFor();
  await row(panel, 'in start')
    .getByText(`main.c:${lineOf('call of measure')}`)
    .waitFor();
  await row(panel, 'in measure')
    .getByText(`main.c:${lineOf('inlined call')}`)
    .waitFor();
  await row(panel, 'in read_sensor')
    .getByText(/^main\.c:/)
    .click();
  await expect.poll(() => editor.cursorPlace()).toBe(`main.c:${lineOf('faults')}`);
  await expect.poll(notes).toContain(CAUSE);
  expect(await editor.line('// faults').locator('span[class*="ced-"]').count()).toBeGreaterThan(0);
  await editor.screenshot('crash', { docs: true });
  expect(await editor.hover(editor.line('// faults'), 'return', CAUSE)).toContain(
    'build/firmware.elf',
  );
  await expect
    .poll(() => editor.outputChannel('Serial Lens: port'))
    .toContain(`in read_sensor  (src/main.c:${lineOf('faults')})`);
});

test('the mark goes on request', async () => {
  await editor.command('Serial Lens: Clear crash mark');
  await expect.poll(notes).not.toContain(CAUSE);
});

test('a pasted dump has frames as links, and marks the line until the file is edited', async () => {
  await paste('nothing of interest');
  await editor.notification('The clipboard holds no crash dump').waitFor();
  await editor.command('Notifications: Clear All Notifications');
  await paste(dump);
  await editor.line('Cause:').waitFor();
  await editor.screenshot('crash-pasted');
  await editor.pointAt(editor.line('read_sensor'), 'main.c');
  await editor.page.keyboard.down('Control');
  await editor.page.mouse.down();
  await editor.page.mouse.up();
  await editor.page.keyboard.up('Control');
  await editor.page
    .locator('.part.editor .active-line-number', { hasText: `${lineOf('faults')}` })
    .waitFor();
  await expect.poll(notes).toContain(CAUSE);
  await editor.page.keyboard.type(' ');
  await expect.poll(notes).not.toContain(CAUSE);

  await device.write(dump);
  await expect.poll(notes).toContain(`(guess: changed since the build) ${CAUSE}`);
  await editor.command('File: Revert File');
});

test('with a second program the frames are guesses, until one is chosen', async () => {
  const lone = `HardFault\r\n${/PC .*/.exec(dump)![0]}\r\n`;
  await build('build/debug.elf', '-O0');
  await editor.command('Serial Lens: Choose ELF file for crashes');
  await editor.quickPickRow('build/debug.elf').waitFor();
  await editor.screenshot('crash-choice');
  await editor.pick('Automatic');
  await device.write(lone);
  await row(panel, /debug\.elf\. .*firmware\.elf fits too/).waitFor();
  await row(panel, / in \w+/)
    .getByText('guess')
    .waitFor();
  await expect.poll(notes).toContain('(guess) Hard fault');
  await editor.screenshot('crash-guess');
  const link = await row(panel, / in \w+/)
    .locator('.place')
    .boundingBox();
  expect(link!.x + link!.width).toBeLessThan(editor.page.viewportSize()!.width);

  await editor.command('Serial Lens: Choose ELF file for crashes');
  await editor.pick('build/firmware.elf');
  await device.write(lone);
  await row(panel, /decoding this crash with \S*firmware\.elf$/).waitFor();
  expect(await row(panel, 'in read_sensor').innerText()).not.toContain('guess');
  await expect.poll(notes).toContain('"Hard fault"');

  await build('build/firmware.elf', '-O2');
  await expect.poll(notes).not.toContain('Hard fault');
});
