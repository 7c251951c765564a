export interface Token {
  kind: 'name' | 'number' | 'string' | 'char' | 'mark';
  /** As written, quotes included. */
  text: string;
  offset: number;
  /** From 1. */
  line: number;
  /** The number of the preprocessor directive that it stands in, counted from 1; else 0. */
  directive: number;
  /** For a token of a macro's body. Its own offset and line are then those of the definition. */
  use?: { macros: string[]; place: Place };
}

export interface Place {
  /** Offsets in the text. */
  start: number;
  end: number;
  /** From 1. */
  line: number;
  endLine: number;
}

const TOKEN = new RegExp(
  [
    /(\r\n?|\n)/,
    /([^\S\r\n]+|\\\r?\n|\/\/(?:\\\r?\n|[^\r\n])*|\/\*[^]*?(?:\*\/|$))/,
    /((?:u8)?R"(?<fence>[^\s()\\]{0,16})\([^]*?(?:\)\k<fence>"|$)|(?:u8)?"(?:\\\r?\n|\\.|[^"\\\r\n])*"?)/,
    /('(?:\\.|[^'\\\r\n]){1,12}')/,
    /([A-Za-z_$][\w$]*)/,
    /(\.?\d(?:[eEpP][+-]|'?[\w.])*)/,
    /::|->|==|##|[^]/,
  ]
    .map((part) => part.source)
    .join('|'),
  'g',
);

/** Splits C or C++ into tokens, without comments. It takes any text and expands nothing. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  let directives = 0;
  let directive = 0;
  for (const match of source.matchAll(TOKEN)) {
    const [text, lineEnd, blank, string, , char, name, number] = match;
    if (lineEnd) {
      directive = 0;
    } else if (!blank) {
      if (text === '#' && !directive) directive = ++directives;
      const kind = string ? 'string' : char ? 'char' : name ? 'name' : number ? 'number' : 'mark';
      tokens.push({ kind, text, offset: match.index, line, directive });
    }
    if (lineEnd) line++;
    else if (blank ?? string) line += text.match(/\r\n?|\n/g)?.length ?? 0;
  }
  return tokens;
}

export interface Bracketed {
  /** What stands between the commas. */
  items: Token[][];
  /** The index of the closing bracket. */
  close: number;
}

/** Bounds the work on a bracket that never closes. */
const MAX_BRACKETED_TOKENS = 20_000;

/** Reads the list whose opening bracket, of any kind, is at `open`. */
export function readBracketed(tokens: readonly Token[], open: number): Bracketed | undefined {
  const items: Token[][] = [];
  let from = open + 1;
  let depth = 0;
  for (let index = open; index < open + MAX_BRACKETED_TOKENS; index++) {
    const token = tokens[index];
    if (!token) break;
    if (token.kind !== 'mark') continue;
    if ('([{'.includes(token.text)) depth++;
    else if (')]}'.includes(token.text)) depth--;
    else if (token.text === ';' && depth === 1) break;
    if (depth === 0 || (depth === 1 && token.text === ',')) {
      if (index > from) items.push(tokens.slice(from, index));
      from = index + 1;
    }
    if (depth === 0) return { items, close: index };
  }
  return undefined;
}

export function spell(tokens: readonly Token[] = []): string {
  return tokens.map(({ text }) => text).join('');
}

/** From the first of these tokens to the last. What a macro made stands where the macro is used. */
export function placeOf(tokens: readonly Token[]): Place {
  const [first, last] = [tokens[0], tokens.at(-1)];
  return {
    start: first?.use?.place.start ?? first?.offset ?? 0,
    end: last?.use?.place.end ?? (last ? last.offset + last.text.length : 0),
    line: first?.use?.place.line ?? first?.line ?? 1,
    endLine: last?.use?.place.endLine ?? last?.line ?? 1,
  };
}

/** A token that the source does not have. */
export function made(text: string, kind: Token['kind'] = 'mark'): Token {
  return { kind, text, offset: 0, line: 1, directive: 0 };
}
