import type { Place } from '../c/tokens';

/* What a file's functions may print. Nothing here keeps a token, so a parsed file stays small. */

export type ValueType =
  | 'integer'
  /** With or without a fraction, or `nan`. */
  | 'number'
  | 'hex'
  | 'octal'
  | 'binary'
  /** A source line's number, from `__LINE__`. */
  | 'line'
  /** A row of a hexdump. */
  | 'bytes'
  /** Padding. */
  | 'blank'
  | 'char'
  | 'text'
  /** A number or text: its type is not known. */
  | 'unknown'
  /** Whatever other code prints on a line that a function leaves open. */
  | 'rest';

/** A call as the user wrote it. All that one macro expands to has one. */
export interface PrintCall extends Place {
  file: string;
  /** Its format or text. It stays the same when the call moves. */
  wording: string;
  /** It is a macro that puts text of its own around the user's. */
  isWrapped: boolean;
}

/** The call of a function that was given some text or value, which it then prints. */
export interface Use {
  call: PrintCall;
  /** How many calls lie above it. */
  depth: number;
  /** The function is a logger: by its name, or since it takes a format. */
  isLogger: boolean;
}

export interface Marks {
  /** A wrapper macro or a logger added it. */
  isAdded?: boolean;
  use?: Use;
}

export interface Literal extends Marks {
  kind: 'literal';
  text: string;
  /** It is printed as a value, like each side of `on ? "on" : "off"`. */
  isValue?: boolean;
}

export interface Value extends Marks {
  kind: 'value';
  type: ValueType;
  /** The least number of digits. */
  digits?: number;
  /** It is a parameter of a function whose caller is not known. */
  isParameter?: boolean;
}

export type Piece =
  | Literal
  | Value
  | ({ kind: 'variable'; name: string; type: ValueType } & Marks)
  | { kind: 'either'; options: Text[] }
  | { kind: 'repeat'; body: Text }
  /** Without `args`, they are the `...` of the function that it stands in. */
  | { kind: 'format'; format: Text; args?: Text[]; dialect?: 'ArduinoLog' };

export type Text = readonly Piece[];

/** Stands in a literal for a macro that only the compiler knows. */
export const UNKNOWN_MACRO = '\uffff';

export type LogLevel = 'trace' | 'debug' | 'info' | 'warn' | 'error';

/** A logger prints a prefix, the text and a line end. */
export interface Logged {
  level?: LogLevel;
  tag?: Text;
  /** The prefix may be turned off. */
  mayBeBare?: boolean;
}

export type Step =
  | { kind: 'print'; call: PrintCall; text: Text; logged?: Logged; port?: string }
  /** `call` is that of `snprintf` or its like. */
  | { kind: 'set'; name: string; text: Text; appends?: boolean; call?: PrintCall }
  /** `otherwise` is what its name suggests, for a function whose body tells nothing. */
  | { kind: 'call'; name: string; call: PrintCall; args: Text[]; otherwise?: Step }
  | { kind: 'branch'; options: Step[][] }
  | { kind: 'loop'; body: Step[] }
  | { kind: 'switch'; cases: Step[][] }
  | { kind: 'return' | 'break' | 'continue' };

export interface Routine {
  /** Without its class. Empty for a lambda. */
  name: string;
  parameters: string[];
  steps: Step[];
  file: PrintFile;
}

export interface PrintFile {
  name: string;
  routines: Routine[];
  /** By their offset. */
  calls: Map<number, PrintCall>;
  /** The variables outside functions that start with some text, its headers' too. */
  globals: Map<string, Text>;
  /** What each name is declared as, its headers' too. */
  types: Map<string, ValueType | 'port'>;
}

export function literal(text: string, marks?: Marks & { isValue?: boolean }): Literal {
  return { kind: 'literal', text, ...marks };
}

export function value(type: ValueType, marks?: Marks): Value {
  return { kind: 'value', type, ...marks };
}

export function either(...options: Text[]): Piece {
  return { kind: 'either', options };
}

/** The literals, values and variables of a text, in all of its options. */
export function leavesOf(text: Text): Piece[] {
  return text.flatMap((piece) => {
    if (piece.kind === 'either') return piece.options.flatMap(leavesOf);
    return piece.kind === 'repeat' ? leavesOf(piece.body) : piece;
  });
}

export function mapLeaves(text: Text, change: (leaf: Piece) => Piece | Text): Text {
  return text.flatMap((piece): Piece | Text => {
    if (piece.kind === 'repeat') return { kind: 'repeat', body: mapLeaves(piece.body, change) };
    if (piece.kind !== 'either') return change(piece);
    return either(...piece.options.map((option) => mapLeaves(option, change)));
  });
}

export function hasLiteral(text: Text): boolean {
  return leavesOf(text).some(({ kind }) => kind === 'literal');
}
