import * as vscode from 'vscode';
import { addCommand, runCommand } from '../commands';
import type { Services } from '../services';
import { choosePlot } from './choose-plot';
import { copyRows, exportPlot, exportRows } from './exporting';
import { Panel, type Shown } from './panel';
import { sendControl } from './sending';

export function registerPanel(services: Services): Panel {
  const { devices } = services;
  const panel = new Panel(services);
  const addPanelCommand = (name: string, run: (shown: Shown, given: unknown) => unknown): void =>
    addCommand(services, name, async (given) => {
      const { shown } = panel;
      if (!shown) throw new Error('The serial panel is empty. Connect a device first.');
      await Promise.resolve(run(shown, given)).finally(panel.refresh);
    });

  addCommand(services, 'showPanel', () => panel.show());
  // The log and the panel share one place, and whoever has the panel open wants to keep it.
  addCommand(services, 'showOutput', (wanted) => {
    if (panel.visible) return undefined;
    return wanted === 'panel' ? void panel.show(true) : runCommand('showLog');
  });
  addCommand(services, 'sendControl', () => sendControl(devices.current().reachable()));
  addCommand(services, 'send', async (given) => {
    const board = devices.current().reachable();
    const prompt = 'Text to send, followed by a line feed';
    const typed =
      typeof given === 'string' ? undefined : await vscode.window.showInputBox({ prompt });
    const text = typed === undefined ? given : `${typed}\n`;
    if (typeof text === 'string') await board.send(Buffer.from(text));
  });
  addPanelCommand('clearPanel', ({ board, rows }) => {
    rows.clear();
    board.timeline.plot.clear();
  });
  addPanelCommand('copyRows', copyRows);
  addPanelCommand('exportRows', exportRows);
  addPanelCommand('exportPlot', exportPlot);
  addPanelCommand('choosePlot', async ({ board }) => {
    await choosePlot(board);
    if (!panel.visible && board.timeline.plot.series.size > 0) await panel.show(true);
  });
  return panel;
}
