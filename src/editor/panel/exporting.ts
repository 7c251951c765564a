import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import * as vscode from 'vscode';
import { csvLines } from '../../timeline/csv';
import { rowJson } from '../../timeline/export';
import { rowLine } from '../../timeline/row-text';
import { fileError } from '../../file-error';
import { askWhereToSave, datedName } from '../workspace';
import type { Shown } from './panel';

const LINES_PER_WRITE = 1000;

export async function copyRows({ rows }: Shown): Promise<void> {
  const chosen = await rows.chosenRows();
  await vscode.env.clipboard.writeText(chosen.map((row) => `${rowLine(row)}\n`).join(''));
  vscode.window.setStatusBarMessage(`Rows copied: ${chosen.length.toLocaleString('en')}`, 3000);
}

/** The file's name tells the format. */
export async function exportRows({ rows }: Shown, given: unknown): Promise<void> {
  const chosen = await rows.chosenRows();
  const formats = [
    { label: 'Text', extension: 'txt' },
    { label: 'JSON Lines', extension: 'jsonl' },
  ];
  const title = `Export ${chosen.length.toLocaleString('en')} rows`;
  const format = given ? formats[0] : await vscode.window.showQuickPick(formats, { title });
  const path = format && (await askWhereToSave(title, datedName('log', format.extension), given));
  if (!path) return;
  const asJson = /\.(?:jsonl?|ndjson)$/i.test(path) || format.extension === 'jsonl';
  await writeLines(path, chosen, asJson ? rowJson : (row) => rowLine(row));
}

export async function exportPlot({ plot }: Shown, given: unknown): Promise<void> {
  const series = plot.series().map(([, it]) => it.snapshot());
  if (series.length === 0)
    throw new Error('Nothing is plotted. Click a number in the panel first.');
  const path = await askWhereToSave('Export plot', datedName('plot', 'csv'), given);
  if (path) await writeLines(path, csvLines(series), (line) => line);
}

/** A piece at a time, so that the editor stays responsive. */
async function writeLines<T>(
  path: string,
  items: Iterable<T>,
  spell: (item: T) => string,
): Promise<void> {
  function* pieces(): Generator<string> {
    const lines: string[] = [];
    for (const item of items) {
      if (lines.push(`${spell(item)}\n`) === LINES_PER_WRITE) yield lines.splice(0).join('');
    }
    yield lines.join('');
  }
  await pipeline(pieces, createWriteStream(path)).catch((error: unknown) => {
    throw fileError('write', path, error);
  });
}
