import * as vscode from 'vscode';

/** What the status bar item shows while there is no device. */
export const NO_DEVICE = {
  text: '$(plug) Serial Lens',
  tooltip: 'Connect device',
  command: 'serialLens.connect',
};

export function createStatusItem(): vscode.StatusBarItem {
  const item = vscode.window.createStatusBarItem('device', vscode.StatusBarAlignment.Left);
  Object.assign(item, { name: 'Serial Lens', ...NO_DEVICE }).show();
  return item;
}
