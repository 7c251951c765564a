import * as vscode from 'vscode';
import * as library from '../index';
import { registerConnection } from './connection';
import { Devices } from './devices';
import { registerFirmware } from './firmware';
import { registerLogs } from './logs';
import { WorkspaceCatalog } from './logs/workspace-catalog';
import { registerMethods } from './methods';
import { registerPanel } from './panel';
import type { Services } from './services';

let finish: (() => Promise<unknown>) | undefined;

/** Only registers: the workspace is read, and native code loaded, when a feature first needs it. */
export function activate(context: vscode.ExtensionContext): typeof library {
  const log = vscode.window.createOutputChannel('Serial Lens', { log: true });
  const messages = new WorkspaceCatalog(context, log);
  const devices = new Devices();
  const services: Services = { context, log, messages, devices };
  context.subscriptions.push(log);
  registerLogs(services);
  const recordings = registerConnection(services);
  const panel = registerPanel(services);
  registerMethods(services, panel);
  registerFirmware(services);
  finish = () => Promise.all([devices.closeAll(), recordings.stopAll(), messages.save()]);
  return library;
}

export async function deactivate(): Promise<void> {
  await finish?.();
}
