import type { DeclaredCommand } from '../protocol';

/** Sends a line that runs no command, and gives the cleaned reply. */
export type Ask = (line: string) => Promise<string | undefined>;

/** What one shell library does differently. Each connection has its own. */
export interface Profile {
  /** Between the arguments. */
  readonly delimiter: string;
  /** The first argument follows the name with nothing between. */
  readonly joinsName?: true;
  /** The longest line that the library takes whole, in bytes. */
  readonly limit: number;
  /** Empty for none. */
  readonly listCommand: string;
  /** It answers every line, so silence after the list command is a failure. */
  readonly alwaysAnswers?: true;
  /** Fits the replies that report a failure. */
  readonly failure: RegExp;
  /** Reads the reply to its own list command; nothing where the sketch wrote that itself. */
  readListing?(reply: string, ask: Ask): Promise<DeclaredCommand[] | undefined>;
  /** Why the device would do something else than these words say. */
  objection?(name: string, words: string[], commands: DeclaredCommand[]): string | undefined;
  /** How much of a line of this length the sketch's own buffer keeps, where it can be asked. */
  measure?(length: number, ask: Ask): Promise<number | undefined>;
  /** Whether `OK` or `ERROR` ends this command's reply. */
  hasStatus?(name: string): boolean;
}
