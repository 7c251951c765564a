import type { Dirent } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, relative } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { decodeTextFile, type TextFile } from './text-file';

/** A larger source file is generated data. */
export const MAX_SOURCE_BYTES = 4 * 1024 * 1024;
/** More than a workspace with several SDKs has. */
const MAX_FOLDERS = 200_000;
/** A home folder, or one above it, is no project. This keeps a search that starts there short. */
const MAX_HOME_FOLDERS = 5000;
const READS_AT_ONCE = 32;

export interface FileList {
  /** Relative to the root, with forward slashes, shallowest first. */
  files: string[];
  /** False if it stopped at a limit. */
  complete: boolean;
  /** How many folders it read. */
  folders: number;
}

/** Passes over hidden folders, `node_modules`, links to folders, and what cannot be read. */
export async function listFiles(root: string, name: RegExp): Promise<FileList> {
  const isTop = relative(root, join(root, '..')) === '';
  const limit =
    isTop || !/^\.\.|:/.test(relative(root, homedir())) ? MAX_HOME_FOLDERS : MAX_FOLDERS;
  const files: string[] = [];
  const folders = [''];
  const read = (folder: string): Promise<Dirent[]> =>
    readdir(join(root, folder), { withFileTypes: true }).catch((error) => {
      if (folder === '') throw error;
      return [];
    });
  for (let done = 0; done < folders.length;) {
    if (done === limit) return { files, complete: false, folders: done };
    const batch = folders.slice(done, Math.min(done + READS_AT_ONCE, limit));
    for (const entries of await Promise.all(batch.map(read))) {
      const folder = folders[done++] as string;
      for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
        if (!entry.isDirectory()) {
          if (name.test(entry.name)) files.push(folder + entry.name);
        } else if (!entry.name.startsWith('.') && entry.name !== 'node_modules') {
          folders.push(`${folder}${entry.name}/`);
        }
      }
    }
  }
  return { files, complete: true, folders: folders.length };
}

/** Gives the results in order, and works a few items ahead so that the disk is kept busy. */
export async function* readAhead<Item, Result>(
  items: readonly Item[],
  read: (item: Item) => Promise<Result>,
): AsyncGenerator<[Item, Result]> {
  for (let from = 0; from < items.length; from += READS_AT_ONCE) {
    const batch = items.slice(from, from + READS_AT_ONCE);
    for (const [index, result] of (await Promise.all(batch.map(read))).entries()) {
      yield [batch[index] as Item, result];
      await nextTurn();
    }
  }
}

/** Nothing for a file that is gone, unreadable or too large. */
export async function readSource(
  path: string,
  maxBytes = MAX_SOURCE_BYTES,
): Promise<TextFile | undefined> {
  try {
    const status = await stat(path);
    if (!status.isFile() || status.size > maxBytes) return undefined;
    return { ...decodeTextFile(await readFile(path)), changedAt: status.mtimeMs };
  } catch {
    return undefined;
  }
}
