import { ConnectionError } from './errors';
import { DEFAULT_BAUD_RATE, type PortSettings, type Signals } from './transport';

const MAX_BAUD_RATE = 2 ** 31 - 1;

export const SETTING_CHOICES = {
  dataBits: [8, 7, 6, 5],
  parity: ['none', 'even', 'odd', 'mark', 'space'],
  stopBits: [1, 1.5, 2],
  flowControl: ['none', 'hardware', 'software'],
  dtr: [true, false],
  rts: [true, false],
} as const satisfies { [Key in keyof PortSettings]: readonly PortSettings[Key][] };

export function isBaudRate(value: number): boolean {
  return Number.isInteger(value) && value >= 1 && value <= MAX_BAUD_RATE;
}

/** Settings come from files and scripts too, which the compiler has not seen. */
export function checkPortSettings(settings: PortSettings): void {
  const refuse = (key: keyof PortSettings, wanted: string): never => {
    const given = JSON.stringify(settings[key]);
    throw new ConnectionError('invalid', `${key} must be ${wanted}, not ${given}.`);
  };
  const { baudRate = DEFAULT_BAUD_RATE } = settings;
  if (!isBaudRate(baudRate)) refuse('baudRate', `a whole number from 1 to ${MAX_BAUD_RATE}`);
  for (const key of Object.keys(SETTING_CHOICES) as (keyof typeof SETTING_CHOICES)[]) {
    const choices: readonly unknown[] = SETTING_CHOICES[key];
    if (settings[key] !== undefined && !choices.includes(settings[key])) {
      refuse(key, `one of ${choices.join(', ')}`);
    }
  }
}

/** As in "115200 8N1". */
export function describeSettings(settings: PortSettings): string {
  const { baudRate = DEFAULT_BAUD_RATE, dataBits = 8, parity = 'none', stopBits = 1 } = settings;
  return `${baudRate} ${dataBits}${parity.charAt(0).toUpperCase()}${stopBits}`;
}

/** Every port setting is there, if only as `undefined`, and nothing else is. */
export function pickPortSettings(from: PortSettings): PortSettings {
  const { baudRate, dataBits, parity, stopBits, flowControl, dtr, rts } = from;
  return { baudRate, dataBits, parity, stopBits, flowControl, dtr, rts };
}

/** As an operating system sets them. */
export const LINES_AT_OPENING: Required<Signals> = { dtr: true, rts: true, break: false };

export function withSignals(lines: Required<Signals>, changes: Signals): Required<Signals> {
  return {
    dtr: changes.dtr ?? lines.dtr,
    rts: changes.rts ?? lines.rts,
    break: changes.break ?? lines.break,
  };
}
