import { CERTAIN } from '../detect/model';
import type { DeclaredCommand, Protocol } from '../protocol';
import { ShellClient } from './client';
import { TEXT_PROBE } from './probe';
import type { Ask, Profile } from './profile';
import { cleanText } from './text';

const HEADING = /^-+ Available commands -+$/m;
const FAILURE =
  /^(?:Command '.*' not found!|Argument error!|The command contains piping)|(?:^|\n)Broken pipe!(?:\n|$)/;

/** What the buffer of the library's examples holds, and so that of most sketches. */
const EXAMPLE_BUFFER_BYTES = 19;

export const commander: Protocol = {
  id: 'commander',
  title: 'Commander-API',
  baudRate: 115200,
  readsSource: true,
  typedByHand: true,
  detection: {
    probe: TEXT_PROBE,
    recognise: (reply) => (isCommanderText(cleanText(reply)) ? CERTAIN : undefined),
    greeting: /(?:^|\n)\$: $|Commander/,
  },
  createClient: (context, options) =>
    new ShellClient(context, options, new Commander(options.variant)),
};

/** Whether this is text that the library itself prints. */
function isCommanderText(text: string): boolean {
  return HEADING.test(text) || /^Command '.*' not found!|^The command contains piping/m.test(text);
}

class Commander implements Profile {
  readonly delimiter = ' ';
  readonly listCommand = 'help';
  readonly alwaysAnswers = true;
  readonly failure = FAILURE;
  private longestKept = EXAMPLE_BUFFER_BYTES;

  /** `2.0`, `2` or `3`. The source gives a first guess, and the listing settles it. */
  constructor(private version = '2') {}

  get limit(): number {
    return this.version === '3' ? 40 : 29;
  }

  async readListing(reply: string, ask: Ask): Promise<DeclaredCommand[] | undefined> {
    const body = afterHeading(reply);
    if (body === undefined) return undefined;
    const names = [...new Set(body.split('\n').filter((line) => /^\S+$/.test(line)))];
    const described = afterHeading((await ask('help -d')) ?? '') ?? '';
    if (/^\n\S+: /.test(described)) this.version = '3';
    else if (described) this.version = described.startsWith('\n') ? '2' : '2.0';
    return readDescriptions(described, names);
  }

  objection(name: string, words: string[]): string | undefined {
    const line = [name, ...words].join(' ');
    const open = this.version === '3' ? line.replace(/"[^"]*"/g, '') : line;
    if (this.version === '2.0' || !open.includes('|')) return undefined;
    return 'the device takes | as a pipe, and would run a second command';
  }

  /** The complaint about an unknown name repeats as much of it as was kept. */
  async measure(length: number, ask: Ask): Promise<number | undefined> {
    if (length <= this.longestKept) return undefined;
    const kept = /Command '(~+)' not found/.exec((await ask('~'.repeat(length))) ?? '')?.[1]
      ?.length;
    this.longestKept = kept ?? this.longestKept;
    return kept;
  }
}

/** Nothing where a sketch has replaced `help`. */
function afterHeading(text: string): string | undefined {
  const heading = HEADING.exec(text);
  return heading ? text.slice(heading.index + heading[0].length + 1) : undefined;
}

/** Reads `help -d`. A description may hold colons and further lines, so the names must be known. */
function readDescriptions(body: string, names: readonly string[]): DeclaredCommand[] {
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
