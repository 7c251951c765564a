import { dirname, join } from 'node:path';
import { readSource } from './source-files';
import type { TextFile } from './text-file';

/** Of one source file's headers together. They are read again for each file that includes them. */
const MAX_HEADER_LENGTH = 128 * 1024;
const MAX_INCLUDES = 64;

const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*"([^"\r\n]+)"/gm;
/** The include path is the build's secret; these are where projects keep their own headers. */
const FOLDERS = ['.', '..', '../..'].flatMap((up) =>
  ['', 'include', 'inc', 'Inc'].map((name) => join(up, name)),
);

/** The nearby headers that a file includes in quotes, each after those that it includes itself. */
export async function readHeaders(path: string, file: TextFile): Promise<TextFile[]> {
  const headers: TextFile[] = [];
  const seen = new Set<string>();
  let room = MAX_HEADER_LENGTH;

  async function follow(from: string, { text }: TextFile): Promise<void> {
    for (const [, name = ''] of text.matchAll(INCLUDE)) {
      if (seen.has(name) || seen.size === MAX_INCLUDES) continue;
      seen.add(name);
      const found = await findHeader(from, name);
      if (!found || found.header.text.length > room) continue;
      room -= found.header.text.length;
      await follow(found.path, found.header);
      headers.push(found.header);
    }
  }

  await follow(path, file);
  return headers;
}

async function findHeader(
  from: string,
  name: string,
): Promise<{ path: string; header: TextFile } | undefined> {
  for (const folder of FOLDERS) {
    const path = join(dirname(from), folder, name);
    const header = await readSource(path);
    if (header) return { path, header };
  }
  return undefined;
}
