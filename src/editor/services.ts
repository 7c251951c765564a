import type * as vscode from 'vscode';
import type { Catalog } from '../log/catalog';
import type { Devices } from './devices';

/** What every feature may use. Each adds its own disposables to `context.subscriptions`. */
export interface Services {
  context: vscode.ExtensionContext;
  /** The extension's own diagnostics, not a device's log. */
  log: vscode.LogOutputChannel;
  catalog: Catalog;
  devices: Devices;
}
