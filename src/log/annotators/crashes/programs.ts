import { ElfError, ElfFile } from '../../../elf/elf-file';
import { followsCall, returnAddress, type CodeAddress, type Processor } from './addresses';
import { Program } from './program';

/** The newest files stay in memory, up to this size in all. */
export const MAX_LOADED_BYTES = 256 * 1024 * 1024;
const MAX_PROGRAMS = 1000;
/** One point can be luck, such as a register that held data. */
const DECISIVE_POINTS = 2;

export interface Clues {
  processors: readonly Processor[];
  addresses: readonly CodeAddress[];
  /** The start of the ELF file's SHA-256. */
  hash?: string;
}

export interface Choice {
  program: Program;
  /** They fit about as well. */
  rivals: Program[];
  /** The board gave a hash, and no file has it. */
  isOtherBuild: boolean;
}

/** The ELF files that a crash may be from. */
export class Programs {
  /** The name of the one that the user says the board runs. A hash still counts for more. */
  chosen?: string;
  /** Newest first. */
  private programs: Program[] = [];
  private readonly listeners = new Set<(name: string) => void>();

  constructor(private readonly maxLoadedBytes = MAX_LOADED_BYTES) {}

  /** The latest build of each file, newest first. */
  get current(): Program[] {
    return this.programs.filter(({ isReplaced }) => !isReplaced);
  }

  /** `at` is when it was made. Tells whether the file has symbols. */
  add(name: string, at: number, content: Buffer): boolean {
    const elf = withSymbols(content);
    const processor = elf && processorOf(elf);
    if (!elf || !processor) return elf !== undefined;
    const last = this.current.find((it) => it.name === name);
    const isRebuilt = last && last.at !== at && !last.hasContent(content);
    if (isRebuilt) last.isReplaced = true;
    // The board runs the build before until it is flashed, but only a hash can show that.
    const before = this.programs.find((it) => it.name === name && it.isReplaced && it.sha256);
    const others = this.programs.filter((it) => it.name !== name || it === before);
    this.programs = [new Program(name, at, processor, elf), ...others]
      .sort((a, b) => b.at - a.at)
      .slice(0, MAX_PROGRAMS);
    this.limitMemory();
    if (isRebuilt) for (const listener of this.listeners) listener(name);
    return true;
  }

  /** Returns the function that ends the subscription. */
  onRebuild(listener: (name: string) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Nothing if no file is for such a processor. */
  choose({ processors, addresses, hash }: Clues): Choice | undefined {
    const possible = this.programs.filter(({ processor }) => processors.includes(processor));
    const exact = hash ? possible.filter(({ sha256 }) => sha256?.startsWith(hash)) : [];
    const current = possible.filter(({ isReplaced }) => !isReplaced);
    const chosen = current.filter(({ name }) => name === this.chosen);
    const [program, ...rivals] = exact[0]
      ? [exact.find(({ size }) => size > 0) ?? exact[0]]
      : bestFitting(chosen.length > 0 ? chosen : current, addresses);
    if (!program) return undefined;
    for (const it of possible) if (it !== program && !rivals.includes(it)) it.rest();
    return { program, rivals, isOtherBuild: hash !== undefined && exact.length === 0 };
  }

  private limitMemory(): void {
    const isChosen = (it: Program): number => Number(it.name === this.chosen && !it.isReplaced);
    let bytes = 0;
    for (const program of this.programs.toSorted((a, b) => isChosen(b) - isChosen(a))) {
      if (bytes > 0 && bytes + program.size > this.maxLoadedBytes) program.unload();
      bytes += program.size;
    }
  }
}

/** The best first, and of equals the newest. */
function bestFitting(programs: Program[], addresses: readonly CodeAddress[]): Program[] {
  const ranked = programs
    .map((program) => ({ program, ...evidence(program, addresses) }))
    .sort((a, b) => b.inCode + b.afterCalls - a.inCode - a.afterCalls);
  const [best] = ranked;
  if (!best) return [];
  return ranked.flatMap(({ program, inCode, afterCalls }) => {
    // The calls of an unloaded file cannot be seen.
    const lead = best.inCode - inCode + (program.size > 0 ? best.afterCalls - afterCalls : 0);
    return lead < DECISIVE_POINTS ? program : [];
  });
}

/** Programs for one chip share their addresses, but seldom have their calls at the same ones. */
function evidence(
  program: Program,
  addresses: readonly CodeAddress[],
): { inCode: number; afterCalls: number } {
  const points = { pc: DECISIVE_POINTS, call: DECISIVE_POINTS, traced: 1, return: 1, stack: 0 };
  let [inCode, afterCalls] = [0, 0];
  for (const address of addresses) {
    if (!program.has(address)) continue;
    inCode += points[address.role];
    const next = returnAddress(program, address);
    if (next !== undefined && followsCall(program, next)) afterCalls++;
  }
  return { inCode, afterCalls };
}

function withSymbols(content: Buffer): ElfFile | undefined {
  try {
    const elf = new ElfFile(content);
    // Reading them now shows a file that is cut short, as while the linker writes it.
    for (const section of elf.sections) if (section.executable) section.content();
    const hasNames = elf.sections.some(({ name }) => name === '.symtab' || name === '.debug_info');
    return elf.linked && hasNames ? elf : undefined;
  } catch (error) {
    if (error instanceof ElfError) return undefined;
    throw error;
  }
}

function processorOf({ machine, bits }: ElfFile): Processor | undefined {
  if (machine === 'arm') return bits === 64 ? 'arm64' : 'arm';
  return machine === 'riscv' || machine === 'xtensa' ? machine : undefined;
}
