import type { Place } from '../c/tokens';

export interface SourceText {
  /** Its extension tells the language. */
  path: string;
  text: string;
}

/** Where the firmware offers one method or variable. */
export interface Registration {
  kind: 'method' | 'variable';
  /** As the device knows it. */
  name: string;
  doc: string;
  place: Place;
  /** The function behind it, as in `Led::toggle`. A lambda has none. */
  handler?: string;
  /** Only where the source tells. */
  takesArguments?: boolean;
}

/** What the source says about how the library is set up. */
export interface Setup {
  variant?: string;
  delimiter?: string;
  /** The longest line that the sketch's own buffer holds, in bytes. */
  limit?: number;
}

/** Names registrations that are spelled out elsewhere, perhaps in another file. */
export interface Reference {
  symbol: string;
  /** Goes before each of their names. */
  prefix?: string;
  /** Where the reference is a place for a code lens itself. */
  place?: Place;
  /** The command's name if no file spells it out, as for a library's stock entries. */
  stockName?: string;
}

/** What one file shows of one library. */
export interface Findings {
  /** The file proves that the firmware has this library, and not one that merely looks like it. */
  used: boolean;
  registrations: Registration[];
  /** Registrations that count only where a reference names them, by symbol. */
  spelledOut?: Map<string, Registration[]>;
  references?: Reference[];
  /** By command name, where docs stand apart from their registrations. */
  docs?: Map<string, string>;
  setup?: Setup;
}

/** Reads one library's registrations. To add one, write its module and list it in `scan.ts`. */
export interface Scanner<Source> {
  /** The id of the protocol that the library speaks. */
  readonly protocol: string;
  /** Fits the text of every file in which it could find anything. */
  readonly sign: RegExp;
  scan(source: Source): Findings;
}
