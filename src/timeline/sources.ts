/** What a series plots. */
export interface Source {
  /** A field of messages and lines, or a watched variable or method. */
  kind: 'field' | 'watch';
  name: string;
  tag?: string;
  isXy?: true;
  /** Only lines of this wording. Without it, every line with such a field. */
  wording?: string;
  /** The format of the message that it was chosen in. */
  format?: string;
  /** The formats of other messages with such a field, which it leaves out. */
  except?: readonly string[];
}

const MAX_WORDING_IN_TITLE = 30;

export function sourceKey({ kind, name, tag, isXy, wording }: Source): string {
  return JSON.stringify([kind, name, tag, isXy, wording]);
}

/** Its name, and what tells it from others of that name, as in `temp (pump)`. */
export function sourceTitle(source: Source, all: readonly Source[]): string {
  const { kind, name, tag, wording } = source;
  const twins = all.filter((other) => other !== source && other.name === name);
  const notes = [
    kind === 'watch' && twins.length > 0 && 'watched',
    twins.some((other) => other.tag !== tag) && tag,
    wording !== undefined &&
      ownWords(
        wording,
        twins.flatMap((other) => other.wording ?? []),
      ),
  ].filter(Boolean);
  return notes.length > 0 ? `${name} (${notes.join(', ')})` : name;
}

function ownWords(wording: string, others: string[]): string {
  const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}_.°%]+/gu) ?? [];
  const theirs = others.map(wordsOf);
  const own = wordsOf(wording).filter((word) => theirs.some((words) => !words.includes(word)));
  const text = own.join(' ') || wording;
  return text.length > MAX_WORDING_IN_TITLE ? `${text.slice(0, MAX_WORDING_IN_TITLE)}…` : text;
}
