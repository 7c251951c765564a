import * as vscode from 'vscode';
import type { PortHint } from '../../source/port-hints';
import { DEMO_BOARDS, parseAddress, resolveAddress } from '../../transport/address';
import { describePort, listPorts } from '../../transport/ports';
import { describeSettings } from '../../transport/settings';
import type { Board } from '../board';
import type { Devices } from '../devices';
import { forLabel } from '../plain-text';
import { pickOrType } from '../quick-picks';
import type { Services } from '../services';
import { settings, type NamedProfile } from '../settings';
import { homeFolder } from '../workspace';
import { pickBaudRate } from './port-settings';
import { readProjectHints } from './project-hints';
import type { Recents } from './recents';
import { describeState } from './state-text';

type Item = vscode.QuickPickItem & { profile?: NamedProfile };

/** "Connect device". A serial port that is new to the workspace is also asked for its baud rate. */
export async function pickConnection(
  { log }: Services,
  recents: Recents,
): Promise<NamedProfile | undefined> {
  const hints = readProjectHints((text) => log.warn(text));
  const chosen = await pickOrType<Item>({
    title: 'Connect device',
    placeholder: 'Choose a device, or type a port, tcp://host:port, sim:FILE or a capture file',
    items: hints.then((found) => listChoices(recents, found)),
    typed: (text) => ({
      label: `$(arrow-right) ${forLabel(text)}`,
      description: 'connect to this address',
      profile: { address: text },
    }),
  });
  const profile = chosen?.profile;
  if (!profile || profile.name !== undefined) return profile;
  const address = resolveAddress(profile.address, homeFolder());
  const remembered = recents.find(address);
  if (remembered || parseAddress(address).kind !== 'serial') return remembered ?? profile;
  const proposals = (await hints).toSorted(
    (a, b) => Number(b.address === address) - Number(a.address === address),
  );
  const baudRate = await pickBaudRate(proposals);
  return baudRate === undefined ? undefined : { address, baudRate };
}

async function listChoices(recents: Recents, hints: PortHint[]): Promise<Item[]> {
  const ports = await listPorts();
  const listed = new Set(DEMO_BOARDS.keys());
  const once = (codicon: string, address: string, ...notes: (string | undefined)[]): Item[] => {
    if (listed.has(address)) return [];
    listed.add(address);
    const remembered = recents.find(address);
    const port = ports.find(({ path }) => path === address);
    const parts = [
      port && describePort(port),
      remembered?.baudRate && describeSettings(remembered),
    ];
    const description = forLabel([...parts, ...notes].filter(Boolean).join(' · '));
    return [{ label: `$(${codicon}) ${forLabel(address)}`, description, profile: { address } }];
  };
  const profiles = Object.entries(settings().profiles).map(([name, profile]) => ({
    label: `$(bookmark) ${forLabel(name)}`,
    description: forLabel(String(profile?.address)),
    profile: { ...profile, name },
  }));
  const demos = [...DEMO_BOARDS].map(([address, { name, about }]) => ({
    label: `$(beaker) ${name}`,
    description: `${address} · ${about}, on a simulated Arduino Uno`,
    profile: { address },
  }));
  const sections: Record<string, Item[]> = {
    profiles,
    project: hints.flatMap(({ address, path }) => (address ? once('project', address, path) : [])),
    ports: ports.flatMap(({ path }) => once('plug', path)),
    recent: recents.all().flatMap(({ address }) => once('history', address)),
    'no board needed': demos,
  };
  return Object.entries(sections).flatMap(([label, items]) =>
    items.length > 0 ? [{ label, kind: vscode.QuickPickItemKind.Separator }, ...items] : [],
  );
}

export async function pickDevice(devices: Devices): Promise<Board | undefined> {
  const active = devices.current();
  const items = devices.all.map((board) => ({
    label: `$(${board === active ? 'check' : 'blank'}) ${forLabel(board.name)}`,
    description: forLabel(describeState(board)),
    board,
  }));
  return (await vscode.window.showQuickPick(items, { title: 'Select active device' }))?.board;
}
