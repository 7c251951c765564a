import { bytesToText, detached } from '../../source/c-literals';
import type { Pragma } from '../describer';
import type { Target } from '../descriptor';
import { findPragmas } from './build-log';

/** Output is read in pieces of about this size, so that a log's own size costs no memory. */
const PIECE_LENGTH = 1024 * 1024;

const COMPILERS: [Target, string[]][] = [
  ['avr', ['avr-g', '-mmcu=at', 'toolchain-atmelavr']],
  ['16-bit', ['msp430-']],
  ['32-bit', ['-none-eabi', 'xtensa-', 'riscv32-', '-mcpu=cortex-m']],
];
const CROSS_COMPILER = new RegExp(COMPILERS.flatMap(([, marks]) => marks).join('|'), 'g');

/** The processors of the cross compilers named. A plain `gcc` may only build a tool for the PC. */
export function findTargets(output: string): Target[] | undefined {
  const named = new Set(output.match(CROSS_COMPILER));
  const targets = COMPILERS.filter(([, marks]) => marks.some((mark) => named.has(mark)));
  return targets.length ? targets.map(([target]) => target) : undefined;
}

/** Reads a build's output as it comes, in bytes, one a character. */
export class BuildOutput {
  private held = '';
  private readonly files = new Map<string, string>();

  /** `targets` are those of the command. A compiler that the output names counts from there on. */
  constructor(
    private targets?: Target[],
    private readonly tooLong?: () => void,
  ) {}

  push(bytes: string): Pragma[] {
    this.held += bytes;
    return this.held.length > PIECE_LENGTH ? this.readUpTo(beforeLastPragma(this.held)) : [];
  }

  /** For a command that has fallen silent, but may go on. */
  wholeLines(): Pragma[] {
    return this.readUpTo(this.held.lastIndexOf('\n') + 1);
  }

  end(bytes = ''): Pragma[] {
    this.held += bytes;
    return this.readUpTo(this.held.length);
  }

  private readUpTo(end: number): Pragma[] {
    const piece = this.held.slice(0, end);
    this.held = this.held.slice(end);
    const named = findTargets(piece)?.filter((it) => !this.targets?.includes(it));
    if (named?.length) this.targets = [...(this.targets ?? []), ...named];
    return findPragmas(piece, this.tooLong).map(({ file, line, readings }) => {
      if (!this.files.has(file)) this.files.set(detached(file), bytesToText(detached(file)));
      const { targets } = this;
      return {
        file: this.files.get(file) as string,
        line,
        readings: readings.map(detached),
        targets,
      };
    });
  }
}

/** Where to cut so that a descriptor that is still arriving stays whole: before its first line. */
function beforeLastPragma(output: string): number {
  const lineEnd = output.includes('\n') ? '\n' : '\r';
  const pragma = output.lastIndexOf('#pragma', output.lastIndexOf(lineEnd));
  // The last one ends on its mark's line with clang, which may also have begun it lines before.
  const from = Math.max(pragma, output.length / 2) === pragma ? pragma : output.length;
  const start = Math.max(...['warning: ', 'note: '].map((it) => output.lastIndexOf(it, from)));
  const cut = output.lastIndexOf(lineEnd, start > output.length / 2 ? start : from) + 1;
  return cut > output.length / 4 ? cut : output.length;
}
