import * as vscode from 'vscode';
import { Catalog } from '../log/catalog';
import { registerConnection } from './connection';
import { Devices } from './devices';
import { registerFirmware } from './firmware';
import { registerMethods } from './methods';
import { registerPanel } from './panel';
import type { Services } from './services';

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('Serial Lens', { log: true });
  const catalog = new Catalog();
  const devices = new Devices(() => Promise.resolve(catalog));
  const services: Services = { context, log, catalog, devices };
  context.subscriptions.push(log, devices);
  registerConnection(services);
  registerMethods(services);
  registerPanel(services);
  registerFirmware(services);
}
