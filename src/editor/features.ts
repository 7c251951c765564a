import * as vscode from 'vscode';
import * as library from '../index';
import { registerConnection } from './connection';
import { registerCrashes } from './crashes';
import { Devices } from './devices';
import { registerFirmware } from './firmware';
import { registerLogs } from './logs';
import { harvestBuildOutput, type Builds } from './logs/build-output';
import { WorkspaceCatalog } from './logs/workspace-catalog';
import { registerMethods } from './methods';
import { registerPanel } from './panel';
import type { Services } from './services';

/** What `extension.ts` hands on to. */
export interface Features {
  log: vscode.LogOutputChannel;
  builds: Builds;
  views: Record<'sidebar' | 'panel', { attach(view: vscode.WebviewView): void }>;
  library: typeof library;
  finish(): Promise<unknown>;
}

/** Only registers: the workspace is read, and native code loaded, when a feature needs it. */
export function startFeatures(
  context: vscode.ExtensionContext,
  statusItem: vscode.StatusBarItem,
): Features {
  const log = vscode.window.createOutputChannel('Serial Lens', { log: true });
  const messages = new WorkspaceCatalog(context, log);
  const devices = new Devices();
  const services: Services = { context, log, messages, devices };
  context.subscriptions.push(log);
  const panel = registerPanel(services);
  registerLogs(services, panel);
  registerCrashes(services);
  registerFirmware(services);
  const sidebar = registerMethods(services, panel);
  const recordings = registerConnection(services, statusItem);
  return {
    log,
    builds: harvestBuildOutput(services),
    views: { sidebar: sidebar.host, panel: panel.host },
    library,
    finish: () => Promise.all([devices.closeAll(), recordings.stopAll(), messages.save()]),
  };
}
