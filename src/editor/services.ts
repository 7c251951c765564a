import type * as vscode from 'vscode';
import type { Devices } from './devices';
import type { WorkspaceCatalog } from './logs/workspace-catalog';

/** What every feature may use. Each adds its own disposables to `context.subscriptions`. */
export interface Services {
  context: vscode.ExtensionContext;
  /** The extension's own diagnostics, not a device's log. */
  log: vscode.LogOutputChannel;
  messages: WorkspaceCatalog;
  devices: Devices;
}
