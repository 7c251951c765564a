import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { buildSketch } from '../support/compilers';
import { startEditor, type Editor } from '../support/editor';
import { pictureFailures } from '../support/editor-suite';
import { simulatedBoard, type SimulatedBoard } from '../support/pty';
import { legend, openPanel, row, rowTexts } from '../support/views';

const SKETCH = `#include <Arduino.h>

int pass = 0;

void setup() {
  Serial.begin(115200);
}

void loop() {
  float temperature = 21.5 + (pass % 8) * 0.25;
  Serial.print(F("Temperature: "));
  Serial.print(temperature);
  Serial.println(" C");
  if (++pass % 2 == 0) Serial.println(String("Fan speed ") + (900 + pass % 50));
  delay(200);
}
`;

let editor: Editor;
let board: SimulatedBoard;
let panel: Frame;

async function kindsOfRows(): Promise<string[]> {
  const words = (await rowTexts(panel)).flatMap((it) => /Temperature|Fan/.exec(it) ?? []);
  return [...new Set(words)].sort();
}

async function rightClick(text: string, item: string): Promise<void> {
  await editor.pointAt(editor.line(text), 'Serial');
  await editor.page.mouse.down({ button: 'right' });
  await editor.page.mouse.up({ button: 'right' });
  const entry = editor.page.getByRole('menuitem', { name: item });
  await entry.hover();
  await editor.screenshot('prints-menu');
  await entry.click({ delay: 200 });
}

pictureFailures(() => editor);

beforeAll(async () => {
  const files = { 'climate.ino': SKETCH };
  board = await simulatedBoard((await buildSketch({ files })).elf);
  editor = await startEditor({ files });
  panel = await openPanel(editor);
  await editor.connect(board.path, 115200);
});

afterAll(async () => {
  await editor?.close();
  await board?.close();
});

test('a click on a row opens the call that printed it', async () => {
  await row(panel, 'Temperature').waitFor();
  await panel.getByRole('button', { name: 'Pause', exact: true }).click();
  await panel.getByText('climate.ino:11').last().click();
  await expect.poll(() => editor.cursorPlace()).toBe('climate.ino:11');
  await panel.getByRole('button', { name: 'Pause', exact: true }).click();
});

test('the latest text and the count stand beside the call, and in its hover', async () => {
  await expect.poll(() => editor.inlineNotes()).toMatch(/Temperature: 2\d\.\d\d C ×\d+/);
  const notes = await editor.inlineNotes();
  expect(notes).toMatch(/Fan speed 9\d\d ×\d+/);
  await expect.poll(() => editor.inlineNotes()).not.toBe(notes);
  const hover = await editor.hover(editor.line('print(temperature)'), 'print', 'Heard');
  expect(hover).toMatch(/Heard \d+ times from port, last as:\s+Temperature: 2\d/);
  await editor.screenshot('prints-hover');
  await editor.page.keyboard.press('Escape');
});

test('any call of a line shows or hides its lines, until that is undone in the panel', async () => {
  await rightClick('print(temperature)', 'Hide its lines');
  await expect.poll(kindsOfRows).toEqual(['Fan']);
  await editor.screenshot('prints-hidden');
  await panel.getByRole('button', { name: 'Not climate.ino:11' }).click();
  await expect.poll(kindsOfRows).toEqual(['Fan', 'Temperature']);

  await rightClick('print(temperature)', 'Show its lines');
  await expect.poll(kindsOfRows).toEqual(['Temperature']);
  await panel.getByRole('button', { name: 'Only climate.ino:11' }).waitFor();
});

test('a click on a number plots it', async () => {
  await panel.getByRole('button', { name: 'Pause', exact: true }).click();
  await row(panel, 'Temperature')
    .getByText(/^2\d\.\d\d$/)
    .click();
  await panel.getByRole('button', { name: 'Pause', exact: true }).click();
  await expect.poll(() => legend(panel)).toEqual([expect.stringContaining('Temperature')]);
  await editor.screenshot('prints-plot');
});
