import { readFile, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { ProjectFile } from '../rpc/protocol';
import { SOURCE_EXTENSIONS } from '../source/extensions';
import { listFiles, readSource } from '../source/source-files';
import { decodeTextFile } from '../source/text-file';

/** The default source folder is the current one, which may be a whole disk. The nearest count. */
const MAX_FILES = 2000;
const MAX_TOTAL_LENGTH = 32 * 1024 * 1024;
const MAX_INTERFACE_BYTES = 16 * 1024 * 1024;

const SOURCE_FILE = new RegExp(`\\.(?:${SOURCE_EXTENSIONS.join('|')})$`, 'i');
/** An installed package is the host's, such as another client of these protocols. */
const PYTHON_PACKAGES = /(?:^|\/)(?:site|dist)-packages\//;

/** The sources under these folders, and the files whose names fit one of the patterns. */
export async function readProjectFiles(
  folders: readonly string[],
  patterns: readonly RegExp[],
): Promise<ProjectFile[]> {
  const paths = await Promise.all(folders.map((folder) => projectPaths(folder, patterns)));
  const files: ProjectFile[] = [];
  let length = 0;
  for (const path of paths.flat().slice(0, MAX_FILES)) {
    const { text } = (await readSource(path)) ?? {};
    if (text === undefined) continue;
    if ((length += text.length) > MAX_TOTAL_LENGTH) break;
    files.push({ path, text });
  }
  return files;
}

export async function readInterfaceFile(path: string): Promise<ProjectFile> {
  const status = await stat(path).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error(`${path}: no such file`) : error;
  });
  if (!status.isFile()) throw new Error(`${path} is not a file`);
  if (status.size > MAX_INTERFACE_BYTES) {
    throw new Error(`${path} is larger than ${MAX_INTERFACE_BYTES} bytes`);
  }
  return { path, text: decodeTextFile(await readFile(path)).text };
}

async function projectPaths(root: string, patterns: readonly RegExp[]): Promise<string[]> {
  const { files } = await listFiles(root, /./).catch((error: Error) => {
    throw new Error(`cannot read the source folder ${root}: ${error.message}`);
  });
  // JSON matters only as the configuration of Cerebrum's templates.
  const hasTemplates = files.some((path) => path.endsWith('.c.tp'));
  const isSource = (path: string): boolean =>
    SOURCE_FILE.test(path) && (hasTemplates || !/\.json$/i.test(path));
  // The examples of a library that was copied into the project are not its firmware.
  const examples = files
    .filter((path) => /\/library\.(?:properties|json)$/.test(path))
    .flatMap((path) => ['examples', 'extras', 'test'].map((it) => `${dirname(path)}/${it}/`));
  return files
    .filter((path) => isSource(path) || patterns.some((it) => it.test(basename(path))))
    .filter((path) => !PYTHON_PACKAGES.test(path) && !examples.some((it) => path.startsWith(it)))
    .map((path) => join(root, path));
}
