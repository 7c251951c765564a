import { rareFields } from '../log/entry-text';
import { toJson } from '../rpc/value-json';
import { plainText } from './row-text';
import type { Row } from './rows';

/** The fields of a message are those of `serial-lens decode --json`. */
export function rowJson(row: Row): string {
  const { kind, entry } = row;
  const at = new Date(row.at).toISOString();
  if (kind === 'in' || kind === 'out') {
    return JSON.stringify({ kind, at, bytes: Buffer.from(row.text, 'latin1').toString('hex') });
  }
  const { id, file, line, level, tag, time } = entry ?? {};
  const text = plainText(row);
  const more = entry && { ...rareFields(entry), args: entry.args?.map(toJson) };
  return JSON.stringify({ kind, at, text, id, file, line, level, tag, time, ...more });
}
