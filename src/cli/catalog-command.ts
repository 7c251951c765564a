import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { Catalog } from '../log/catalog';
import { CatalogStore } from '../log/catalog-store';
import { formatId, type Descriptor } from '../log/descriptor';
import { describeCollision } from '../log/event-text';
import { CatalogReader } from '../log/harvest/files';
import { withoutControls } from '../log/safe-text';
import { C_FILE } from '../source/extensions';
import { jsonLine } from './event-lines';
import { addOptions, type Flags } from './options';
import { print, warn } from './program';

const LINES_AT_ONCE = 1000;

export function addCatalogCommand(program: Command): void {
  addOptions(program.command('catalog'), ['source', 'json'])
    .description('list log descriptors')
    .argument('[path...]', 'build logs, ELF files, catalogues, source files or folders')
    .option('--save <file>', 'add them to a catalogue file, which is made if need be')
    .action(listCatalog);
}

async function listCatalog(given: string[], flags: Flags & { save?: string }): Promise<void> {
  const catalog = await readPaths([...given, ...(flags.messages ?? [])], flags.source);
  const listed = catalog.calls().filter((it) => ['auto', it.scheme].includes(flags.format));
  listed.sort((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1));
  for (const collision of catalog.collisions()) warn(describeCollision(collision));
  // Saving comes first, since a reader such as `head` may end the listing.
  if (flags.save) await new CatalogStore(flags.save, warn).sync(catalog);
  for (let from = 0; from < listed.length; from += LINES_AT_ONCE) {
    await print(
      listed
        .slice(from, from + LINES_AT_ONCE)
        .map(flags.json ? descriptorJson : textLine)
        .join(''),
    );
  }
}

async function readPaths(paths: string[], source: string): Promise<Catalog> {
  const catalog = new Catalog();
  const reader = new CatalogReader(catalog, warn);
  // Beside named paths, the source only adds to what a compiler told.
  const fromSource = await reader.readFolder(source);
  if (paths.length === 0) catalog.setSource(fromSource);
  if (paths.length === 0 && catalog.isEmpty) warn(`${resolve(source)} holds no log calls`);
  const counts = new Map<string, number>();
  for (const path of paths) {
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const inFile = C_FILE.test(path) ? await reader.readSource(path, path) : undefined;
    const found = isFolder ? [...(await reader.readFolder(path)).values()].flat() : inFile;
    if (!found) continue;
    catalog.add(found);
    counts.set(path, found.length);
  }
  const built = await reader.addFiles(paths.filter((path) => !counts.has(path)));
  for (const [path, count] of [...counts, ...built]) {
    if (count === 0) warn(`${path} holds no log descriptors`);
  }
  return catalog;
}

function textLine({ id, file, line, level, text }: Descriptor): string {
  const fields = [formatId(id), `${file}:${line}`, level, JSON.stringify(text)];
  return `${withoutControls(fields.filter(Boolean).join('  '))}\n`;
}

function descriptorJson({ scheme, id, file, line, level, text }: Descriptor): string {
  return jsonLine({ scheme, id, file, line, level, text });
}
