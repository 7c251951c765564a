import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { run } from '../support/compilers';
import { startEditor, type Editor } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { openPanel, row } from '../support/views';

const LIBRARY = resolve('firmware/src');
const MAIN = `#include <stdio.h>
#include "cser_dbg.h"
void cser_test_putc(uint8_t byte) { putchar(byte); }
static void tank(void) { uint8_t v = 200; cser_dbg("value %d", v); }
static void offset(void) { int8_t v = -3; cser_dbg("value %d", v); }
void motor(void), sensor(void);
int main(void) {
  __auto_type duty = (uint8_t)200;
  cser_dbg("duty %d", duty);
  tank(); offset(); motor(); sensor();
}
`;
const init = (name: string) => `#include "cser_dbg.h"\nvoid ${name}(void) { cser_dbg("ready"); }\n`;
/** Deeper than the folders before it, so that a search that gives up early misses it. */
const APP = 'zz/apps/one/src';

let editor: Editor;
let panel: Frame;
const log = () => editor.outputChannel('capture.bin');

pictureFailures(() => editor);

beforeAll(async () => {
  editor = await startEditor();
  for (let n = 0; n < 12_000; n++) {
    mkdirSync(join(editor.workspace, `sdk/${n % 100}/${n}`), { recursive: true });
  }
  const files = { 'main.c': MAIN, 'motor/init.c': init('motor'), 'sensor/init.c': init('sensor') };
  for (const [name, text] of Object.entries(files)) editor.writeFile(`${APP}/${name}`, text);
  const elf = join(editor.workspace, 'app.out');
  const flags = [`${LIBRARY}/cser_dbg.c`, `-I${LIBRARY}`, '-DCSER_DBG_HASH_MODE', '-o', elf];
  await run('gcc', [...Object.keys(files), ...flags], join(editor.workspace, APP));
  editor.writeFile('capture.bin', execFileSync(elf));
  await editor.reload();
});

afterAll(() => editor?.close());

test('among 12,000 folders the source is found, and a guess is marked in every view', async () => {
  await editor.connect(join(editor.workspace, 'capture.bin'));
  panel = await openPanel(editor);
  const duty = row(panel, 'duty');
  await expect.poll(() => duty.locator('.guess').innerText()).toBe('guess');
  expect(await duty.locator('.guess').getAttribute('title')).toContain('The ELF file settles it');
  expect(await row(panel, 'value 200').locator('.guess').innerText()).toBe(
    'guess, or "value -56" at main.c:5',
  );
  await expect.poll(log).toContain(`duty -56  (guess)  (${APP}/main.c:9)`);
  expect(log()).toContain(`ready  (${APP}/motor/init.c:2 or ${APP}/sensor/init.c:2)`);

  await editor.openFile(`${APP}/main.c`);
  const hover = await editor.hover(editor.line('duty %d'), 'cser_dbg', 'A guess');
  expect(hover).toContain('The ELF file settles it');
  await editor.screenshot('guesses');
});

test('a row that two calls fit offers both', async () => {
  await row(panel, 'ready').click();
  await editor.quickPickRow('motor/init.c:2').waitFor();
  await editor.pick('sensor/init.c:2');
  await editor.page.locator('.monaco-editor[data-uri$="/sensor/init.c"]').waitFor();
});

test('the output channel says how to settle a guess', async () => {
  await editor.command('Serial Lens: Show device log');
  const hover = await editor.hover(editor.line('duty', 'output'), 'guess', 'ELF');
  expect(hover).toContain('The ELF file settles it');
});

test("an ELF file in STM32CubeIDE's folder settles it", async () => {
  editor.writeFile('zz/apps/one/Debug/app.elf', readFileSync(join(editor.workspace, 'app.out')));
  await editor.connect(join(editor.workspace, 'capture.bin'));
  await expect.poll(log).toContain(`duty 200  (${APP}/main.c:9)`);
});
