import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { detached } from './c-literals';
import { mayLog } from './log-calls';
import { readSource } from './source-files';
import type { TextFile } from './text-file';

/** Of one source file's headers together. They are parsed again for each file that logs. */
const MAX_HEADER_LENGTH = 128 * 1024;
const MAX_HEADERS = 64;
const MAX_KEPT_LENGTH = 32 * 1024 * 1024;

const INCLUDE = /#(?<=^[ \t]*#)[ \t]*include[ \t]*(["<][^">\r\n]+)[">]/gm;
/** Only the build knows the include path. These are where projects keep their own headers. */
const FOLDERS = ['.', '..', '../..'].flatMap((up) =>
  ['', 'include', 'inc', 'Inc'].map((name) => join(up, name)),
);

export interface SourceFile extends TextFile {
  path: string;
  /** The paths of the headers that it includes itself. */
  includes: readonly string[];
}

interface Header {
  file: SourceFile;
  logs: boolean;
}

/** Reads files with their headers. It reads a header once, until `forget` is called. */
export class SourceReader {
  private readonly headers = new Map<string, Promise<Header | undefined>>();
  private readonly found = new Map<string, Promise<string | undefined>>();
  private readonly listings = new Map<string, Promise<Set<string>>>();
  /** By file name. Nothing for a name that several files have. */
  private readonly known = new Map<string, string | undefined>();
  private keptLength = 0;

  /** A header that is not near its user is sought among `paths`, the project's files. */
  constructor(
    private readonly macros: readonly string[],
    paths: readonly string[] = [],
  ) {
    for (const path of paths) {
      this.known.set(basename(path), this.known.has(basename(path)) ? undefined : path);
    }
  }

  /** What `findLogCalls` needs. Each header comes after those that it includes. */
  async read(path: string): Promise<{ file: SourceFile; headers: TextFile[] } | undefined> {
    const own = await this.load(path);
    if (!own) return undefined;
    // The nearest first, so that an SDK's headers leave room for the project's.
    const taken = new Map<string, Header>();
    const waiting = new Set(own.file.includes);
    let room = MAX_HEADER_LENGTH;
    for (const next of waiting) {
      const header = next !== path && (await once(this.headers, next, () => this.loadHeader(next)));
      if (!header || header.file.text.length > room) continue;
      room -= header.file.text.length;
      if (taken.set(next, header).size === MAX_HEADERS) break;
      for (const it of header.file.includes) waiting.add(it);
    }
    const inOrder = ({ file }: Header): TextFile[] =>
      file.includes.flatMap((it) => {
        const header = taken.get(it);
        return header && taken.delete(it) ? [...inOrder(header), header.file] : [];
      });
    const logs = [own, ...taken.values()].some((it) => it.logs);
    return { file: own.file, headers: logs ? inOrder(own) : [] };
  }

  /** Call it when a file has changed. */
  forget(): void {
    for (const kept of [this.headers, this.found, this.listings]) kept.clear();
    this.keptLength = 0;
  }

  private async loadHeader(path: string): Promise<Header | undefined> {
    const header = await this.load(path, MAX_HEADER_LENGTH);
    if ((this.keptLength += header?.file.text.length ?? 0) > MAX_KEPT_LENGTH) this.forget();
    return header;
  }

  private async load(path: string, maxBytes?: number): Promise<Header | undefined> {
    const file = await readSource(path, maxBytes);
    if (!file) return undefined;
    const [folder, includes] = [dirname(path), [] as string[]];
    for (const [, name = ''] of file.text.matchAll(INCLUDE)) {
      const found = await once(this.found, detached(`${folder}\0${name}`), () =>
        this.find(folder, name),
      );
      if (found && includes.push(found) === MAX_HEADERS) break;
    }
    return { file: { ...file, path, includes }, logs: mayLog(file, this.macros) };
  }

  /** `spelled` starts with its quote or `<`. Only a name in quotes is sought nearby. */
  private async find(from: string, spelled: string): Promise<string | undefined> {
    const name = spelled.slice(1);
    for (const folder of spelled.startsWith('"') ? FOLDERS : []) {
      const path = join(from, folder, name);
      const list = async (): Promise<Set<string>> =>
        new Set((await readdir(dirname(path)).catch(() => [])).map((it) => it.toLowerCase()));
      if ((await once(this.listings, dirname(path), list)).has(basename(path).toLowerCase()))
        return path;
    }
    const path = this.known.get(basename(name));
    return path?.endsWith(join('/', name)) ? path : undefined;
  }
}

function once<Value>(kept: Map<string, Value>, key: string, make: () => Value): Value {
  if (!kept.has(key)) kept.set(key, make());
  return kept.get(key) as Value;
}
