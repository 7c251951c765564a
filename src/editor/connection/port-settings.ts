import * as vscode from 'vscode';
import type { PortHint } from '../../source/port-hints';
import { pickPortSettings } from '../../transport/settings';
import { DEFAULT_BAUD_RATE, type PortSettings } from '../../transport/transport';
import type { Board } from '../board';
import { forLabel } from '../plain-text';
import { pickOrType } from '../quick-picks';
import type { Recents } from './recents';

const USUAL_RATES = [
  ...[DEFAULT_BAUD_RATE, 9600, 19_200, 38_400, 57_600, 74_880, 230_400],
  ...[250_000, 460_800, 500_000, 921_600, 1_000_000, 2_000_000],
];

/** The first value of each is its default. */
const CHOICES: { [Key in keyof PortSettings]-?: [string, ...PortSettings[Key][]] } = {
  baudRate: ['Baud rate', DEFAULT_BAUD_RATE],
  dataBits: ['Data bits', 8, 7, 6, 5],
  parity: ['Parity', 'none', 'even', 'odd', 'mark', 'space'],
  stopBits: ['Stop bits', 1, 1.5, 2],
  flowControl: ['Flow control', 'none', 'hardware', 'software'],
  dtr: ['DTR at opening', undefined, true, false],
  rts: ['RTS at opening', undefined, true, false],
};

/** The proposed rates come first. */
export async function pickBaudRate(proposals: PortHint[] = []): Promise<number | undefined> {
  const proposed = proposals.flatMap(({ baudRate }) => baudRate ?? []);
  const items = [...new Set([...proposed, ...USUAL_RATES])].map((rate) => {
    const hint = proposals.find(({ baudRate }) => baudRate === rate);
    return { label: String(rate), description: hint && forLabel(`from ${hint.path}`) };
  });
  const chosen = await pickOrType<vscode.QuickPickItem>({
    title: 'Baud rate',
    placeholder: 'Choose a baud rate, or type any other',
    items,
    typed: (text) => (/^[1-9]\d{0,8}$/.test(text) ? { label: text } : undefined),
  });
  return chosen && Number(chosen.label);
}

export async function editPortSettings(board: Board, recents: Recents): Promise<void> {
  if (board.kind !== 'serial') throw new Error(`${board.name} is not a serial port.`);
  const current = pickPortSettings(board.options);
  const items = Object.entries(CHOICES).map(([key, [label, ...values]]) => ({
    label,
    description: spell(current[key as keyof PortSettings] ?? values[0]),
    key,
    values,
  }));
  const title = `Port settings of ${board.name}`;
  const setting = await vscode.window.showQuickPick(items, { title });
  if (!setting) return;
  const values = setting.values.map((value) => ({ label: spell(value), value }));
  const chosen =
    setting.key === 'baudRate'
      ? await pickBaudRate().then((value) => (value ? { value } : undefined))
      : await vscode.window.showQuickPick(values, { title: setting.label });
  if (!chosen) return;
  const changed = { ...current, [setting.key]: chosen.value };
  await board.configure(changed);
  await recents.remember({ address: board.id, ...changed });
}

function spell(value: PortSettings[keyof PortSettings]): string {
  if (value === undefined) return 'as the system sets it';
  return typeof value === 'boolean' ? (value ? 'on' : 'off') : String(value);
}
