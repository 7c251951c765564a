import { stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { ElfError, ElfFile } from '../../elf/elf-file';
import { fileError } from '../../file-error';
import { C_FILE, LINKED_FILE } from '../../source/extensions';
import { SourceReader } from '../../source/headers';
import { listFiles, readAhead } from '../../source/source-files';
import { buildId } from '../build';
import { Catalog } from '../catalog';
import { parseCatalog } from '../catalog-file';
import type { Pragma } from '../describer';
import type { Descriptor } from '../descriptor';
import { MAX_DESCRIPTOR_BYTES } from './build-log';
import { BuildOutput } from './build-output';
import { describeElf, Harvester, LOG_MACROS } from './harvester';
import { openMessagesFile, type MessagesFile } from './messages-file';

/** The memory that one build log's distinct descriptors may take, and what one takes beside its text. */
export const MAX_LOG_DESCRIPTOR_BYTES = 128 * 1024 * 1024;
const DESCRIPTOR_BYTES = 128;

export interface CatalogSources {
  /** Build logs, ELF files and saved catalogues. */
  messages?: readonly string[];
  /** A folder of source files. */
  source?: string;
  warn?: (text: string) => void;
}

export async function loadCatalog({
  messages = [],
  source,
  warn,
}: CatalogSources): Promise<Catalog> {
  const reader = new CatalogReader(new Catalog(), warn);
  if (source) reader.catalog.setSource(await reader.readFolder(source));
  for (const [path, count] of await reader.addFiles(messages)) {
    if (count === 0 && !reader.programs.has(path)) warn?.(`${path} holds no log descriptors`);
  }
  return reader.catalog;
}

/** Fills a catalogue from files. */
export class CatalogReader {
  /** The paths of the ELF files that a crash can be decoded with. */
  readonly programs = new Set<string>();
  private readonly harvester = new Harvester();
  private readonly sourcePaths = new Set<string>();
  private sources = new SourceReader(LOG_MACROS);

  constructor(
    readonly catalog: Catalog,
    private readonly warn?: (text: string) => void,
  ) {}

  /** The descriptors of each source file, by its name: by default its path below the folder. */
  async readFolder(
    folder: string,
    nameOf?: (path: string) => string,
  ): Promise<Map<string, Descriptor[]>> {
    const { complete, folders, ...listed } = await listFiles(folder, LINKED_FILE).catch((error) => {
      throw fileError('read the folder', folder, error);
    });
    if (!complete) this.warn?.(`read the source in only the first ${folders} folders of ${folder}`);
    const files = listed.files.filter((file) => C_FILE.test(file));
    for (const file of files) this.sourcePaths.add(join(folder, file));
    this.sources = new SourceReader(LOG_MACROS, [...this.sourcePaths]);
    const found = new Map<string, Descriptor[]>();
    for await (const [file, read] of readAhead(files, (it) =>
      this.sources.read(join(folder, it)),
    )) {
      const name = nameOf?.(join(folder, file)) ?? file;
      this.catalog.prints.setFile(name, read?.file);
      if (read) found.set(name, this.harvester.fromSource(name, read.file, read.headers));
    }
    this.sources.forget();
    for (const file of listed.files)
      if (!C_FILE.test(file)) found.set(nameOf?.(join(folder, file)) ?? file, []);
    return found;
  }

  /** `name` is what the descriptors call the file. Nothing if it is gone or cannot be read. */
  async readSource(path: string, name: string): Promise<Descriptor[] | undefined> {
    const read = await this.sources.read(path);
    this.sources.forget();
    this.catalog.prints.setFile(name, read?.file);
    const found = this.harvester.fromSource(
      name,
      read?.file ?? { text: '', encoding: 'utf8' },
      read?.headers,
    );
    return read && found;
  }

  /** Of a build that is running now. Gives the number of its descriptors. */
  addPragmas(pragmas: readonly Pragma[]): number {
    const descriptors = this.harvester.fromPragmas(pragmas);
    this.catalog.add(descriptors);
    return descriptors.length;
  }

  /** Build logs, ELF files and catalogues. Gives the number of descriptors in each that was read. */
  async addFiles(
    paths: readonly string[],
    failed?: (error: Error) => void,
  ): Promise<Map<string, number>> {
    const counts = new Map<string, number>();
    const elves: [string, MessagesFile][] = [];
    const attempt = (path: string, work: () => Promise<unknown>): Promise<unknown> =>
      work().catch((cause) => {
        const error = fileError('read', path, cause);
        return failed ? failed(error) : Promise.reject(error);
      });
    for (const path of paths) {
      await attempt(path, async () => {
        const file = await openMessagesFile(path);
        // An ELF file may need the texts of its build's log.
        return file.kind === 'elf'
          ? elves.push([path, file])
          : counts.set(path, await this.add(path, file));
      });
    }
    for (const [path, file] of elves)
      await attempt(path, async () => counts.set(path, await this.add(path, file)));
    return counts;
  }

  private async add(path: string, file: MessagesFile): Promise<number> {
    const { catalog } = this;
    if (file.kind === 'catalog') {
      const stored = parseCatalog(await file.content());
      catalog.merge(stored);
      return stored.builds.reduce((sum, it) => sum + it.descriptors.length, stored.source.length);
    }
    const status = await stat(path);
    const at = status.isFile() ? status.mtimeMs : Date.now();
    const id = buildId(resolve(path), [at, status.size]);
    const content = file.kind === 'elf' ? await file.content() : undefined;
    const hasSymbols = content && catalog.programs.add(path, at, content);
    if (hasSymbols) this.programs.add(path);
    const known = catalog.builds.find((build) => build.id === id);
    if (known) return known.descriptors.length;

    let isNamed = false;
    const tooLong = (): void => {
      const limit = `the limit of ${MAX_DESCRIPTOR_BYTES / 1024} KB`;
      if (!isNamed) this.warn?.(`${path} has descriptors over ${limit}, which are left out`);
      isNamed = true;
    };
    const descriptors =
      file.kind === 'log'
        ? await this.readLog(file.pieces(), at, tooLong)
        : this.readElf(path, content as Buffer, at, tooLong);
    catalog.add(descriptors, { id, name: path, at });
    return descriptors.length;
  }

  private readElf(path: string, content: Buffer, at: number, tooLong: () => void): Descriptor[] {
    const recorded = describeElf(content, tooLong);
    try {
      return [
        ...recorded,
        ...this.harvester.fromDebugInfo(new ElfFile(content), recorded, at, this.catalog),
      ];
    } catch (error) {
      if (!(error instanceof ElfError)) throw error;
      this.warn?.(`cannot read the debug information of ${path}: ${error.message}`);
      return recorded;
    }
  }

  private async readLog(
    pieces: AsyncIterable<string>,
    at: number,
    tooLong: () => void,
  ): Promise<Descriptor[]> {
    const output = new BuildOutput(undefined, tooLong);
    const found: Descriptor[] = [];
    const lastWithId = new Map<number, Descriptor>();
    /** Only those that share an id need a key. */
    const twins = new Set<string>();
    const keyOf = ({ id, line, file, types }: Descriptor): string => [id, line, file, types].join();
    let bytes = 0;
    const take = (pragmas: Pragma[]): void => {
      for (const it of this.harvester.fromPragmas(pragmas, at)) {
        const twin = lastWithId.get(it.id | 0);
        if (twin && twins.add(keyOf(twin)).has(keyOf(it))) continue;
        lastWithId.set(it.id | 0, it);
        found.push(it);
        for (const { text } of [it, ...(it.alternatives ?? [])])
          bytes += DESCRIPTOR_BYTES + text.length;
      }
      if (bytes <= MAX_LOG_DESCRIPTOR_BYTES) return;
      throw new Error(
        `its descriptors are over the limit of ${MAX_LOG_DESCRIPTOR_BYTES / 2 ** 20} MB`,
      );
    };
    for await (const piece of pieces) take(output.push(piece));
    take(output.end());
    return found;
  }
}
