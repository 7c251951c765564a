import * as vscode from 'vscode';
import { findNumbers, sourceKey, type Source } from '../../timeline/numbers';
import type { Board } from '../board';
import { forLabel } from '../plain-text';

/** How many of the newest rows are searched for plotter lines. */
const RECENT_ROWS = 1000;

/** Lists all that can be plotted, with what is plotted ticked. */
export async function choosePlot(board: Board): Promise<void> {
  const { plot, events } = board.timeline;
  const sources = new Map(candidates(board).map((source) => [sourceKey(source), source]));
  if (sources.size === 0) {
    throw new Error(
      'There is no number to plot yet. Log one, print "name:1", or watch a variable.',
    );
  }
  const items = [...sources].map(([key, source]) => ({
    label: forLabel(source.name),
    description: forLabel(origin(source)),
    picked: plot.series.has(key),
    key,
    source,
  }));
  const options = { title: 'Plot', canPickMany: true, matchOnDescription: true } as const;
  const chosen = await vscode.window.showQuickPick(items, options);
  if (!chosen) return;
  for (const item of items) if (!chosen.includes(item)) plot.series.delete(item.key);
  for (const { source } of chosen) plot.add(source, events.rows);
}

function candidates({ timeline, remote }: Board): Source[] {
  const lastOfEach = timeline.hits
    .all()
    .map(({ last }) => ({ seq: 0, at: 0, kind: 'message', text: last.text, entry: last }) as const);
  const lines = timeline.events.rows.slice(-RECENT_ROWS).filter(({ kind }) => kind === 'text');
  return [
    ...[...timeline.plot.series.values()].map(({ source }) => source),
    ...remote.watches.list().map(({ name }): Source => ({ kind: 'watch', name })),
    ...[...lastOfEach, ...lines].flatMap(findNumbers).map(({ source }) => source),
  ];
}

function origin(source: Source): string {
  if (source.kind === 'argument') return source.format.trim();
  return source.kind === 'watch' ? 'watched' : 'printed as text';
}
