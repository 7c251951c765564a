import * as vscode from 'vscode';
import { pickPortSettings } from '../../transport/settings';
import { tell } from '../commands';
import type { Board } from '../board';
import type { Profile } from '../settings';

export async function saveProfile(board: Board): Promise<void> {
  if (!vscode.workspace.workspaceFolders) throw new Error('Open a folder to keep a profile in.');
  const configuration = vscode.workspace.getConfiguration('serialLens');
  const existing = configuration.inspect<Record<string, Profile>>('profiles')?.workspaceValue ?? {};
  const severity = vscode.InputBoxValidationSeverity.Warning;
  const name = await vscode.window.showInputBox({
    prompt: 'Name of the profile',
    value: board.name,
    validateInput: (text) =>
      Object.hasOwn(existing, text)
        ? { message: 'This changes that profile.', severity }
        : undefined,
  });
  if (!name) return;
  const profile: Profile = {
    ...existing[name],
    address: board.address,
    ...pickPortSettings(board.options),
    protocol: board.remote.protocol?.id,
    interface: board.profile.interface,
    textEncoding: board.profile.textEncoding ?? existing[name]?.textEncoding,
  };
  const profiles = { ...existing, [name]: profile };
  await configuration.update('profiles', profiles, vscode.ConfigurationTarget.Workspace);
  tell(`Saved the profile "${name}" in the workspace's settings.`);
}
