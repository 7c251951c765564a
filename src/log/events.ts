export const LEVELS = ['trace', 'debug', 'info', 'warn', 'error'] as const;
export type Level = (typeof LEVELS)[number];

/** An integer is a bigint only where a number would not hold it exactly. */
export type Argument = number | bigint | string | Uint8Array;

export interface Place {
  /** As the compiler spelled it. */
  file: string;
  line: number;
  /** The call stood here in an earlier build, and has moved since. */
  earlier?: true;
}

/** A code address in a crash dump. An inlined call gives one more, with the same address. */
export interface CrashFrame extends Partial<Pick<Place, 'file' | 'line'>> {
  address: number;
  function?: string;
  /** It was picked from a raw stack, or the ELF file may be the wrong one. */
  guess?: true;
}

/** What a dump has told, up to one of its lines. */
export interface Crash {
  /** In words. */
  cause: string;
  /** The innermost ones of the core that crashed. */
  frames: readonly CrashFrame[];
  /** The ELF file that they are from, and when it was made. */
  program?: { name: string; at: number };
}

/** One thing that the device said: a message or a line of text. */
export interface Entry extends Partial<Pick<Place, 'file' | 'line'>> {
  text: string;
  /** Where several calls fit: all of them. */
  places?: readonly Place[];
  level?: Level;
  /** The module that a logger names. */
  tag?: string;
  /** The device's clock, in milliseconds. */
  time?: number;
  id?: number;
  /** The `printf` format that made the text. */
  format?: string;
  /** The values that its call printed, in order. */
  args?: Argument[];
  /** Another reading of the bytes would give other text. */
  guess?: true;
  /** Where calls or builds with this format differ in their types: each one's text, this one first. */
  readings?: readonly Entry[];
}

export interface LogMessage extends Entry {
  kind: 'message';
  /** Less one final line end. */
  text: string;
  format: string;
  /** One for each conversion and each `*`, in order. */
  args: Argument[];
  /** Bytes on the wire. */
  size: number;
}

/** What an `Entry` has beside its text is about the whole line, and comes with the piece that ends it. */
export interface PlainText extends Entry {
  kind: 'text';
  /** A line without its end, or a piece of one. It may hold colour codes and control characters. */
  text: string;
  /** The line has not ended; the next text continues or replaces it. */
  open?: true;
  /** The device rewrote the open line: this text takes the place of all its earlier pieces. */
  replaces?: true;
  /** The open line is likely to be rewritten. A last piece without this mark always follows. */
  draft?: true;
  /** On the piece that ends a line: the whole line, if `text` is only its end. */
  whole?: string;
  /** Where the message begins after a logger's prefix, in the whole line without its colour codes. */
  start?: number;
  /** It goes on with the message of the line before it, as a hexdump's row does. */
  continues?: true;
  /** It is the first line that a board prints as it starts. */
  reset?: true;
  /** On a row of bare values: the names that a header line gave its columns. */
  columns?: readonly string[];
  /** For the code addresses on the line, innermost first. */
  frames?: readonly CrashFrame[];
  /** On each line of a dump that adds to what is known of it. */
  crash?: Crash;
  /** When the line's first character came, in milliseconds since 1970. */
  at?: number;
}

/** An intact frame that cannot be put into words, or not into just one wording. */
export interface UnknownMessage {
  kind: 'unknown';
  id?: number;
  /** The arguments' bytes. */
  bytes: Uint8Array;
  reason: string;
  time?: number;
  /** Tries again with what the catalogue holds now. */
  retry?: () => LogMessage | undefined;
}

export interface Loss {
  kind: 'loss';
  reason: string;
  /** Received bytes that were neither a frame nor text. */
  bytes?: number;
  /** Those bytes. */
  data?: Uint8Array;
  /** When the first of them came, in milliseconds since 1970. */
  at?: number;
  /** Messages known to be missing. With neither count, the size of the gap is unknown. */
  messages?: number;
}

/** A word from the host about the stream, such as that the device was reset. */
export interface Notice {
  kind: 'notice';
  severity: 'info' | 'warning';
  text: string;
}

export type LogEvent = LogMessage | PlainText | UnknownMessage | Loss;
