import { type Reference, type Registration, type Scanner, type SourceText } from './model';

/** Each counts once for every member that is made from its template. */
const MAX_ENTRIES = 100;
const MAX_MEMBERS = 1000;

const TEMPLATE_CALL =
  /\$\{\s*(module_callback|modulevar|getter|setter)\(\s*["'](\w+)["']\s*([,)])/g;

/**
 * A module's template (`spi.c.tp`) spells out functions and properties. The build's configuration
 * names the members that are made from it, and so the first half of each name.
 */
export const cerebrumScanner: Scanner<SourceText> = {
  protocol: 'cerebrum',
  sign: /module_callback|modulevar|[gs]etter\(|"members"/,
  scan({ path, text }) {
    const module = /([^\\/]+)\.c\.tp$/.exec(path)?.[1];
    if (!module) return { used: false, registrations: [], references: members(text) };
    const found = templateEntries(text);
    return { used: found.length > 0, registrations: [], spelledOut: new Map([[module, found]]) };
  },
};

function templateEntries(text: string): Registration[] {
  const found: Registration[] = [];
  let [line, counted] = [1, 0];
  // Only `##` hides a call from the generator: it runs inside C comments too.
  const active = text.replace(/^[ \t]*##.*/gm, (comment) => ' '.repeat(comment.length));
  for (const { 0: call, 1: maker, 2: name = '', 3: next, index } of active.matchAll(
    TEMPLATE_CALL,
  )) {
    if (found.length === MAX_ENTRIES) break;
    // With a name alone, `modulevar` only spells the variable.
    if (maker === 'modulevar' && next === ')') continue;
    line += text.slice(counted, index).match(/\r\n?|\n/g)?.length ?? 0;
    counted = index;
    const kind = maker === 'module_callback' ? 'method' : 'variable';
    found.push({
      kind,
      name,
      doc: '',
      place: { start: index, end: index + call.length, line, endLine: line },
    });
  }
  return found;
}

function members(text: string): Reference[] {
  if (!text.includes('"members"')) return [];
  try {
    const config = JSON.parse(text) as { members: Record<string, { type: unknown }> };
    return Object.entries(config.members)
      .slice(0, MAX_MEMBERS)
      .map(([name, { type }]) => ({
        symbol: String(type),
        prefix: `${name}.`,
      }));
  } catch {
    // Any JSON file of the workspace comes by here.
    return [];
  }
}
