import { CallError } from '../errors';
import { decodeText } from '../scalars';

const MAX_DESCRIPTOR_BYTES = 1024 * 1024;

/** A node's build configuration. Nothing in it can be trusted to have the right shape. */
export type Descriptor = Record<string, unknown>;

/** The first bytes of a descriptor: JSON, xz, or the LZMA of old Pythons. */
const OPENING = /\{\s{0,16}"|#\xfd7zXZ|#\]\0\0/g;

/** Where descriptors may stand in what was heard, each after its two bytes of length. */
export function descriptorSpans(heard: Buffer): { start: number; end: number }[] {
  return [...heard.toString('latin1').matchAll(OPENING)]
    .filter(({ index }) => index >= 2)
    .map(({ index }) => ({ start: index, end: index + heard.readUInt16BE(index - 2) }));
}

/** Gives `undefined` for a damaged one. */
export async function unpackDescriptor(packed: Buffer): Promise<Descriptor | undefined> {
  if (packed.toString('latin1', 0, 2) === '#]') {
    const advice = 'build the firmware with a Python that has its own lzma module';
    throw new CallError('garbled', `the descriptor is LZMA, not xz: ${advice}`);
  }
  const json = packed[0] === 0x23 ? await decompress(packed.subarray(1)) : packed;
  try {
    const value: unknown = json && JSON.parse(decodeText(json));
    return isTable(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

async function decompress(xz: Buffer): Promise<Buffer | undefined> {
  const { XzReadableStream } = await import('xz-decompress');
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of new XzReadableStream(new Blob([xz]).stream())) {
      chunks.push(chunk);
      if ((length += chunk.length) > MAX_DESCRIPTOR_BYTES) break;
    }
  } catch {
    return undefined;
  }
  if (length <= MAX_DESCRIPTOR_BYTES) return Buffer.concat(chunks);
  throw new CallError('garbled', `the descriptor unpacks to over ${MAX_DESCRIPTOR_BYTES} bytes`);
}
