import * as vscode from 'vscode';
import { DEMO_ADDRESS } from '../../transport/address';
import { pickPortSettings } from '../../transport/settings';
import { addCommand, showingFailure } from '../commands';
import type { Services } from '../services';
import { onDidChangeSetting, settings } from '../settings';
import { connect, profileFrom } from './connect';
import { pickConnection, pickDevice } from './pickers';
import { editPortSettings } from './port-settings';
import { saveProfile } from './profiles';
import { Recents } from './recents';
import { Recordings } from './recordings';
import { showStatus } from './status-bar';
import { releaseForUploads } from './uploads';

export function registerConnection(
  services: Services,
  statusItem: vscode.StatusBarItem,
): Recordings {
  const { context, devices } = services;
  const recents = new Recents(context.workspaceState);
  const recordings = new Recordings(services);
  showStatus(services, recordings, statusItem);
  releaseForUploads(services);

  addCommand(services, 'connect', async (given) => {
    const profile = profileFrom(given, recents) ?? (await pickConnection(services, recents));
    if (profile) await connect(services, recents, profile);
  });
  addCommand(services, 'connectAgain', () => {
    const { profile, options } = devices.current();
    return connect(services, recents, { ...profile, ...pickPortSettings(options) });
  });
  addCommand(services, 'connectDemo', () => connect(services, recents, { address: DEMO_ADDRESS }));
  addCommand(services, 'disconnect', () => devices.disconnect(devices.current()));
  addCommand(services, 'selectDevice', async () => {
    devices.activate((await pickDevice(devices)) ?? devices.active);
  });
  addCommand(services, 'portSettings', () => editPortSettings(devices.current(), recents));
  addCommand(services, 'saveProfile', () => saveProfile(devices.current()));
  addCommand(services, 'resetBoard', () => devices.current().reachable().resetBoard());

  const started = new Set<string>();
  const autoConnect = (): void => {
    // An untrusted workspace's settings are its author's words, not the user's.
    if (!vscode.workspace.isTrusted) return;
    for (const [name, profile] of Object.entries(settings().profiles)) {
      if (!profile?.autoConnect || started.has(name)) continue;
      started.add(name);
      void showingFailure(() => connect(services, recents, { ...profile, name }));
    }
  };
  autoConnect();
  context.subscriptions.push(
    vscode.workspace.onDidGrantWorkspaceTrust(autoConnect),
    // The workspace's own profiles arrive only after its trust does.
    onDidChangeSetting('profiles', autoConnect),
  );
  return recordings;
}
