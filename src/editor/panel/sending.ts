import * as vscode from 'vscode';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Board } from '../board';
import type { LineEnding, SendState } from './messages';

/** The number is the version of what is stored. */
const KEY = 'sendBox.1';
const MAX_HISTORY = 100;
const BREAK_MS = 250;

const CONTROLS: [label: string, code: number, use: string][] = [
  ['Ctrl+C', 3, 'interrupt'],
  ['Ctrl+D', 4, 'end of input; soft reset in MicroPython'],
  ['Ctrl+Z', 26, ''],
  ['Escape', 27, ''],
  ['Tab', 9, ''],
  ['Backspace', 8, ''],
  ['Delete', 127, ''],
];

/** The send box's history and line ending. */
export class SendMemory {
  constructor(private readonly state: vscode.Memento) {}

  get(): SendState {
    return this.state.get<SendState>(KEY, { history: [], ending: '\n' });
  }

  add(text: string, ending: LineEnding): void {
    const history = [...this.get().history.filter((it) => it !== text), text].filter(Boolean);
    void this.state.update(KEY, { history: history.slice(-MAX_HISTORY), ending });
  }
}

/** Takes `01 ff`, `01ff`, `0x01, 0xff` and `1 ff`. */
export function readHex(text: string): Uint8Array {
  const words = text.split(/[\s,]+/).filter(Boolean);
  const digits = words.map((word) => {
    const hex = /^(?:0x)?([\da-f]|(?:[\da-f]{2})+)$/i.exec(word)?.[1];
    if (!hex) throw new Error(`"${word}" is not hex: give two digits a byte, as in 01 ff.`);
    return hex.padStart(2, '0');
  });
  return Buffer.from(digits.join(''), 'hex');
}

/** Asks which control character to send, or a break. */
export async function sendControl(board: Board): Promise<void> {
  const letters = Array.from({ length: 32 }, (_, code): (typeof CONTROLS)[0] => [
    `Ctrl+${String.fromCharCode(64 + code)}`,
    code,
    '',
  ]).filter(([, code]) => !CONTROLS.some(([, known]) => known === code));
  const characters = [...CONTROLS, ...letters].map(([label, code, use]) => ({
    label,
    description: `0x${code.toString(16).padStart(2, '0')} ${use}`,
    code,
  }));
  const lineBreak = {
    label: 'Break',
    description: `holds the line low for ${BREAK_MS} ms`,
    code: -1,
  };
  const items = characters.toSpliced(2, 0, ...(board.kind === 'serial' ? [lineBreak] : []));
  const chosen = await vscode.window.showQuickPick(items, { title: 'Send control character' });
  if (chosen === lineBreak) await sendBreak(board);
  else if (chosen) await board.send(Uint8Array.of(chosen.code));
}

async function sendBreak(board: Board): Promise<void> {
  await board.remote.runRaw('break', {}, async () => {
    await board.setSignals({ break: true });
    await sleep(BREAK_MS);
    await board.setSignals({ break: false });
  });
  board.report({ kind: 'notice', severity: 'info', text: 'Sent a break' });
}
