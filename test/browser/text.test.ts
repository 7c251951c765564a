import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { bytesOf } from '../log/lines/rows';
import { startEditor, type Editor } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { ptyDevice, type PtyDevice } from '../support/pty';
import { openPanel, rowTexts } from '../support/views';

const PROMPT = '\x1b[1;32muart:~$ \x1b[m';
const ERASE = '\x1b[8D\x1b[J';

let editor: Editor;
let device: PtyDevice;
let panel: Frame;

const lastRow = async () => (await rowTexts(panel)).at(-1);
/** The channel's file has each version that was written whole, one after the other. */
const versions = () => editor.outputChannel('Serial Lens: port').split(/(?=.{19}lost 9 bytes)/);
const channel = () => versions().at(-1)!;

pictureFailures(() => editor);

beforeAll(async () => {
  device = await ptyDevice();
  editor = await startEditor({ settings: { 'serialLens.textEncoding': 'gbk' } });
  panel = await openPanel(editor);
  await editor.connect(device.path, 115200);
  await editor.statusBarItem('115200 8N1').waitFor();
  await panel.getByText('Nothing received yet').waitFor();
});

afterAll(async () => {
  await editor?.close();
  await device?.close();
});

test('noise, progress and a prompt read as in a terminal, in the panel and the channel', async () => {
  await device.write(bytesOf('\x02l\x9c\x9e|\0\x8c\r\n\xb5\xe7\xd1\xb9: 5.02 V\r\nerase 0%\r'));
  await expect.poll(lastRow).toBe('erase 0%');
  await expect.poll(channel).toMatch(/erase 0%$/);
  for (let percent = 5; percent <= 100; percent += 5) {
    await device.write(`erase ${percent}%\r`);
    await sleep(120);
  }
  await expect.poll(lastRow).toBe('erase 100%');
  await device.write(`\n${PROMPT}`);
  for (const line of ['<inf> pump: tick', '\x1b[1;31m<err> pump: dry\x1b[0m']) {
    await expect.poll(lastRow).toBe('uart:~$ ');
    await sleep(100);
    await device.write(`${ERASE}${line}\r\n${PROMPT}`);
  }

  const rows = [
    'lost 9 bytes: neither a valid frame nor text "\\x02l\\x9c\\x9e|\\x00\\x8c\\x0d\\x0a"',
    '电压: 5.02 V',
    'erase 100%',
    '<inf> pump: tick',
    '<err> pump: dry',
    'uart:~$ ',
  ];
  await expect.poll(() => rowTexts(panel)).toEqual(rows);
  expect(await panel.getByText('dry', { exact: true }).getAttribute('style')).toContain('ansiRed');
  await editor.screenshot('text-panel');
  const lines = () => channel().replace(/^.{19}/gm, '');
  await expect.poll(lines).toBe(rows.join('\n'));
  expect(versions().length).toBeLessThan(10);
  await editor.command('Serial Lens: Show device log');
  await editor.line('uart:~$', 'output').waitFor();
  await editor.screenshot('text-channel');
});
