import type { DebugInfo } from '../elf/debug-info';
import type { ElfFile } from '../elf/elf-file';
import type { LogCall } from '../source/log-calls';
import type { Descriptor, Target } from './descriptor';

/** Where a log format finds its descriptors. */
export interface Describer {
  /** The macros that log. Their first argument is the format string. */
  readonly macros: readonly string[];
  describeCall(call: LogCall, file: string): Descriptor[];
  /** Gives nothing for a pragma that is not its own; then the next format is asked. */
  describePragma(pragma: Pragma): Descriptor[];
  describeElf?(elf: Buffer, tooLong?: () => void): Descriptor[];
  /** What an ELF file's debug information adds to the descriptors of a call in the source. */
  describeCompiled?(call: LogCall, known: Descriptor, elf: ElfFile, debug: DebugInfo): Descriptor[];
  /** For a hover: the bytes that one such message takes on the wire, in words. */
  wireSize(descriptor: Descriptor): string;
}

/** One `#pragma message` of the form `FILE:LINE:TEXT` in a build's output. */
export interface Pragma {
  file: string;
  line: number;
  /** What TEXT may have been, likeliest first, each a byte a character. */
  readings: string[];
  targets?: Target[];
  /** The calls that the source has at that place. */
  calls?: LogCall[];
  /** That source was changed after the build, so its types may not be the build's. */
  sourceIsNewer?: boolean;
}
