import { readInteger } from './arguments';
import type { Value } from './model';
import { asBuffer } from './scalars';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** What JSON cannot hold becomes a string, and bytes `{"bytes": "00ff"}`. `checkValue` undoes it. */
export function toJson(value: Value): Json {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return { bytes: asBuffer(value).toString('hex') };
  if (Array.isArray(value)) return value.map(toJson);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toJson(item)]));
}

const BEYOND_JSON = /\d{16}|0[xb]|NaN|Infinity/i;
const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*"?)(\s*:)?|[\w.+-]+/gs;

/** JSON with exact integers, and with `0x1f`, `NaN` and `Infinity`. Throws a SyntaxError. */
export function parseJson(text: string): Value {
  if (!BEYOND_JSON.test(text)) return JSON.parse(text) as Value;
  // Such numbers get through JSON.parse as strings, whose first letter tells them from real ones.
  const marked = text.replace(TOKEN, (token, string?: string, colon?: string) => {
    if (string) return colon ? token : `"s${string.slice(1)}`;
    return readSpecialNumber(token) === undefined ? token : `"n${token}"`;
  });
  try {
    return JSON.parse(marked, (_key, value: unknown) => {
      if (typeof value !== 'string') return value;
      return value.startsWith('s') ? value.slice(1) : readSpecialNumber(value.slice(1));
    }) as Value;
  } catch {
    throw new SyntaxError('not valid JSON');
  }
}

function readSpecialNumber(token: string): number | bigint | undefined {
  if (/^(NaN|-?Infinity)$/.test(token)) return Number(token);
  return BEYOND_JSON.test(token) ? readInteger(token) : undefined;
}
