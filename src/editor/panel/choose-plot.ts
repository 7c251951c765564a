import * as vscode from 'vscode';
import { fieldsOf, wholeText } from '../../log/annotators/numbers/fields';
import { sourceKey, type Source } from '../../timeline/sources';
import type { Board } from '../board';
import { forLabel } from '../plain-text';

/** How many of the newest rows are searched for numbers. */
const RECENT_ROWS = 1000;

/** A source, and the latest line that has it or else what it is. */
type Candidate = [source: Source, origin: string];

/** Lists all that can be plotted, with what is plotted ticked. */
export async function choosePlot(board: Board): Promise<void> {
  const { plot } = board.timeline;
  const found = new Map(candidates(board).map((it) => [sourceKey(it[0]), it]));
  if (found.size === 0) {
    throw new Error(
      'There is no number to plot yet. Log one, print "name:1", or watch a variable.',
    );
  }
  const items = [...found].map(([key, [source, origin]]) => ({
    label: forLabel(source.name),
    description: forLabel(origin),
    picked: plot.series.has(key),
    key,
    source,
  }));
  const options = { title: 'Plot', canPickMany: true, matchOnDescription: true } as const;
  const chosen = await vscode.window.showQuickPick(items, options);
  if (!chosen) return;
  for (const item of items) if (!chosen.includes(item)) plot.series.delete(item.key);
  for (const { source } of chosen) plot.add(source);
}

function candidates({ timeline: { plot, hits, events }, remote }: Board): Candidate[] {
  const entries = [
    ...hits.all().map(({ last }) => last),
    ...events.rows.slice(-RECENT_ROWS).flatMap(({ entry }) => entry ?? []),
  ];
  return [
    ...[...plot.series.values()].map(({ source }): Candidate => [
      source,
      source.wording ?? source.tag ?? '',
    ]),
    ...remote.watches.list().map(({ name }): Candidate => [{ kind: 'watch', name }, 'watched']),
    ...entries.flatMap((entry) =>
      fieldsOf(entry).map((field): Candidate => [plot.sourceOf(entry, field), wholeText(entry)]),
    ),
  ];
}
