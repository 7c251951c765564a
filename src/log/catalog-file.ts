import { decodeTextFile } from '../source/text-file';
import { TARGETS, type Descriptor } from './descriptor';
import { LEVELS } from './events';

const FORMAT = 'serial-lens-catalog';
const VERSION = 1;

/** Written by a later release. It is sound, and must be left as it is. */
export class NewerCatalogError extends Error {}

/** JSON with a descriptor a line, oldest first. */
export function serializeCatalog(descriptors: readonly Descriptor[]): string {
  const lines = descriptors.map((descriptor) => JSON.stringify(descriptor)).join(',\n');
  return `{"format": "${FORMAT}", "version": ${VERSION}, "descriptors": [\n${lines}\n]}\n`;
}

export function looksLikeCatalog(content: Uint8Array): boolean {
  const { text } = decodeTextFile(content.subarray(0, 512));
  return /^\s*\{/.test(text) && (text.includes(FORMAT) || text.includes('"descriptors"'));
}

export function parseCatalog(content: Uint8Array): Descriptor[] {
  const { text, encoding } = decodeTextFile(content);
  if (encoding !== 'utf8') throw new Error('the catalogue is damaged: it is not UTF-8 or UTF-16');
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new Error(`the catalogue is damaged: ${(error as Error).message}`);
  }
  const { format, version, descriptors } = fieldsOf(parsed);
  if (format !== FORMAT) throw new Error('it is not a Serial Lens catalogue');
  if (typeof version === 'number' && version > VERSION) {
    throw new NewerCatalogError(
      `the catalogue has format version ${version}, and this release reads up to ${VERSION}: update Serial Lens`,
    );
  }
  if (version !== VERSION || !Array.isArray(descriptors)) {
    throw new Error('the catalogue is damaged: it lacks its version or its descriptors');
  }
  const bad = descriptors.findIndex((entry) => !isDescriptor(entry));
  if (bad >= 0) throw new Error(`the catalogue is damaged: entry ${bad + 1} is no descriptor`);
  return descriptors as Descriptor[];
}

function isDescriptor(entry: unknown): boolean {
  const { scheme, file, line, origin, level, types, targets, alternatives } = fieldsOf(entry);
  return (
    hasIdAndText(entry) &&
    typeof scheme === 'string' &&
    typeof file === 'string' &&
    Number.isInteger(line) &&
    ['source', 'build', 'elf'].some((known) => known === origin) &&
    [undefined, ...LEVELS].some((known) => known === level) &&
    (types === undefined || typeof types === 'string') &&
    isOptionalList(targets, (target) => TARGETS.some((known) => known === target)) &&
    isOptionalList(alternatives, hasIdAndText)
  );
}

function hasIdAndText(entry: unknown): boolean {
  const { id, text } = fieldsOf(entry);
  return Number.isInteger(id) && typeof text === 'string';
}

function isOptionalList(list: unknown, isItem: (item: unknown) => boolean): boolean {
  return list === undefined || (Array.isArray(list) && list.every(isItem));
}

function fieldsOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};
}
