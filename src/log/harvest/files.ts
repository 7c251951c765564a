import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fileError } from '../../file-error';
import { C_FILE } from '../../source/extensions';
import { listFiles, MAX_FOLDERS, readSource } from '../../source/source-files';
import { Catalog } from '../catalog';
import { looksLikeCatalog, parseCatalog } from '../catalog-file';
import type { Descriptor } from '../descriptor';
import type { Pragma } from '../format';
import { LOG_FORMATS } from '../formats';
import { buildLogBytes } from './build-log';
import { Harvester, readPragmas } from './harvester';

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
    const { descriptors, pragmas } = await readMessagesFile(path);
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
  const { files, complete } = await listFiles(folder, C_FILE).catch((error) => {
    throw fileError('read the folder', folder, error);
  });
  if (!complete) warn?.(`read the source in only the first ${MAX_FOLDERS} folders of ${folder}`);
  const found: Descriptor[][] = [];
  // The catalogue prefers what came last, which should be the project's own, shallow files.
  for (const file of files.reverse()) {
    const content = await readSource(join(folder, file));
    if (content) found.push(harvester.fromSource(file, content));
  }
  return found.flat();
}

/** An ELF file or a catalogue gives descriptors; a build log gives pragmas, for a `Harvester`. */
export async function readMessagesFile(
  path: string,
): Promise<{ descriptors: Descriptor[]; pragmas: Pragma[] }> {
  try {
    if ((await stat(path)).size > MAX_MESSAGES_FILE_BYTES) {
      throw new Error(`it is over the limit of ${MAX_MESSAGES_FILE_BYTES / 2 ** 20} MB`);
    }
    const content = await readFile(path);
    if (content.toString('latin1', 0, 4) === '\x7fELF') {
      const descriptors = LOG_FORMATS.flatMap((format) => format.describeElf?.(content) ?? []);
      return { descriptors, pragmas: [] };
    }
    return looksLikeCatalog(content)
      ? { descriptors: parseCatalog(content), pragmas: [] }
      : { descriptors: [], pragmas: readPragmas(buildLogBytes(content)) };
  } catch (error) {
    throw fileError('read', path, error);
  }
}
