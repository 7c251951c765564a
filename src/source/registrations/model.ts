export interface SourceText {
  /** Its extension tells the language. */
  path: string;
  text: string;
}

export interface Place {
  /** Offsets in the text. */
  start: number;
  end: number;
  /** From 1. */
  line: number;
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
  /** The Python `struct` format that its handler reads its arguments by. */
  argumentFormat?: string;
}

/** A function with a body. */
export interface Definition {
  /** With its namespaces and classes, as in `Led::toggle`. */
  name: string;
  place: Place;
}

/** What the source says about how the library is set up. */
export interface Setup {
  variant?: string;
  delimiter?: string;
  /** The longest line that the device takes whole, in bytes. */
  limit?: number;
}

/** What one file shows of one library. */
export interface Findings {
  /** The file proves that the firmware has this library, and not one that merely looks like it. */
  used: boolean;
  registrations: Registration[];
  setup?: Setup;
}

/** Reads one library's registrations. To add one, write its module and list it in `scan.ts`. */
export interface Scanner<Source> {
  /** The id of the protocol that the library speaks. */
  readonly protocol: string;
  scan(source: Source): Findings;
}
