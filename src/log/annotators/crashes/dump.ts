import { PROCESSORS, type CodeAddress, type Processor } from './addresses';

const MAX_KEPT_ADDRESSES = 256;
/** A link register may be left over from an earlier call, so a backtrace says more. */
const RANKS = { pc: 0, call: 1, traced: 1, return: 2, stack: 3 };

export const ESP32: readonly Processor[] = ['xtensa', 'riscv'];

/** What the lines of one crash have told so far. */
export class Dump {
  /** `hinted`: a word such as "crash". `named`: a line such as "HardFault!". */
  certainty: 'none' | 'hinted' | 'named' | 'sure' = 'none';
  processors = Object.keys(PROCESSORS) as readonly Processor[];
  /** Of the fault or exception. */
  name?: string;
  /** A fault that was named after the last register, and may be the next dump's. */
  nextName?: string;
  /** In lower case. */
  readonly registers = new Map<string, number>();
  /** The bits of Cortex-M's CFSR that the dump gave as words. */
  spelledStatus = 0;
  /** The data address that the dump gave as the one that failed. */
  dataAddress?: number;
  /** Of the core whose lines are being read. */
  core: { pc?: number; hasBacktrace?: true } = {};
  /** What comes now is not the crash's own place, such as the other core's. */
  isAside = false;
  /** It has a last line, and all lines up to that are its own. */
  isEnclosed = false;
  /** A heading has announced rows of addresses. */
  hasStackHeading = false;
  /** How many lines in a row were not understood. */
  strangers = 0;
  /** Of the core that crashed, the innermost first. */
  readonly addresses: CodeAddress[] = [];

  get isSure(): boolean {
    return this.certainty === 'sure';
  }

  narrow(processors: readonly Processor[]): void {
    const left = this.processors.filter((it) => processors.includes(it));
    if (left.length > 0) this.processors = left;
  }

  is(processor: Processor): boolean {
    return this.processors.length === 1 && this.processors[0] === processor;
  }

  beginCore(): void {
    this.isAside ||= this.core.pc !== undefined || this.core.hasBacktrace === true;
    this.core = {};
  }

  keep(addresses: readonly CodeAddress[]): void {
    if (this.isAside || addresses.length === 0) return;
    this.addresses.push(...addresses);
    this.addresses.sort(innermostFirst).splice(MAX_KEPT_ADDRESSES);
  }
}

export function innermostFirst(a: CodeAddress, b: CodeAddress): number {
  return RANKS[a.role] - RANKS[b.role];
}
