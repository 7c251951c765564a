import { createHash } from 'node:crypto';
import { DebugInfo, type Frame } from '../../../elf/debug-info';
import { ElfFile } from '../../../elf/elf-file';
import { BoundedCache } from '../../bounded-cache';
import {
  followsCall,
  instructionOf,
  type Code,
  type CodeAddress,
  type Processor,
} from './addresses';

const MAX_CODE_SECTIONS = 1000;
const KEPT_ANSWERS = 1000;

/** One build's ELF file. Without its content, it can still tell whether a crash may be its own. */
export class Program implements Code {
  /** Of the whole file. Only ESP32s print one, so other processors' files are spared the work. */
  readonly sha256?: string;
  readonly hasLines: boolean;
  /** A later build has been written over it. */
  isReplaced = false;
  private readonly ranges: { start: number; end: number }[];
  private elf?: ElfFile;
  private reader?: { info: DebugInfo; answers: BoundedCache<Frame[]> };

  constructor(
    readonly name: string,
    readonly at: number,
    readonly processor: Processor,
    elf: ElfFile,
  ) {
    this.elf = elf;
    this.hasLines = elf.sections.some((section) => section.name === '.debug_line');
    this.ranges = elf.sections
      .filter(({ executable }) => executable)
      .slice(0, MAX_CODE_SECTIONS)
      .map(({ address, size }) => ({ start: address, end: address + size }));
    if (processor === 'xtensa' || processor === 'riscv') {
      this.sha256 = createHash('sha256').update(elf.bytes).digest('hex');
    }
  }

  /** 0 once it is unloaded. */
  get size(): number {
    return this.elf?.bytes.length ?? 0;
  }

  hasContent(content: Buffer): boolean {
    return this.elf?.bytes.equals(content) ?? false;
  }

  has(address: CodeAddress): boolean {
    const value = address.meant ?? address.printed;
    // Flash may start at 0, but a jump there is through a null pointer.
    if (value === 0) return false;
    const instruction = instructionOf(this, address);
    return this.ranges.some(({ start, end }) => instruction >= start && instruction < end);
  }

  /** Innermost first. Throws an `ElfError` if the file is damaged. */
  framesOf(address: CodeAddress): Frame[] {
    if (!this.has(address)) return [];
    const instruction = instructionOf(this, address);
    const frames = this.framesAt(instruction);
    if (address.role !== 'stack' || followsCall(this, address.printed)) return frames;
    // The start of a function is a pointer to it, and says nothing of the function before it.
    const next = this.framesAt(instruction + 1);
    return next.at(-1)?.function === frames.at(-1)?.function ? frames : [];
  }

  wordBefore(address: number): number | undefined {
    const section = this.elf?.sections.find(
      (it) => it.executable && address - 4 >= it.address && address <= it.address + it.size,
    );
    const [bytes, end] = [section?.content(), address - (section?.address ?? 0)];
    return bytes && end <= bytes.length ? bytes.readUInt32LE(end - 4) : undefined;
  }

  /** Frees what was parsed, which can be much larger than the file. */
  rest(): void {
    this.reader = undefined;
  }

  unload(): void {
    this.elf = this.reader = undefined;
  }

  private framesAt(instruction: number): Frame[] {
    if (!this.elf) return [];
    const { info, answers } = (this.reader ??= {
      // A file of its own, so that sections that it inflates are freed with it.
      info: new DebugInfo(new ElfFile(this.elf.bytes)),
      answers: new BoundedCache(KEPT_ANSWERS),
    });
    return answers.get(String(instruction), () => info.framesAt(instruction));
  }
}
