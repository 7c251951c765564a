import { readFile, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { ProjectFile } from '../rpc/protocol';
import { SOURCE_EXTENSIONS } from '../source/extensions';
import { mayUseLibrary } from '../source/registrations/scan';
import { listFiles, readAhead, readSource } from '../source/source-files';
import { decodeTextFile } from '../source/text-file';

/** How many files count as the shallowest. In a folder too large to list, no others are read. */
const MAX_FILES = 2000;
const MAX_TOTAL_LENGTH = 32 * 1024 * 1024;
const MAX_INTERFACE_BYTES = 16 * 1024 * 1024;

const SOURCE_FILE = new RegExp(`\\.(?:${SOURCE_EXTENSIONS.join('|')})$`, 'i');
const LIBRARY_FILE = /^library\.(?:properties|json)$/;
const EXAMPLES = /\/(?:examples|extras|test)(?=\/)/g;
/** An installed package is the host's, such as another client of these protocols. */
const PYTHON_PACKAGES = /(?:^|\/)(?:site|dist)-packages\//;

/**
 * The sources under these folders that may use a library, and the files whose names fit one of the
 * patterns. Of other sources, which can only hold handlers: those beside them, and the shallowest.
 */
export async function readProjectFiles(
  folders: readonly string[],
  patterns: readonly RegExp[],
): Promise<ProjectFile[]> {
  const paths = (await Promise.all(folders.map((it) => projectPaths(it, patterns)))).flat();
  const texts = new Map<string, string>();
  let length = 0;
  const keep = async (some: string[], wants: (file: ProjectFile) => boolean): Promise<void> => {
    for await (const [path, file] of readAhead(some, (it) => readSource(it))) {
      if (!file || !wants({ path, text: file.text })) continue;
      if ((length += file.text.length) > MAX_TOTAL_LENGTH) return;
      texts.set(path, file.text);
    }
  };
  await keep(
    paths,
    (it) => patterns.some((name) => name.test(basename(it.path))) || mayUseLibrary(it),
  );
  const used = new Set([...texts.keys()].map(dirname));
  const near = [...paths.filter((it) => used.has(dirname(it))), ...paths.slice(0, MAX_FILES)];
  await keep(
    [...new Set(near)].filter((it) => !texts.has(it)),
    () => true,
  );
  return paths.flatMap((path) => (texts.has(path) ? { path, text: texts.get(path) ?? '' } : []));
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
  const names = [SOURCE_FILE, LIBRARY_FILE, ...patterns];
  const wanted = new RegExp(names.map(({ source }) => source).join('|'), 'i');
  const { files, complete } = await listFiles(root, wanted).catch((error: Error) => {
    throw new Error(`cannot read the source folder ${root}: ${error.message}`);
  });
  // JSON matters only as the configuration of Cerebrum's templates.
  const hasTemplates = files.some((path) => path.endsWith('.c.tp'));
  const isSource = (path: string): boolean =>
    SOURCE_FILE.test(path) && (hasTemplates || !/\.json$/i.test(path));
  // The examples of a library that was copied into the project are not its firmware.
  const libraries = new Set(files.filter((it) => LIBRARY_FILE.test(basename(it))).map(dirname));
  const isExample = (path: string): boolean =>
    [...path.matchAll(EXAMPLES)].some(({ index }) => libraries.has(path.slice(0, index)));
  return files
    .filter((path) => isSource(path) || patterns.some((it) => it.test(basename(path))))
    .filter((path) => !PYTHON_PACKAGES.test(path) && !isExample(path))
    .slice(0, complete ? undefined : MAX_FILES)
    .map((path) => join(root, path));
}
