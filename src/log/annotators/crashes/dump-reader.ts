import type { CodeAddress } from './addresses';
import { spelledStatus } from './causes';
import { Dump } from './dump';
import { findRegisters, isWide, startAgain, takeRegisters } from './registers';
import { faultName, SHAPES, type Shape } from './shapes';

const HINT = /(?<!de)fault|panic|crash|exception|assert|watchdog/i;
/**
 * Every line that can begin a dump has one of these, as has a line with an ELF file's hash.
 * Only plain words: with anything else in it, the expression takes twice as long.
 */
const SIGN = new RegExp(
  [
    'fault|panic|crash|exception|assert|watchdog|pc|lr|r0|a0: |cause: |exccause|backtrace|abort',
    'stack memory:|stack smashing|stack overflow|stack>>>|wdt reset|error_check|corrupt heap',
    'meditation|register dump|mbedos|executing from|addr2line|sha256|发生',
  ].join('|'),
  'i',
);
const PROVING_SHAPES = SHAPES.filter(({ proves }) => proves);
const ANY_PROOF = new RegExp(PROVING_SHAPES.map(({ pattern }) => pattern.source).join('|'), 'i');
const FAULT = /(hard|bus|usage|secure|mpu|mem(?:ory)?[ _]?(?:manage(?:ment)?)?)[ _-]?fault/i;
/** A line that announces a fault, as against "I2C bus fault" or "hard fault handler installed". */
const FAULT_HEADING = new RegExp(
  `(?:\\bin |(?<![a-z] ?))${FAULT.source}` +
    '(?:[\\W_]|handler|exception|detected|occurr?ed|error|at|all numbers in hex)*(?:$|(?:pc|lr|r0)\\b)',
  'i',
);
/** A dump is over after this many lines in a row that are not understood. */
const MAX_STRANGERS = { none: 1, hinted: 3, named: 8, sure: 12 };

export interface DumpLine {
  dump: Dump;
  /** Innermost first. */
  addresses: CodeAddress[];
  /** The line is known to be part of a crash. */
  isCrash: boolean;
}

/** Tells which lines are a crash dump's, and what each adds. */
export class DumpReader {
  dump?: Dump;

  /** The one test that an ordinary line costs. */
  mayMatter(line: string): boolean {
    return this.dump !== undefined || SIGN.test(line);
  }

  /** `message` is the line without a logger's prefix. */
  read(line: string, message: string): DumpLine | undefined {
    if (message.trim() === '') return undefined;
    const found = this.readShape(line, message) ?? this.readRegisters(line, message);
    if (found) {
      found.dump.strangers = 0;
      found.dump.keep(found.addresses);
      return found;
    }
    const { dump } = this;
    if (dump && ++dump.strangers > MAX_STRANGERS[dump.certainty]) this.dump = undefined;
    return this.dump?.isEnclosed ? { dump: this.dump, addresses: [], isCrash: true } : undefined;
  }

  private readShape(line: string, message: string): DumpLine | undefined {
    const isInside = this.dump?.isSure || this.dump?.certainty === 'named';
    if (!isInside && !ANY_PROOF.test(line)) return undefined;
    for (const shape of isInside ? SHAPES : PROVING_SHAPES) {
      const match =
        shape.pattern.exec(message) ?? (line === message ? null : shape.pattern.exec(line));
      if (!match) continue;
      const dump = this.dumpFor(shape);
      dump.name ??= shape.name?.replace('$1', () => match[1] ?? '').trim();
      dump.isEnclosed = shape.encloses ?? dump.isEnclosed;
      const addresses = shape.read?.(match.slice(1), dump, message) ?? [];
      if (addresses.length > 0) dump.certainty = 'sure';
      this.dump = shape.ends?.(dump) ? undefined : dump;
      return { dump, addresses, isCrash: dump.isSure };
    }
    return undefined;
  }

  private dumpFor({ proves, joins }: Shape): Dump {
    const open = this.dump;
    if (open && !proves) return open;
    const fits = open?.isSure && open.processors.some((it) => proves?.includes(it));
    const dump = fits && (joins?.(open) ?? open.addresses.length === 0) ? open : new Dump();
    dump.certainty = 'sure';
    dump.narrow(proves ?? []);
    return dump;
  }

  /** Also the words around them, which in a home-made dump have no fixed shape. */
  private readRegisters(line: string, message: string): DumpLine | undefined {
    const registers = findRegisters(line);
    const fault = FAULT.exec(line)?.[1];
    const isHint = HINT.test(line);
    const status = this.dump ? spelledStatus(message) : 0;
    if (registers.length === 0 && !isHint && status === 0) return undefined;

    const isHeading = fault !== undefined && FAULT_HEADING.test(message);
    if (isHeading && this.dump?.certainty === 'hinted') this.dump = undefined;
    let dump = (this.dump ??= new Dump());
    if (startAgain(registers, dump)) {
      const name = dump.nextName;
      dump = this.dump = Object.assign(new Dump(), name && { name, certainty: 'named' });
    }
    if (isHint && dump.certainty === 'none') dump.certainty = 'hinted';
    if (isHeading && !dump.isSure) dump.certainty = 'named';
    if (isHeading) dump.narrow(['arm']);
    if (fault) dump.name ??= faultName(fault);
    if (isHeading || registers.length > 0) {
      dump.nextName = fault && registers.length === 0 ? faultName(fault) : undefined;
    }
    dump.spelledStatus |= status;
    const addresses = takeRegisters(registers, dump);
    const isKnown = dump.isSure || dump.certainty === 'named';
    // After a dump, firmware may go on to print a fault or a `t1=20` of its own.
    const isOwn =
      dump.isEnclosed ||
      isHeading ||
      status !== 0 ||
      addresses.length > 0 ||
      registers.some((it) => isWide(it) || it.name.length > 2);
    if (isKnown && !isOwn && dump.addresses.length > 0) return undefined;
    return { dump, addresses, isCrash: isKnown };
  }
}
