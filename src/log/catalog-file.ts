import { isUtf8 } from 'node:buffer';
import { detached } from '../source/c-literals';
import { decodeTextFile, utf16Kind } from '../source/text-file';
import { buildId, type Build } from './build';
import type { Stored } from './catalog';
import { TARGETS, type Descriptor } from './descriptor';
import { LEVELS } from './events';

const FORMAT = 'serial-lens-catalog';
const VERSION = 2;
const LINES_AT_ONCE = 1000;
const BYTES_AT_ONCE = 1024 * 1024;
const DESCRIPTOR_LINES = /(?:^\{"scheme":.*\},\r?\n){1,1000}/gm;

/** Written by a later release. It is sound, and must be left as it is. */
export class NewerCatalogError extends Error {}

/** JSON with a descriptor a line, in pieces. */
export function* serializeCatalog({ builds, source }: Stored): Generator<string> {
  yield `{"format": "${FORMAT}", "version": ${VERSION}, "builds": [`;
  for (const [index, { id, name, at, descriptors }] of builds.entries()) {
    yield `${index ? ',' : ''}\n${JSON.stringify({ id, name, at }).slice(0, -1)},"descriptors":`;
    yield* listed(descriptors);
    yield '}';
  }
  yield '\n], "source": ';
  yield* listed(source);
  yield '}\n';
}

function* listed(descriptors: readonly Descriptor[]): Generator<string> {
  yield '[';
  for (let from = 0; from < descriptors.length; from += LINES_AT_ONCE) {
    const some = descriptors.slice(from, from + LINES_AT_ONCE);
    const lines = some.map((it) => JSON.stringify(it.earlier ? { ...it, earlier: undefined } : it));
    yield `${from ? ',' : ''}\n${lines.join(',\n')}`;
  }
  yield '\n]';
}

/** By its start, where a tool that sorts keys may have put the lists. */
export function looksLikeCatalog(content: Uint8Array): boolean {
  const { text } = decodeTextFile(content.subarray(0, 512));
  return /^\s*\{/.test(text) && (text.includes(FORMAT) || /"(?:descriptors|builds)"/.test(text));
}

/** Whether a file that cannot be read was a catalogue before it was damaged. */
export function wasCatalog(content: Uint8Array): boolean {
  return (
    looksLikeCatalog(content) &&
    [content.subarray(0, 512), content.subarray(-512)].some((it) =>
      decodeTextFile(it).text.includes(`"${FORMAT}"`),
    )
  );
}

export function parseCatalog(content: Buffer): Stored {
  const file =
    content.length > BYTES_AT_ONCE && isUtf8(content) ? undefined : decodeTextFile(content);
  if (file?.encoding === 'latin1')
    throw new Error('the catalogue is damaged: it is not UTF-8 or UTF-16');
  let parsed: unknown;
  try {
    parsed = file ? JSON.parse(file.text) : parseLarge(content);
  } catch (error) {
    throw new Error(`the catalogue is damaged: ${(error as Error).message}`);
  }
  const { format, version, descriptors, builds, source } = fieldsOf(parsed);
  if (format !== FORMAT) throw new Error('it is not a Serial Lens catalogue');
  if (typeof version === 'number' && version > VERSION) {
    throw new NewerCatalogError(
      `the catalogue has format version ${version}, and this release reads up to ${VERSION}: update Serial Lens`,
    );
  }
  if (version === 1) return fromVersion1(checked(descriptors));
  if (version !== VERSION || !Array.isArray(builds)) {
    throw new Error('the catalogue is damaged: it lacks its version or its builds');
  }
  return { builds: builds.map(checkedBuild), source: checked(source) };
}

/** Parses the descriptors' lines in batches, so that the whole file is never one string. */
function parseLarge(content: Buffer): unknown {
  if (utf16Kind(content)) return JSON.parse(decodeTextFile(content).text);
  const batches: unknown[][] = [];
  const outline: string[] = [];
  for (let start = 0, end = 0; start < content.length; start = end) {
    end = content.indexOf('\n', start + BYTES_AT_ONCE) + 1 || content.length;
    const rest = content.toString('utf8', start, end).replace(DESCRIPTOR_LINES, (lines) => {
      return `{"batch":${batches.push(JSON.parse(`[${lines.trimEnd().slice(0, -1)}]`) as unknown[]) - 1}},`;
    });
    outline.push(detached(rest));
  }
  return JSON.parse(outline.join('').trimStart(), (_, value: unknown) =>
    Array.isArray(value)
      ? value.flatMap((it: unknown) => batches[fieldsOf(it).batch as number] ?? [it])
      : value,
  );
}

/** It merged all builds into one list, oldest first. They count as one, older than any other. */
function fromVersion1(all: Descriptor[]): Stored {
  const descriptors = all.filter(({ origin }) => origin !== 'source');
  const builds = descriptors.length
    ? [{ id: buildId('version 1', descriptors), at: 0, descriptors }]
    : [];
  return { builds, source: all.filter(({ origin }) => origin === 'source') };
}

function checkedBuild(build: unknown, index: number): Build {
  const { id, name, at, descriptors } = fieldsOf(build);
  const isNamed = name === undefined || typeof name === 'string';
  if (typeof id !== 'string' || typeof at !== 'number' || !isNamed) {
    throw new Error(`the catalogue is damaged: build ${index + 1} lacks its id or its time`);
  }
  return { id, name, at, descriptors: checked(descriptors) };
}

function checked(descriptors: unknown): Descriptor[] {
  if (!Array.isArray(descriptors)) {
    throw new Error('the catalogue is damaged: it lacks its descriptors');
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
