/*
 * Listing takes a poll for each piece of each description, which is slow where polls are rare. So
 * descriptions are kept, and used again for a device that gives the same digest.
 */
import { CallError } from '../errors';
import type { ProjectFile } from '../protocol';

const FORMAT = 'serial-lens-members';
const VERSION = 1;
const MAX_KNOWN = 16;

const known = new Map<number, readonly Buffer[]>();

export function remember(descriptions: readonly Buffer[]): void {
  const digest = digestOf(descriptions);
  known.delete(digest);
  known.set(digest, descriptions);
  const [oldest = digest] = known.keys();
  if (known.size > MAX_KNOWN) known.delete(oldest);
}

export function recall(digest: number): readonly Buffer[] | undefined {
  return known.get(digest);
}

export function isInterface({ text }: ProjectFile): boolean {
  return text.includes(`"${FORMAT}"`);
}

export function writeInterface(descriptions: readonly Buffer[]): string {
  const members = descriptions.map((it) => it.toString('hex'));
  return `${JSON.stringify({ format: FORMAT, version: VERSION, members }, null, 2)}\n`;
}

export function readInterface({ path, text }: ProjectFile): Buffer[] {
  const refusal = (reason: string): CallError => new CallError('refused', `${path} ${reason}`);
  let content: Record<string, unknown> | null;
  try {
    content = JSON.parse(text.trim()) as Record<string, unknown> | null;
  } catch {
    content = null;
  }
  if (content?.format !== FORMAT) throw refusal('is no interface file of Lens');
  if (content.version !== VERSION) throw refusal('is from a later release: update Serial Lens');
  const { members } = content;
  if (!Array.isArray(members) || !members.every((it) => typeof it === 'string')) {
    throw refusal('has no list of members');
  }
  return members.map((it) => Buffer.from(it, 'hex'));
}

/** As the device works it out: CRC-32, from 0 and not inverted. */
function digestOf(descriptions: readonly Buffer[]): number {
  let crc = 0;
  for (const byte of Buffer.concat(descriptions)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return crc >>> 0;
}
