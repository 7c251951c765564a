import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { DEMO_BOARDS, parseAddress, resolveAddress } from '../../transport/address';
import { packageFile } from '../../transport/package-files';
import { pickPortSettings } from '../../transport/settings';
import { runCommand } from '../commands';
import type { Services } from '../services';
import { profileProblem } from '../setting-problems';
import { settings, type NamedProfile, type Profile } from '../settings';
import { homeFolder } from '../workspace';
import type { Recents } from './recents';

/** In a huge workspace, a live device's first messages are decoded late rather than waited for. */
const CATALOG_PATIENCE_MS = 3000;

/** What a task or key binding gave: a profile's name, an address, or a profile itself. */
export function profileFrom(given: unknown, recents: Recents): NamedProfile | undefined {
  if (typeof given === 'string') {
    const { profiles } = settings();
    if (Object.hasOwn(profiles, given)) return { ...(profiles[given] as Profile), name: given };
    return recents.find(resolveAddress(given, homeFolder())) ?? { address: given };
  }
  return given instanceof Object && 'address' in given ? (given as NamedProfile) : undefined;
}

export async function connect(
  { devices, messages }: Services,
  recents: Recents,
  profile: NamedProfile,
): Promise<void> {
  const problem = profileProblem(profile);
  if (problem) throw new Error(`Cannot connect to ${profile.name ?? 'the device'}: ${problem}.`);
  const address = resolveAddress(profile.address, homeFolder());
  const isFile = parseAddress(address).kind === 'file';
  const patience = isFile ? [] : [sleep(CATALOG_PATIENCE_MS, undefined, { ref: false })];
  await Promise.race([messages.refresh(), ...patience]);
  const demo = DEMO_BOARDS.get(address);
  if (demo) await messages.addExample(packageFile(`${demo.file}.cpp`));

  const { target, byteOrder, timeout, shell, reconnect, showOnConnect } = settings();
  const portSettings = pickPortSettings(profile);
  const options = {
    ...portSettings,
    address,
    name: profile.name,
    catalog: messages.catalog,
    target: target === 'auto' ? undefined : target,
    byteOrder,
    textEncoding: profile.textEncoding ?? settings().textEncoding,
    prefixes: settings().prefixes,
    timeoutMs: timeout,
    shell: { ...shell },
    reconnect: reconnect && vscode.workspace.isTrusted,
  };
  await devices.connect(options, profile);
  await recents.remember({ address, ...portSettings });
  const show = isFile ? 'panel' : showOnConnect;
  if (show !== 'nothing') await runCommand('showOutput', show);
}
