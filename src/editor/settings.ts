import * as vscode from 'vscode';
import type { Target } from '../log/descriptor';
import type { ShellSettings } from '../rpc/protocol';
import type { PortSettings } from '../transport/transport';

export interface Profile extends PortSettings {
  address: string;
  protocol?: string;
  interface?: string;
  autoConnect?: boolean;
}

/** As package.json declares them, with its defaults. */
interface Settings {
  buildFiles: string[];
  target: Target | 'auto';
  byteOrder: 'little' | 'big';
  inlineMessages: boolean;
  codeLens: boolean;
  protocol: string;
  interface: string;
  timeout: number;
  shell: ShellSettings;
  reconnect: boolean;
  uploadTasks: string;
  scrollback: number;
  showOnConnect: 'log' | 'panel' | 'nothing';
  profiles: Record<string, Profile>;
}

export function settings(): Readonly<Settings> & vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration('serialLens') as ReturnType<typeof settings>;
}

export function onDidChangeSetting(name: keyof Settings, listener: () => void): vscode.Disposable {
  return vscode.workspace.onDidChangeConfiguration((event) => {
    if (event.affectsConfiguration(`serialLens.${name}`)) listener();
  });
}
