import * as vscode from 'vscode';
import type { Target } from '../log/descriptor';
import type { ShellSettings } from '../rpc/model';
import type { PortSettings } from '../transport/transport';
import { forMessage } from './plain-text';
import { SETTING_NAMES, settingProblem } from './setting-problems';

export interface Profile extends PortSettings {
  address: string;
  protocol?: string;
  interface?: string;
  textEncoding?: string;
  autoConnect?: boolean;
}

export type NamedProfile = Profile & { name?: string };

/** As package.json declares them, with its defaults. */
interface Settings {
  buildFiles: string[];
  assumeNewestBuild: boolean;
  target: Target | 'auto';
  byteOrder: 'little' | 'big';
  textEncoding: string;
  prefixes: string[];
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

const reported = new Set<string>();

/** A wrong value is reported once, and its default takes its place. */
export function settings(): Readonly<Settings> {
  const configuration = vscode.workspace.getConfiguration('serialLens');
  const read = (name: string): unknown => {
    const value = configuration.get(name);
    const problem = settingProblem(name, value);
    if (!problem) return value;
    if (!reported.has(problem)) {
      reported.add(problem);
      void vscode.window.showWarningMessage(
        forMessage(`The setting ${problem}. Its default is used.`),
      );
    }
    return configuration.inspect(name)?.defaultValue;
  };
  return Object.fromEntries(SETTING_NAMES.map((name) => [name, read(name)])) as unknown as Settings;
}

export function onDidChangeSetting(name: keyof Settings, listener: () => void): vscode.Disposable {
  return vscode.workspace.onDidChangeConfiguration((event) => {
    if (event.affectsConfiguration(`serialLens.${name}`)) listener();
  });
}
