import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeTextFile, type TextFile } from './text-file';

/** A larger source file is generated data. */
export const MAX_SOURCE_BYTES = 4 * 1024 * 1024;
/** Keeps a search that starts in a home folder short. */
export const MAX_FOLDERS = 5000;

export interface FileList {
  /** Relative to the root, with forward slashes, shallowest first. */
  files: string[];
  /** False if it stopped at `MAX_FOLDERS`. */
  complete: boolean;
}

/** Passes over hidden folders, `node_modules`, links to folders, and what cannot be read. */
export async function listFiles(root: string, name: RegExp): Promise<FileList> {
  const files: string[] = [];
  const folders = [''];
  for (const [index, folder] of folders.entries()) {
    if (index === MAX_FOLDERS) return { files, complete: false };
    const entries = await readdir(join(root, folder), { withFileTypes: true }).catch((error) => {
      if (folder === '') throw error;
      return [];
    });
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (!entry.isDirectory()) {
        if (name.test(entry.name)) files.push(folder + entry.name);
      } else if (!entry.name.startsWith('.') && entry.name !== 'node_modules') {
        folders.push(`${folder}${entry.name}/`);
      }
    }
  }
  return { files, complete: true };
}

/** Nothing for a file that is gone, unreadable or too large. */
export async function readSource(path: string): Promise<TextFile | undefined> {
  try {
    const status = await stat(path);
    if (!status.isFile() || status.size > MAX_SOURCE_BYTES) return undefined;
    return decodeTextFile(await readFile(path));
  } catch {
    return undefined;
  }
}
