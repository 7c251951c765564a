// The editor loads this in every window, so it is small: it loads the features when one is first needed.
import { createRequire } from 'node:module';
import * as vscode from 'vscode';
import type * as library from '../index';
import { SOURCE_GLOB } from '../source/extensions';
import type * as featuresFile from './features';
import { createStatusItem } from './status-item';

interface Manifest {
  contributes: { commands: { command: string }[] };
}

let features: featuresFile.Features | undefined;

export function activate(context: vscode.ExtensionContext): typeof library {
  const statusItem = createStatusItem();

  /** Synchronous, since a terminal's output can be read only from the event that announces it. */
  function load(): featuresFile.Features {
    if (features) return features;
    const began = performance.now();
    standIns.dispose();
    const { startFeatures } = createRequire(__filename)('./features.js') as typeof featuresFile;
    features = startFeatures(context, statusItem);
    features.log.info(`Loaded in ${Math.round(performance.now() - began)} ms`);
    return features;
  }

  const wake = (): undefined => void load();
  const wakeForProfiles = (): void => {
    const profiles = vscode.workspace.getConfiguration('serialLens').get<object>('profiles');
    if (JSON.stringify(profiles).includes('"autoConnect":true')) load();
  };
  const { commands } = (context.extension.packageJSON as Manifest).contributes;
  const standIns = vscode.Disposable.from(
    ...commands.map(({ command }) =>
      vscode.commands.registerCommand(command, (...args: unknown[]) => {
        load();
        return vscode.commands.executeCommand(command, ...args);
      }),
    ),
    vscode.languages.registerCodeLensProvider(
      { pattern: SOURCE_GLOB },
      { provideCodeLenses: wake },
    ),
    vscode.languages.registerHoverProvider({ pattern: SOURCE_GLOB }, { provideHover: wake }),
    vscode.workspace.onDidChangeConfiguration(wakeForProfiles),
    vscode.tasks.onDidStartTask(({ execution }) => load().builds.noteTask(execution.task)),
    vscode.window.onDidStartTerminalShellExecution(({ execution }) =>
      load().builds.readTerminal(execution),
    ),
  );
  const views = (['sidebar', 'panel'] as const).map((name) =>
    vscode.window.registerWebviewViewProvider(
      `serialLens.${name}`,
      { resolveWebviewView: (view) => load().views[name].attach(view) },
      { webviewOptions: { retainContextWhenHidden: true } },
    ),
  );
  context.subscriptions.push(statusItem, standIns, ...views);
  wakeForProfiles();

  return {
    get connect() {
      return load().library.connect;
    },
    get listPorts() {
      return load().library.listPorts;
    },
    get CallError() {
      return load().library.CallError;
    },
    get ConnectionError() {
      return load().library.ConnectionError;
    },
  };
}

export async function deactivate(): Promise<void> {
  await features?.finish();
}
