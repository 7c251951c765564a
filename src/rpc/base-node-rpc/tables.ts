import type { ProjectFile, ProtocolOptions } from '../protocol';
import { typeName } from '../signature';
import type { CommandTable, WireType } from './commands';
import { isTableFile, readTableFile } from './table-files';

export const PROJECT_FILE =
  /^(node\.py|(Commands|CommandProcessor|Properties)\.h|(config|state)\.proto)$/i;

/** What a board says it is. */
export interface Identity {
  name: string;
  version?: string;
}

/** The tables of the project, with the one that the user named first. */
export function readTables(
  { interfaceFile, projectFiles = [] }: ProtocolOptions,
  warn: (text: string) => void,
): CommandTable[] {
  const complete = (file: ProjectFile): CommandTable =>
    withSiblings(readTableFile(file), projectFiles);
  const named = interfaceFile ? [complete(interfaceFile)] : [];
  const found = projectFiles
    .filter((file) => /^(node\.py|commands\.h)$/.test(fileName(file)) && isTableFile(file))
    .flatMap((file) => {
      try {
        return [complete(file)];
      } catch (error) {
        warn((error as Error).message);
        return [];
      }
    });
  const headers = found.filter(({ nameIsGuess }) => !nameIsGuess);
  return [...named, ...found].map((table) => withOtherHalf(table, headers, found));
}

export function isFor(table: CommandTable, name: string): boolean {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, '');
  return table.name !== undefined && plain(table.name) === plain(name);
}

/** The best of the tables that bear the board's name. */
export function tableFor(
  tables: CommandTable[],
  { name, version }: Identity,
): CommandTable | undefined {
  const named = tables.filter((table) => isFor(table, name));
  return named.find((table) => version && table.version === version) ?? named[0];
}

/** Why the table may not be that of the board's firmware. */
export function doubtAbout(table: CommandTable, board: Identity): string | undefined {
  if (!table.name || !board.name) return undefined;
  const sameVersion = !table.version || !board.version || table.version === board.version;
  if (isFor(table, board.name) && sameVersion) return undefined;
  const spell = ({ name, version }: Partial<Identity>): string => [name, version].join(' ').trim();
  const doubt = table.nameIsGuess
    ? `Nothing shows that ${table.path} is for ${spell(board)}, which the board runs`
    : `${table.path} is for ${spell(table)}, but the board runs ${spell(board)}`;
  return `${doubt}. A table from another build runs the wrong commands.`;
}

export function fileName({ path }: ProjectFile): string {
  return (pathParts(path).at(-1) ?? '').toLowerCase();
}

export function pathParts(path = ''): string[] {
  return path.split(/[\\/]/);
}

/** The headers beside `Commands.h` give the build's name and version, and each name's case. */
function withSiblings(table: CommandTable, files: ProjectFile[]): CommandTable {
  const folder = pathParts(table.path).slice(0, -1);
  if (/\.py$/i.test(table.path ?? ''))
    return { ...table, name: folder.at(-1) ?? '.', nameIsGuess: true };
  const sibling = (name: string): string =>
    files.find(
      (it) => fileName(it) === name && pathParts(it.path).slice(0, -1).join() === folder.join(),
    )?.text ?? '';
  const defines = sibling('properties.h').matchAll(
    /#\s*define\s+BASE_NODE__(\w+)[ \t(]*"([^"\n]*)"/g,
  );
  const properties = new Map([...defines].map(([, key, value]) => [key, value]));
  const calls = sibling('commandprocessor.h').matchAll(/\bobj_\s*\.\s*(\w+)/g);
  const spellings = new Map([...calls].map(([, name = '']) => [name.toLowerCase(), name]));
  return {
    ...table,
    name: properties.get('PACKAGE_NAME') ?? table.name,
    version: properties.get('SOFTWARE_VERSION') ?? table.version,
    commands: table.commands.map((it) => ({ ...it, name: spellings.get(it.name) ?? it.name })),
  };
}

/** Only `Commands.h` knows `bool` and the build, and only `node.py` the offset width. */
function withOtherHalf(
  table: CommandTable,
  headers: CommandTable[],
  all: CommandTable[],
): CommandTable {
  const isTwin = (other: CommandTable): boolean => outline(other) === outline(table);
  const proxy = table.nameIsGuess ? table : all.find((it) => it.nameIsGuess && isTwin(it));
  const header = table.nameIsGuess ? headers.find(isTwin) : table;
  if (!proxy || !header) return table;
  return {
    ...header,
    path: table.path,
    offsetBytes: header.offsetBytes ?? proxy.offsetBytes,
    commands: header.commands.map((it, index) => ({
      ...it,
      name: proxy.commands[index]?.name ?? it.name,
    })),
  };
}

/** What both files say of a table. In `node.py` a `bool` is a `uint8`. */
function outline({ commands }: CommandTable): string {
  const spell = (type?: WireType): string =>
    type ? `${typeName(type.scalar).replace('bool', 'uint8')}${type.isArray ? '[]' : ''}` : '';
  const lines = commands.map(({ code, name, args, returns }) =>
    [code, name.toLowerCase(), spell(returns), ...args.map(({ type }) => spell(type))].join(' '),
  );
  return lines.join();
}
