import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fileError } from '../../file-error';
import { C_FILE } from '../../source/extensions';
import { readHeaders } from '../../source/headers';
import { mayLog } from '../../source/log-calls';
import { listFiles, readSource } from '../../source/source-files';
import { Catalog } from '../catalog';
import { looksLikeCatalog, parseCatalog } from '../catalog-file';
import type { Descriptor } from '../descriptor';
import type { Pragma } from '../describer';
import { LOG_FORMATS } from '../formats';
import { buildLogBytes, MAX_DESCRIPTOR_BYTES } from './build-log';
import { Harvester, LOG_MACROS, readPragmas } from './harvester';

/** For a build log, an ELF file or a catalogue. */
export const MAX_MESSAGES_FILE_BYTES = 256 * 1024 * 1024;

export interface CatalogSources {
  /** Build logs, ELF files and saved catalogues. */
  messages?: readonly string[];
  /** A folder of source files. */
  source?: string;
  warn?: (text: string) => void;
}

export async function loadCatalog({ messages, source, warn }: CatalogSources): Promise<Catalog> {
  const harvester = new Harvester();
  const catalog = new Catalog(source ? await readSourceFolder(source, harvester, warn) : []);
  for (const path of messages ?? []) {
    const { descriptors, pragmas } = await readMessagesFile(path, warn);
    const found = [...descriptors, ...harvester.fromPragmas(pragmas)];
    if (found.length === 0) warn?.(`${path} holds no log descriptors`);
    catalog.add(found);
  }
  return catalog;
}

export async function readSourceFolder(
  folder: string,
  harvester: Harvester,
  warn?: (text: string) => void,
): Promise<Descriptor[]> {
  const { files, complete, folders } = await listFiles(folder, C_FILE).catch((error) => {
    throw fileError('read the folder', folder, error);
  });
  if (!complete) warn?.(`read the source in only the first ${folders} folders of ${folder}`);
  const found: Descriptor[][] = [];
  // The catalogue prefers what came last, which should be the project's own, shallow files.
  for (const file of files.reverse()) {
    found.push((await readSourceFile(join(folder, file), file, harvester)) ?? []);
  }
  return found.flat();
}

/** `name` is what the descriptors call the file. Nothing if it is gone or cannot be read. */
export async function readSourceFile(
  path: string,
  name: string,
  harvester: Harvester,
): Promise<Descriptor[] | undefined> {
  const content = await readSource(path);
  const headers = content && mayLog(content, LOG_MACROS) ? await readHeaders(path, content) : [];
  const found = harvester.fromSource(name, content ?? { text: '', encoding: 'utf8' }, headers);
  return content && found;
}

/** An ELF file or a catalogue gives descriptors; a build log gives pragmas, for a `Harvester`. */
export async function readMessagesFile(
  path: string,
  warn?: (text: string) => void,
): Promise<{ descriptors: Descriptor[]; pragmas: Pragma[] }> {
  let passedOver = false;
  const tooLong = (): void => {
    const limit = `the limit of ${MAX_DESCRIPTOR_BYTES / 1024} KB`;
    if (!passedOver) warn?.(`${path} has descriptors over ${limit}, which are left out`);
    passedOver = true;
  };
  try {
    const content = await readWithinLimit(path);
    if (content.toString('latin1', 0, 4) === '\x7fELF') {
      const descriptors = LOG_FORMATS.flatMap((it) => it.describeElf?.(content, tooLong) ?? []);
      return { descriptors, pragmas: [] };
    }
    return looksLikeCatalog(content)
      ? { descriptors: parseCatalog(content), pragmas: [] }
      : { descriptors: [], pragmas: readPragmas(buildLogBytes(content), tooLong) };
  } catch (error) {
    throw fileError('read', path, error);
  }
}

async function readWithinLimit(path: string): Promise<Buffer> {
  const check = (size: number): void => {
    if (size <= MAX_MESSAGES_FILE_BYTES) return;
    throw new Error(`it is over the limit of ${MAX_MESSAGES_FILE_BYTES / 2 ** 20} MB`);
  };
  const status = await stat(path);
  check(status.size);
  if (status.isFile()) return readFile(path);
  // A pipe, as from `<(make 2>&1)`, tells no size.
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    check((size += chunk.length));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
