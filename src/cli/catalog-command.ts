import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { Catalog } from '../log/catalog';
import { CatalogStore } from '../log/catalog-store';
import { formatId, type Descriptor } from '../log/descriptor';
import { describeCollision } from '../log/event-text';
import { readMessagesFile, readSourceFile, readSourceFolder } from '../log/harvest/files';
import { Harvester } from '../log/harvest/harvester';
import { withoutControls } from '../log/safe-text';
import { C_FILE } from '../source/extensions';
import { fileName } from '../source/paths';
import { jsonLine } from './event-lines';
import { addOptions, type Flags } from './options';
import { warn } from './program';

export function addCatalogCommand(program: Command): void {
  addOptions(program.command('catalog'), ['source', 'json'])
    .description('list log descriptors')
    .argument('[path...]', 'build logs, ELF files, catalogues, source files or folders')
    .option('--save <file>', 'add them to a catalogue file, which is made if need be')
    .action(listCatalog);
}

async function listCatalog(given: string[], flags: Flags & { save?: string }): Promise<void> {
  const paths = [...given, ...(flags.messages ?? [])];
  const harvester = new Harvester();
  // Beside named paths, the source only mends what a compiler mangled.
  const fromSource = await readSourceFolder(flags.source, harvester, warn);
  const catalog = new Catalog(paths.length ? [] : fromSource);
  if (paths.length === 0 && catalog.isEmpty) warn(`${resolve(flags.source)} holds no log calls`);
  for (const path of paths) {
    const found = await readPath(path, harvester);
    if (found.length === 0) warn(`${path} holds no log descriptors`);
    catalog.add(found);
  }
  const listed = distinctCalls(catalog).filter((it) => ['auto', it.scheme].includes(flags.format));
  process.stdout.write(listed.map(flags.json ? descriptorJson : textLine).join(''));
  for (const collision of harvester.collisions(catalog)) warn(describeCollision(collision));
  if (flags.save) await new CatalogStore(flags.save, warn).sync(catalog);
}

async function readPath(path: string, harvester: Harvester): Promise<Descriptor[]> {
  const status = await stat(path).catch(() => undefined);
  if (status?.isDirectory()) return readSourceFolder(path, harvester, warn);
  const source = C_FILE.test(path) ? await readSourceFile(path, path, harvester) : undefined;
  if (source) return source;
  const { descriptors, pragmas } = await readMessagesFile(path, warn);
  return [...descriptors, ...harvester.fromPragmas(pragmas)];
}

/** A call that both the source and a build told of is listed once. */
function distinctCalls(catalog: Catalog): Descriptor[] {
  const isBestOrigin = ({ scheme, id, file, text, origin }: Descriptor): boolean =>
    catalog.find(scheme, id).find((it) => it.text === text && fileName(it.file) === fileName(file))
      ?.origin === origin;
  return catalog
    .all()
    .filter(isBestOrigin)
    .sort((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1));
}

function textLine({ id, file, line, level, text }: Descriptor): string {
  const fields = [formatId(id), `${file}:${line}`, level, JSON.stringify(text)];
  return `${withoutControls(fields.filter(Boolean).join('  '))}\n`;
}

function descriptorJson({ scheme, id, file, line, level, text }: Descriptor): string {
  return jsonLine({ scheme, id, file, line, level, text });
}
