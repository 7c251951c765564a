import type { DeclaredCommand } from '../protocol';

const NAME = /^(?:\?|[A-Za-z_][\w.+=?/-]*)$/;
const MAX_LISTING_LINE = 1000;

/**
 * Reads a sketch's own help text, as a hint. Usually it has a heading, then an indented line a
 * command: `add <a> <b>  Sum two integers`. Without indentation, a name needs a mark behind it.
 */
export function readFreeListing(text: string): DeclaredCommand[] {
  const lines = text.split('\n').filter((line) => line.trim() && line.length <= MAX_LISTING_LINE);
  const inOneLine = lines.length === 1 && /^[\w ]*commands[\w ]*: (.+)$/i.exec(lines[0] ?? '')?.[1];
  if (inOneLine) return inOneLine.split(/[ ,|]+/).flatMap(readEntry);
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
    /^((?:[<[][^>\]]*[>\]]\.{0,3} ?)*)\s*(?:[-:] )?(.*)$/.exec(rest) ?? [];
  return names
    .split(/ or |, | \| /)
    .filter((name) => NAME.test(name))
    .map((name) => {
      const doc = [description, usage && `Usage: ${name} ${usage.trim()}`];
      return { name, doc: doc.filter(Boolean).join('\n') };
    });
}
