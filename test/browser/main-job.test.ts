import { statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cserHash } from '../../src/log/cser/descriptors';
import { formatId } from '../../src/log/descriptor';
import { startEditor, type Editor } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { GREENHOUSE } from '../support/greenhouse';
import { simulatedBoard, type SimulatedBoard } from '../support/pty';
import { until } from '../support/until';

let editor: Editor;
let board: SimulatedBoard;

const log = () => editor.outputChannel('Serial Lens: port');

async function build(): Promise<string> {
  const elf = join(editor.workspace, 'firmware.elf');
  const builtAt = () => statSync(elf, { throwIfNoEntry: false })?.mtimeMs;
  const before = builtAt();
  await editor.command('Tasks: Run Build Task');
  await until(
    'the firmware',
    () => builtAt() !== before && !!statSync(elf, { throwIfNoEntry: false })?.size,
  );
  await editor.page.getByText('Terminal will be reused by tasks').waitFor();
  return elf;
}

pictureFailures(() => editor);

beforeAll(async () => {
  editor = await startEditor(GREENHOUSE);
});

afterAll(async () => {
  await editor?.close();
  await board?.close();
});

test('build, connect, and read the decoded log', async () => {
  board = await simulatedBoard(await build());
  await editor.connect(board.path, 115200);
  await expect
    .poll(log)
    .toMatch(/^\d\d:\d\d:\d\d\.\d{3} +temp=26 humidity=6\d% {2}\(src\/main\.c:19\)$/m);
  await expect.poll(log).toContain('too warm at 26 C: opening the vent  (src/vent.c:6)');
  await editor.statusBarItem('port: 115200 8N1').waitFor();
});

test('a message leads to its source while the log runs on', async () => {
  await until('the link to open', async () => {
    await editor.page.keyboard.down('Control');
    await editor.pointAt(editor.line('temp=', 'output'), 'main.c');
    await editor.page.mouse.down();
    await editor.page.mouse.up();
    await editor.page.keyboard.up('Control');
    return editor
      .line('humidity = 64')
      .waitFor({ timeout: 2000 })
      .then(
        () => true,
        () => false,
      );
  });
  await expect.poll(() => editor.cursorPlace()).toBe('main.c:19');
});

test('a call has a hover, and its latest message at the end of its line', async () => {
  await expect.poll(() => editor.inlineNotes()).toMatch(/temp=2\d humidity=6\d% ×\d+/);
  const hover = await editor.hover(editor.line('cser_dbg("temp'), 'cser_dbg', 'Heard');
  expect(hover).toContain(formatId(cserHash('temp=%d humidity=%u%%')));
  expect(hover).toContain('"temp=%d humidity=%u%%"');
  expect(hover).toContain('10 bytes on the wire');
  expect(hover).toMatch(/Heard \d+ times from port, last as:\s+temp=2\d humidity=6\d%/);
  await editor.screenshot('log', { docs: true });
});

test('an edited message shows its new text after a rebuild, and the old one until the upload', async () => {
  const vent = editor.readFile('src/vent.c');
  // Only the compiler can know this text, so it must come from the build's output.
  editor.writeFile('src/words.h', '#define SHUT(what) what " is shut"\n');
  editor.writeFile(
    'src/vent.c',
    `#include "words.h"\n${vent.replace('"vent closed"', 'SHUT("the vent")')}`,
  );
  const elf = await build();
  const seen = log().length;
  await expect.poll(() => log().slice(seen)).toContain('vent closed  (src/vent.c:7)');
  await board.flash(elf);
  await expect.poll(log).toContain('the vent is shut  (src/vent.c:8)');
});

test('an id in the source shows its text, and links to its place', async () => {
  const id = cserHash('too warm at %d C: opening the vent');
  editor.writeFile('src/ids.h', `#define HEX ${formatId(id)}UL\n#define DECIMAL ${id}\n`);
  await editor.openFile('src/ids.h');
  expect(await editor.hover(editor.line('HEX'), '0x', 'Log message')).toContain('too warm at %d C');
  expect(await editor.hover(editor.line('DECIMAL'), String(id), 'Log message')).toContain(
    'too warm',
  );
  await editor.page.locator('.monaco-hover:visible').getByText('src/vent.c:7').click();
  await expect.poll(() => editor.cursorPlace()).toBe('vent.c:7');
});

test('the catalogue and the port settings outlive the window and the source', async () => {
  await editor.command('Serial Lens: Disconnect device');
  editor.writeFile('src/vent.c', '');
  await editor.reload();
  await editor.command('Serial Lens: Connect device');
  await expect.poll(() => editor.quickPickRow(board.path).innerText()).toContain('115200 8N1');
  const count = () => log().split('the vent is shut').length;
  const before = count();
  await editor.pick(board.path);
  await expect.poll(count).toBeGreaterThan(before);
});
