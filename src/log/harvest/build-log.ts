import type { Pragma } from '../describer';
import { joinLiterals, skeleton } from './format-text';

/* Reads `#pragma message` texts out of a build's output. All strings are bytes, one a character. */

/** A longer line is no descriptor. */
export const MAX_DESCRIPTOR_BYTES = 16_384;
/** How far a message that holds line ends is followed. */
const MAX_LINES = 40;
/** Of other jobs, between a message that seems to have ended and its real closing quote. */
const MAX_LINES_BETWEEN = 2;

const QUOTES = [...`'"’‘”“»«›‹」』`].map((quote) => Buffer.from(quote).toString('latin1'));
/** In UTF-8, in Windows code pages, and as PowerShell garbles UTF-8's. French pads them. */
const CLOSING_QUOTE = `(?:${QUOTES.join('|')}|[\\x92-\\x94\\xab\\xbb]|\\xce\\x93\\xc3\\x87\\xc3\\x96)`;
const PADDING = '(?: |\\xc2?\\xa0|\\xe2\\x80\\xaf)';
const ENDS_QUOTE = new RegExp(`${CLOSING_QUOTE}$`);
const ENDS_PADDED_QUOTE = new RegExp(`${PADDING}?${CLOSING_QUOTE}$`);
const OPENS_QUOTE = new RegExp(`(?:['"\`\\x80-\\xff])(${PADDING})?$`);
const GCC_MARK = new RegExp(`#pragma message${PADDING}?(?:: |\\xef\\xbc\\x9a ?)`);
const CLANG_MARK = / \[(?:-Werror,)?-W#pragma-messages\][ \t]*$/;
const PLACE = /^(.+?):(\d{1,9}):/;
const DIAGNOSTIC = /^(?:[A-Za-z]:)?[^:]+:\d+:\d+: |^(?:In file included| +) from \S|^\S+: In /;
const OTHER_TOOL =
  /^(?:g?make(?:\[\d+\])?: |\[ *\d+(?:%|\/\d+)\] |\S*(?:gcc|g\+\+|clang) .*-|Compiling )/;
const CARET = /^ *(?:\| *)?[~ ]*\^[~ ]*$/;

/* eslint-disable no-control-regex -- colour codes */
const GCC_COLOUR = /\x1b\[[\d;]*m\x1b\[K/g;
const ANY_ESCAPE = /\x1b\[[\d;?]*[A-Za-z]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)/g;
const TRAILING_ESCAPES = /(?:\x1b\[[\d;]*[mK]){1,8}$/;
const MAY_BE_MANGLED = /[\x1b\r\n]|[ \t]$/;
const COLOUR_WITHOUT_ESCAPE = /(?<!\x1b)\[[\d;]*m/g;
/* eslint-enable no-control-regex */

/** Calls `tooLong` for each message that it passes over for its length. */
export function findPragmas(given: string, tooLong?: () => void): Pragma[] {
  const log = given.includes('\n') ? given : given.replaceAll('\r', '\n');
  const pragmas: Pragma[] = [];
  for (let hit = log.indexOf('#pragma'); hit >= 0;) {
    const start = log.lastIndexOf('\n', hit) + 1;
    const end = lineEnd(log, hit);
    if (end - start <= MAX_DESCRIPTOR_BYTES) {
      const [first = '', ...others] = readClang(log, start, end) ?? readGcc(log, start, end) ?? [];
      const [place, file = '', line] = PLACE.exec(first) ?? [];
      if (place) {
        const readings = [...new Set([first, ...others])].map((it) => it.slice(place.length));
        pragmas.push({ file, line: Number(line), readings });
      }
    } else if (/^#pragma[ -]message/.test(log.slice(hit, end))) {
      tooLong?.();
    }
    hit = log.indexOf('#pragma', end);
  }
  return pragmas;
}

function readClang(log: string, start: number, end: number): string[] | undefined {
  const plain = (text: string): string => text.replace(ANY_ESCAPE, '').replace(/\r(?=\n|$)/g, '');
  let message = plain(log.slice(start, end));
  if (!CLANG_MARK.test(message)) return undefined;
  // Newer versions keep line ends, and spell other control characters out.
  for (let lines = 0; start > 0 && lines < MAX_LINES && !/\b(?:warning|error): /.test(message);) {
    const previous = log.lastIndexOf('\n', start - 2) + 1;
    message = plain(log.slice(previous, start).slice(-MAX_DESCRIPTOR_BYTES)) + message;
    [start, lines] = [previous, lines + 1];
  }
  const said = /\b(?:warning|error): ([^]*)/.exec(message)?.[1]?.replace(CLANG_MARK, '');
  if (said === undefined) return undefined;
  const text = said.replace(/<U\+00([01][\dA-F])>/g, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  // Version 14 drops control and non-ASCII bytes, but may quote the expanded pragma in a note.
  for (const line of linesAfter(log, end)) {
    if (line.includes('#pragma-messages')) break;
    const literals = /^[ \d|]*message ?\(?(".*")\)?$/.exec(plain(line))?.[1];
    const exact = literals && joinLiterals(literals);
    if (exact && skeleton(exact) === skeleton(text)) return [exact];
  }
  const coloured = text.replace(COLOUR_WITHOUT_ESCAPE, '\x1b$&');
  return [text, coloured].flatMap((it) => [it, `${it}\n`, `${it}\r\n`]);
}

function readGcc(log: string, start: number, end: number): string[] | undefined {
  const line = log.slice(start, end).replace(GCC_COLOUR, '');
  const mark = GCC_MARK.exec(line);
  if (!mark) return undefined;
  const before = line.slice(0, mark.index);
  const first = line.slice(mark.index + mark[0].length);
  const opening = OPENS_QUOTE.exec(before.replace(ANY_ESCAPE, ''));
  const rest = linesAfter(log, end);
  const texts = opening
    ? readQuoted(first, rest, opening[1] ? ENDS_PADDED_QUOTE : ENDS_QUOTE)
    : readBare(first, rest);
  // The usual text is one plain line, and has one reading.
  if (texts.length === 1 && !MAY_BE_MANGLED.test(texts[0] as string)) return texts;
  // Colour that gcc did not add is the format's own, unless a build tool painted the whole line.
  const unpainted = texts.map((text) => text.replace(ANY_ESCAPE, ''));
  const readings = before.includes('\x1b[') ? [...unpainted, ...texts] : [...texts, ...unpainted];
  // A log whose line ends were converted, or padded by a terminal, no longer shows the format's own.
  return [...new Set(readings)].flatMap((text) => {
    const lines = text.split('\n');
    const plain = lines.map((it) => it.replace(/\r$/, '')).join('\n');
    const unpadded = lines.map(withoutPadding).join('\n');
    return [text, ...[plain, unpadded].flatMap((it) => [it, it.replaceAll('\n', '\r\n')])];
  });
}

/** gcc 10 and later: the text runs to a closing quote. */
function readQuoted(first: string, rest: Iterator<string>, closing: RegExp): string[] {
  const lines: string[] = [];
  for (let line: string | undefined = first; line !== undefined; line = nextOwnLine(rest)) {
    const bare = withoutPadding(line).replace(TRAILING_ESCAPES, '');
    if (!closing.test(bare)) {
      lines.push(line);
      continue;
    }
    const last = bare.replace(closing, '');
    const text = joinLines(lines, line.endsWith('\r'));
    if (lines.length > 0 && /^ *$/.test(last)) return [text, text + last];
    // The quote may be the text's own, with the real one on the next line.
    const closedLater = withoutPadding(nextOwnLine(rest, MAX_LINES_BETWEEN) ?? '');
    const indented = closing.test(closedLater) && /^ +$/.test(closedLater.replace(closing, ''));
    return indented ? [`${text}${bare}\n`, text + last] : [text + last];
  }
  return [`${first.replace(/\r+$/, '')}\n`];
}

/** Older gcc: the text runs to the quoted source line, which has a caret under it. */
function readBare(first: string, rest: Iterator<string>): string[] {
  const lines = [first];
  let caret: string | undefined;
  for (let line; !caret && (line = nextLine(rest)) !== undefined && !DIAGNOSTIC.test(line);) {
    if (CARET.test(withoutPadding(line.replace(ANY_ESCAPE, '')))) caret = line;
    else if (!OTHER_TOOL.test(line)) lines.push(line);
  }
  const crlf = (caret ?? lines.at(-1) ?? '').endsWith('\r');
  const upTo = (count: number): string => joinLines(lines.slice(0, count), crlf).slice(0, -1);
  const likeliest = caret ? lines.length - 1 : /^\r?$/.test(lines[1] ?? '-') ? 2 : 1;
  return [likeliest, 1, 2, 3].map((count) => upTo(Math.max(count, 1)));
}

/** Not `trimEnd`, which would take the last byte of a character such as à for a space. */
function withoutPadding(line: string): string {
  let end = line.length;
  while (end > 0 && ' \t\r'.includes(line[end - 1] as string)) end--;
  return line.slice(0, end);
}

function joinLines(lines: string[], crlf: boolean): string {
  return lines.map((line) => `${crlf ? line.replace(/\r$/, '') : line}\n`).join('');
}

/** Passes over what parallel jobs wrote in between. */
function nextOwnLine(lines: Iterator<string>, most = MAX_LINES): string | undefined {
  for (let line; most-- >= 0 && (line = nextLine(lines)) !== undefined;) {
    if (!DIAGNOSTIC.test(line) && !OTHER_TOOL.test(line)) return line;
  }
  return undefined;
}

function nextLine(lines: Iterator<string>): string | undefined {
  return (lines.next().value as string | undefined)?.replace(GCC_COLOUR, '');
}

function* linesAfter(log: string, end: number): Generator<string, void> {
  for (let count = 0; count < MAX_LINES && end + 1 < log.length; count++) {
    const start = end + 1;
    end = lineEnd(log, start);
    if (end - start <= MAX_DESCRIPTOR_BYTES) yield log.slice(start, end);
  }
}

function lineEnd(log: string, from: number): number {
  const end = log.indexOf('\n', from);
  return end < 0 ? log.length : end;
}
