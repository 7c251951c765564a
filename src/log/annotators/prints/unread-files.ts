/** A text's key is made of its first words, up to this many. */
const KEY_WORDS = 4;
const MAX_KEYS = 500_000;
/** A key that more files have tells too little to read them all for it. */
const MAX_FILES_FOR_KEY = 8;
/** With more unread files, a line without a word is too likely to be from one of them. */
const MANY_FILES = 200;

const LITERAL = /"((?:\\.|[^"\\\n]){3,300})"/g;
/** What parts a literal into runs of fixed text: a conversion or an escape. */
const GAP = /%[-+ #\d.*]*[hljztL]*[a-zA-Z]?|\\(?:x[\da-fA-F]+|.)/;
const TOO_COMMON = 'too common';

/** Knows which of the files that have not been parsed may print a line, by the words in their literals. */
export class UnreadFiles {
  private readonly names = new Set<string>();
  private readonly byKey = new Map<number, string[] | typeof TOO_COMMON>();

  get isEmpty(): boolean {
    return this.names.size === 0;
  }

  add(name: string, text: string): void {
    this.names.add(name);
    for (const [, literal = ''] of text.matchAll(LITERAL)) {
      const key = keyOf(literal.split(GAP).reduce((a, b) => (b.length > a.length ? b : a)));
      if (key === undefined || literal.endsWith('.h')) continue;
      const files = this.byKey.get(key);
      if (!files && this.byKey.size < MAX_KEYS) this.byKey.set(key, [name]);
      if (!files || files === TOO_COMMON || files.includes(name)) continue;
      if (files.push(name) > MAX_FILES_FOR_KEY) this.byKey.set(key, TOO_COMMON);
    }
  }

  delete(name: string): void {
    this.names.delete(name);
  }

  /** The files that have a literal whose key is on this line. Those with the longest keys come first. */
  mayPrint(line: string): string[] {
    const words = wordHashes(line);
    const found: string[][] = [];
    for (let first = 0; first < words.length; first++) {
      for (let count = 1, key = 0; count <= KEY_WORDS && first + count <= words.length; count++) {
        const files = this.byKey.get((key = mix(key, words[first + count - 1] as number)));
        // In an SDK, nearly every word is some file's whole literal.
        if (!files || files === TOO_COMMON || (count === 1 && this.names.size > MANY_FILES))
          continue;
        for (const name of files) if (this.names.has(name)) (found[count] ??= []).push(name);
      }
    }
    return found.length ? [...new Set(found.reverse().flat())] : [];
  }

  /** Whether a call with this text may have a twin in one of them. */
  mayHave(text: string): boolean {
    const key = keyOf(text);
    if (key === undefined) return this.names.size > MANY_FILES;
    const files = this.byKey.get(key);
    if (!files) return this.byKey.size === MAX_KEYS;
    return files === TOO_COMMON || files.some((name) => this.names.has(name));
  }
}

function keyOf(text: string): number | undefined {
  const words = wordHashes(text).slice(0, KEY_WORDS);
  return words.length ? words.reduce(mix, 0) : undefined;
}

/** Of each run of two or more letters. */
function wordHashes(text: string): number[] {
  const hashes: number[] = [];
  for (let at = 0, hash = 0, length = 0; at <= text.length; at++) {
    const letter = (text.charCodeAt(at) | 0x20) - 0x61;
    if (letter >= 0 && letter < 26) {
      hash = mix(hash, letter + 1);
      length++;
    } else {
      if (length > 1) hashes.push(hash);
      hash = length = 0;
    }
  }
  return hashes;
}

/** Stays a small integer, which a map holds without an allocation. */
function mix(hash: number, part: number): number {
  return (Math.imul(hash, 0x01000193) + part) & 0x3fffffff;
}
