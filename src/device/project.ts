import type { Dirent } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import type { ProjectFile } from '../rpc/protocol';
import { MAX_SOURCE_LENGTH, SOURCE_EXTENSIONS } from '../source/registrations/scan';
import { decodeTextFile } from '../source/text-file';

/** The default source folder is the current one, which may be a whole disk. The nearest count. */
const MAX_FOLDERS = 2000;
const MAX_FILES = 2000;
const MAX_TOTAL_LENGTH = 32 * 1024 * 1024;
export const MAX_INTERFACE_BYTES = 16 * 1024 * 1024;

const NOT_THE_PROJECT = /^(?:\..*|node_modules|__pycache__|site-packages|venv)$/;

/** The sources under these folders, and the files whose names fit one of the patterns. */
export async function readProjectFiles(
  folders: readonly string[],
  patterns: readonly RegExp[],
): Promise<ProjectFile[]> {
  const paths = await listFiles(folders, (name) => {
    const isSource = SOURCE_EXTENSIONS.includes(extname(name).slice(1).toLowerCase());
    return (isSource && !name.endsWith('.json')) || patterns.some((it) => it.test(name));
  });
  // JSON matters only as the configuration of Cerebrum's templates.
  if (paths.some((path) => path.endsWith('.c.tp'))) {
    paths.push(...(await listFiles(folders, (name) => name.endsWith('.json'))));
  }
  const files: ProjectFile[] = [];
  let length = 0;
  for (const path of paths) {
    // One unreadable file is no reason to give up the others.
    const file = await readTextFile(path, MAX_SOURCE_LENGTH).catch(() => undefined);
    if (!file) continue;
    if ((length += file.text.length) > MAX_TOTAL_LENGTH) break;
    files.push(file);
  }
  return files;
}

export async function readTextFile(path: string, maxBytes: number): Promise<ProjectFile> {
  const status = await stat(path).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error(`${path}: no such file`) : error;
  });
  if (!status.isFile()) throw new Error(`${path} is not a file`);
  if (status.size > maxBytes) throw new Error(`${path} is larger than ${maxBytes} bytes`);
  return { path, text: decodeTextFile(await readFile(path)).text };
}

async function listFiles(
  roots: readonly string[],
  wanted: (name: string) => boolean,
): Promise<string[]> {
  const folders = [...roots];
  const files: string[] = [];
  for (const [index, folder] of folders.entries()) {
    if (index >= MAX_FOLDERS || files.length >= MAX_FILES) break;
    const isRoot = index < roots.length;
    const entries = await readdir(folder, { withFileTypes: true }).catch(
      (error: Error): Dirent[] => {
        if (isRoot) throw new Error(`cannot read the source folder ${folder}: ${error.message}`);
        return [];
      },
    );
    // The examples of a library that was copied into the project are not its firmware.
    const isLibrary =
      !isRoot && entries.some(({ name }) => /^library\.(?:properties|json)$/.test(name));
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const { name } = entry;
      if (NOT_THE_PROJECT.test(name) || (isLibrary && /^(?:examples|extras|tests?)$/.test(name)))
        continue;
      if (entry.isDirectory()) folders.push(join(folder, name));
      else if (wanted(name)) files.push(join(folder, name));
    }
  }
  return files.slice(0, MAX_FILES);
}
