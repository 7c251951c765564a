import type { PlainText } from '../../events';
import type { Annotator, AnnotatorContext, Line } from '../annotator';
import { LOGGERS, ownLogger, type Logger } from './loggers';

const BANNER = new RegExp(
  [
    /^ ?ets [A-Z][a-z]{2} +\d+ \d{4}/,
    /^ESP-ROM:/,
    /^rst:0x[\da-f]+ \(/,
    /^\*\*\* Booting .* \*\*\*$/,
    /^(?:MPY: )?soft reboot$/,
    /^U-Boot \d{4}\.\d\d/,
    /^\[ *0\.000000\] Linux version /,
  ]
    .map(({ source }) => source)
    .join('|'),
);
/** An ESP32 gives the cause of a reset within this many lines of its ROM's name. */
const LINES_TO_CAUSE = 4;
const DROPPED = /^(?:--- \d+ messages dropped ---|Logs dropped \(\d+\))/;
const HEXDUMP_ROW = /^ +[\da-fA-F]{2}(?: {1,2}[\da-fA-F]{2}){0,31} *\|/;
/** A message whose end was lost must not take the rest of the log with it. */
const MAX_CONTINUED_LINES = 64;

/* eslint-disable no-control-regex -- colour codes */
const OPENS_COLOUR =
  /^(?:\x1b\[0?m)?\x1b\[[\d;]*[1-9][\d;]*m(?:[EWIDV] |\[[ \dEWICDV])|\x1b\[[\d;]*m<\w{3}> /;
const CLOSES_COLOUR = /\x1b\[0?m$/;
/* eslint-enable no-control-regex */

/** Reads a logger's level, tag and time, and knows which lines belong to the message before them. */
export class PrefixAnnotator implements Annotator {
  private readonly loggers: readonly Logger[];
  private readonly heard = new Set<string>();
  private lastHeard?: Logger;
  private message?: PlainText;
  /** How many more lines that message may have, while it has not ended. */
  private linesLeft = 0;
  private lastWasCrlf = false;
  /** Zephyr ends a message with CRLF, and leaves an LF inside it as it is. */
  private endsAtCrlf = false;
  private linesSinceBanner = Infinity;

  constructor({ prefixes = [] }: AnnotatorContext) {
    this.loggers = [...prefixes.map(ownLogger), ...LOGGERS];
  }

  annotate({ entry, plain, endsBare = false }: Line): void {
    const followsCrlf = this.lastWasCrlf;
    this.lastWasCrlf = !endsBare;
    const raw = entry.whole ?? entry.text;
    const logger = this.readPrefix(entry, plain, raw);
    this.linesSinceBanner++;
    if ((!logger || logger.id === 'linux') && BANNER.test(plain))
      return this.readBanner(entry, plain);
    if (logger) {
      // Zephyr's minimal mode repeats the level before each row of a hexdump.
      if (logger.id === 'letter' && HEXDUMP_ROW.test(plain.slice(2))) entry.continues = true;
      const staysOn = logger.coloursMessages && raw !== plain && !CLOSES_COLOUR.test(raw);
      this.endsAtCrlf = logger.id === 'zephyr' && raw === plain && endsBare && followsCrlf;
      const goesOn = this.endsAtCrlf || (staysOn && OPENS_COLOUR.test(raw));
      this.linesLeft = goesOn ? MAX_CONTINUED_LINES : 0;
      this.message = entry;
    } else if (this.message && (this.linesLeft > 0 || HEXDUMP_ROW.test(plain))) {
      const { level, tag, time } = this.message;
      Object.assign(entry, { level, tag, time, continues: true });
      const isLast = this.endsAtCrlf ? !endsBare : CLOSES_COLOUR.test(raw);
      this.linesLeft = isLast ? 0 : this.linesLeft - 1;
    } else {
      this.message = undefined;
      if (DROPPED.test(plain)) entry.level = 'warn';
    }
  }

  interrupted(): void {
    this.message = undefined;
    this.linesSinceBanner = Infinity;
  }

  private readPrefix(entry: PlainText, plain: string, raw: string): Logger | undefined {
    for (const logger of this.loggers) {
      const match = logger.pattern.exec(plain);
      if (!match) continue;
      if (logger.after && !this.heard.has(logger.after) && !OPENS_COLOUR.test(raw)) continue;
      const { start, level, tag, time, file, line } = logger.read(match);
      entry.start = start;
      entry.level = level;
      entry.tag = tag || undefined;
      entry.time = time;
      if (line !== undefined) Object.assign(entry, { file, line });
      if (logger !== this.lastHeard) this.heard.add((this.lastHeard = logger).id);
      return logger;
    }
    return undefined;
  }

  private readBanner(entry: PlainText, plain: string): void {
    const isCause = plain.startsWith('rst:');
    if (!isCause || this.linesSinceBanner > LINES_TO_CAUSE) entry.reset = true;
    if (isCause) this.heard.add('esp-idf');
    this.linesSinceBanner = isCause ? Infinity : 0;
    this.message = undefined;
  }
}
