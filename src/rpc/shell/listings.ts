import type { DeclaredCommand } from '../protocol';

const NAME = /^(?:\?|[A-Za-z_][\w.+=?/-]*)$/;
const MAX_LISTING_LINE = 1000;

/**
 * Reads a sketch's own help text, as a hint. By custom it has a heading, then an indented line a
 * command: `add <a> <b>  Sum two integers`. Without indentation, a name needs a mark behind it.
 */
export function readFreeListing(text: string): DeclaredCommand[] {
  const lines = text.split('\n').filter((line) => line.trim() && line.length <= MAX_LISTING_LINE);
  const indents = lines.map((line) => line.search(/\S/));
  const indent = indents.reduce((least, it) => (it > 0 && it < least ? it : least), Infinity);
  const entries =
    indent === Infinity
      ? lines.filter((line) =>
          /^\S+(?: or \S+)?(?: {2}|\t| - |: | [<[])\s*\S|^[a-z]\w*$/.test(line),
        )
      : lines.filter((_, index) => indents[index] === indent);
  const commands = new Map(entries.flatMap(readEntry).map((command) => [command.name, command]));
  return [...commands.values()];
}

function readEntry(line: string): DeclaredCommand[] {
  const [, names = '', rest = ''] =
    /^\s*(?:[-*] )?(\S+?(?:(?: or |, | \| )\S+?)*):?(?:\s+(.*))?$/.exec(line.trimEnd()) ?? [];
  const [, usage = '', description = ''] =
    /^((?:[<[][^>\]]*[>\]](?:\.\.\.)? ?)*)\s*(?:[-:] )?(.*)$/.exec(rest) ?? [];
  return names
    .split(/ or |, | \| /)
    .filter((name) => NAME.test(name))
    .map((name) => {
      const doc = [description, usage && `Usage: ${name} ${usage.trim()}`];
      return { name, doc: doc.filter(Boolean).join('\n') };
    });
}

const COMMANDER_HEADING = /^-+ Available commands -+$/m;

/** What follows the heading of Commander's `help`; nothing where a sketch has replaced that. */
export function commanderBody(text: string): string | undefined {
  const heading = COMMANDER_HEADING.exec(text);
  return heading ? text.slice(heading.index + heading[0].length + 1) : undefined;
}

/** Reads `help -d`. A description may hold colons and further lines, so the names must be known. */
export function readDescriptions(body: string, names: readonly string[]): DeclaredCommand[] {
  const docs = names.map((): string[] => []);
  let current = -1;
  for (const line of body.split('\n')) {
    const next = names[current + 1];
    const opens = next !== undefined && (line === `${next}:` || line.startsWith(`${next}: `));
    if (opens) current++;
    docs[current]?.push((opens ? line.slice(next.length + 1) : line).trim());
  }
  return names.map((name, index) => ({ name, doc: docs[index]?.join('\n').trim() }));
}
