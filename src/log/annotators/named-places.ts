import type { Annotator, Line } from './annotator';

const EXTENSION = String.raw`\.(?:c|cc|cpp|cxx|h|hh|hpp|hxx|ino|rs|py)`;
const NAMES_FILE = new RegExp(String.raw`${EXTENSION}\b`);
/** It starts only where a path can, which keeps the search linear. */
const BARE_PATH = String.raw`(?<![\w./\\~+@-])((?:[A-Za-z]:[\\/])?[\w./\\~+@-]*\w${EXTENSION})`;

/** The groups are the file and the line. */
const PLACES = [
  // Python's tracebacks, newlib's assert, ESP_ERROR_CHECK. CircuitPython translates the word "line".
  String.raw`["']([^"']{1,260}${EXTENSION})["'],? (?:at )?\p{L}+:? (\d{1,7})\b`,
  // A Windows path may have spaces.
  String.raw`\b([A-Za-z]:[\\/][^:"*?<>|]{1,260}${EXTENSION}):(\d{1,7})\b`,
  // What follows `://` is a host and its port.
  String.raw`(?<!:(?=//))${BARE_PATH}(?:[:+]|\((?=\d+\))|,? (?:on |at )?[lL]ine:? )(\d{1,7})\b`,
].map((source) => new RegExp(source, 'u'));

const FAILURE =
  /\bassert(?:ion)?\b.*\bfail|\bpanicked at |^Panic |^ESP_ERROR_CHECK\w* failed|:FAIL\b/i;
const TRACEBACK = 'Traceback (most recent call last):';

/** Links the lines that name a place in the source, such as a failed assertion's. */
export class NamedPlaceAnnotator implements Annotator {
  private inTraceback = false;

  annotate({ entry, plain }: Line): void {
    if (this.inTraceback || plain === TRACEBACK) {
      entry.level ??= 'error';
      // The exception's own line comes last, and is not indented.
      this.inTraceback = plain === TRACEBACK || plain.startsWith(' ');
    }
    const isCheck = plain.startsWith('ESP_ERROR_CHECK');
    if (!isCheck && !NAMES_FILE.test(plain)) return;
    if (FAILURE.test(plain) || plain.startsWith('file: "')) entry.level ??= 'error';
    const message = plain.slice(entry.start);
    for (const pattern of PLACES) {
      const [, file, line] = pattern.exec(message) ?? [];
      if (!file) continue;
      // A place that a call's own words mention is not where the line came from.
      const isMention = entry.args?.every((it) => typeof it !== 'string' || !it.includes(file));
      if (!isMention) Object.assign(entry, { file, line: Number(line), places: undefined });
      return;
    }
  }

  interrupted(): void {
    this.inTraceback = false;
  }
}
