import type { LogLevel, PrintCall, Use, ValueType } from '../../../source/prints/model';

/** Loggers add these, so they tell nothing about which call printed a line. */
const LEVEL_WORD =
  /\b(?:err(?:or)?|warn(?:ing)?|wrn|info?|debug|dbg|fatal|trace|verbose|log|fail(?:ed)?|[EWIDV])\b/gi;

/** After many optional prints, each could follow each. Only the nearest nodes count. */
const MAX_FOLLOWING = 200;

/** One step in printing a line. A path of nodes up to an `end` is a line that the source can print. */
export class Node {
  private static count = 0;
  readonly id = Node.count++;
  text = '';
  type: ValueType = 'unknown';
  /** The least number of digits of a value. */
  digits = 0;
  use?: Use;
  isValue = false;
  isAdded = false;
  isParameter = false;
  /** It is printed by a function that the graph's own function calls. */
  isInHelper = false;
  readonly next: Node[] = [];
  private reached?: readonly Node[];
  private measured?: Measure;

  /** A `join` prints nothing: paths meet or part there. */
  constructor(
    readonly kind: 'text' | 'value' | 'end' | 'join',
    readonly call?: PrintCall,
  ) {}

  /** The nodes that can print next, texts first. Ask only once the graph is complete. */
  get following(): readonly Node[] {
    return (this.reached ??= reach(this.next, MAX_FOLLOWING).sort(
      (a, b) => Number(b.kind === 'text') - Number(a.kind === 'text'),
    ));
  }

  /** The graph's own function prints it, or has given its text to a helper. */
  get isOwn(): boolean {
    return this.isInHelper
      ? this.kind === 'text' && this.use?.depth === 0
      : this.call !== undefined;
  }

  get measure(): Measure {
    return (this.measured ??= measure(this));
  }
}

/** How much a node's text tells. */
export interface Measure {
  letters: number;
  /** Characters that are neither letters nor blank. */
  marks: number;
  /** It has a word that is more than a level, a unit or a name in brackets. */
  hasWord: boolean;
}

function measure({ text, call, use, isAdded }: Node): Measure {
  const count = (source: string, pattern: RegExp): number => source.match(pattern)?.length ?? 0;
  const withoutLevels = text.replace(LEVEL_WORD, '');
  const told = call?.isWrapped && !use && /^\P{L}*$/u.test(withoutLevels) ? '' : text;
  return {
    letters: isAdded ? 0 : count(told, /\p{L}/gu),
    marks: isAdded ? 0 : count(text, /[^\p{L}\s]/gu),
    hasWord: /\p{L}{3}/u.test(withoutLevels.replace(/\[[^[\]]*\]/g, '')),
  };
}

/** These nodes, with each join replaced by what follows it. */
function reach(nodes: readonly Node[], limit = Infinity): Node[] {
  const seen = new Set(nodes);
  for (const node of seen) {
    if (seen.size > limit) break;
    if (node.kind === 'join') for (const it of node.next) seen.add(it);
  }
  return [...seen].filter(({ kind }) => kind !== 'join');
}

/** Where a line can begin. Each has all fields, in one order, which keeps reading them fast. */
export interface Start {
  node: Node;
  /** For a message that comes after a logger's prefix. */
  logged?: { level?: LogLevel; tag?: string; mayBeBare?: boolean };
  /** The text is put into a buffer, and it is not known who prints that. */
  isStored?: boolean;
}

/** From the joins after which a line begins. A line that a helper prints alone is in the helper's graph. */
export function startsOf(beginnings: readonly Start[]): Start[] {
  const isPlain = ({ logged, isStored }: Start): boolean => !logged && !isStored;
  const plain = reach(beginnings.filter(isPlain).map(({ node }) => node));
  const starts = [
    ...plain
      .filter(({ kind }) => kind !== 'end')
      .map((node) => ({ node, logged: undefined, isStored: false })),
    ...beginnings.flatMap((it) =>
      isPlain(it)
        ? []
        : reach([it.node]).map((node) => ({ node, logged: it.logged, isStored: it.isStored })),
    ),
  ];
  if (!starts.some(({ node }) => node.isInHelper)) return starts;

  const before = new Map<Node, Node[]>(starts.map(({ node }) => [node, []]));
  for (const node of before.keys()) {
    for (const next of node.next) if (!before.get(next)?.push(node)) before.set(next, [node]);
  }
  const leadingToOwn = new Set([...before.keys()].filter(({ isOwn }) => isOwn));
  for (const node of leadingToOwn) for (const it of before.get(node) ?? []) leadingToOwn.add(it);
  return starts.filter(({ node }) => leadingToOwn.has(node));
}
