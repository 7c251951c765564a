import type { LogLevel, PrintCall, Use, ValueType } from '../../../source/prints/model';

/** Loggers add these, so they tell nothing about which call printed a line. */
const LEVEL_WORD =
  /\b(?:err(?:or)?|warn(?:ing)?|wrn|info?|debug|dbg|fatal|trace|verbose|log|fail(?:ed)?|[EWIDV])\b/gi;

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
    return (this.reached ??= reach(this.next).sort(
      (a, b) => Number(b.kind === 'text') - Number(a.kind === 'text'),
    ));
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
export function reach(nodes: readonly Node[]): Node[] {
  const seen = new Set(nodes);
  for (const node of seen) if (node.kind === 'join') for (const it of node.next) seen.add(it);
  return [...seen].filter(({ kind }) => kind !== 'join');
}

/** Where a line can begin. */
export interface Start {
  node: Node;
  /** For a message that comes after a logger's prefix. */
  logged?: { level?: LogLevel; tag?: string; mayBeBare?: boolean };
  /** The text is put into a buffer, and it is not known who prints that. */
  isStored?: boolean;
}
