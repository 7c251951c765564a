import { isDeepStrictEqual } from 'node:util';
import type { Frame } from '../../../elf/debug-info';
import { ElfError } from '../../../elf/elf-file';
import type { Crash, CrashFrame, Notice } from '../../events';
import type { AnnotatorContext } from '../annotator';
import { hex, PROCESSORS, type CodeAddress } from './addresses';
import { describeCause } from './causes';
import { ESP32, type Dump } from './dump';
import type { Program } from './program';
import type { Choice } from './programs';

const HOW = 'with --messages, or in the editor with "Serial Lens: Choose ELF file for crashes"';
/** Each takes time to read. With more, a frame is a guess without a look at them. */
const MAX_COMPARED_RIVALS = 2;
const MAX_SUMMARY_FRAMES = 32;

/** Turns one dump's addresses into frames, and says once each thing that bears on them. */
export class Decoding {
  private choice?: Choice;
  private told?: Crash;
  private readonly said = new Set<string>();

  constructor(
    private readonly context: AnnotatorContext,
    readonly dump: Dump,
    /** The start of the SHA-256 of the ELF file that the board runs. */
    private hash?: string,
  ) {}

  /** For the addresses of the dump's latest line. */
  frames(addresses: readonly CodeAddress[]): CrashFrame[] {
    const isSettled = this.choice?.rivals.length === 0 && addresses[0]?.role === 'stack';
    const choice = isSettled ? this.choice : this.choose();
    if (choice?.isOtherBuild) this.say('warning', otherBuild(choice.program, this.hash));
    if (this.dump.isSure) this.explain(choice);
    return this.resolve(addresses);
  }

  /** An ESP32 prints its hash after its addresses. Gives their frames anew if it shows another file. */
  learnHash(hash: string): CrashFrame[] {
    const used = this.choice?.program;
    this.hash = hash;
    const choice = this.choose();
    if (!choice) return [];
    const { program, isOtherBuild } = choice;
    if (isOtherBuild) this.say('warning', otherBuild(program, hash));
    if (isOtherBuild || !used || used === program) return [];
    const right = `the hash shows that the crash is from ${nameOf(program)}`;
    this.say('warning', `${right}, so disregard the frames above, which are from ${nameOf(used)}`);
    if (program.size === 0) this.explain(choice);
    return this.resolve(this.distinctAddresses());
  }

  /** Nothing if it is as it was when last asked. */
  news(): Crash | undefined {
    const { name = '', at = 0 } = this.choice?.program ?? {};
    const crash = {
      cause: describeCause(this.dump),
      frames: this.resolve(this.distinctAddresses()).slice(0, MAX_SUMMARY_FRAMES),
      program: this.choice && { name, at },
    };
    if (isDeepStrictEqual(crash, this.told)) return undefined;
    return (this.told = crash);
  }

  private choose(): Choice | undefined {
    const { processors, addresses } = this.dump;
    const { hash } = this;
    return (this.choice = this.context.catalog.programs.choose({ processors, addresses, hash }));
  }

  private explain(choice: Choice | undefined): void {
    const { programs } = this.context.catalog;
    if (!choice) {
      const kinds = this.dump.processors.map((it) => PROCESSORS[it]).join(' or ');
      const file = programs.current.length > 0 ? `ELF file for ${kinds}` : 'ELF file with symbols';
      const text = `there is no ${file} to decode this crash with. Give the firmware's ${HOW}`;
      return this.say('warning', text, 'no file');
    }
    const { program, rivals } = choice;
    const name = nameOf(program);
    if (program.size === 0) {
      const why = 'which is not loaded, since newer ELF files fill the memory for them';
      return this.say('warning', `this crash fits ${name}, ${why}. Give it alone ${HOW}`);
    }
    const certain = this.dump.addresses.filter(({ role, printed }) => role !== 'stack' && printed);
    const pc = certain.find(({ role }) => role === 'pc');
    if (pc && !certain.some((address) => program.has(address))) {
      const why = 'it is in ROM, or the jump went wrong, or the board runs another program';
      return this.say(
        'warning',
        `${hex(pc.printed)} is not in the code of ${name}: ${why}`,
        'outside',
      );
    }
    if (programs.current.length > 1 || program.isReplaced) {
      const others =
        rivals.length > 1 ? `${rivals.length} other files fit` : `${rivals[0]?.name} fits`;
      const doubt =
        rivals.length > 0 ? `. ${others} too, so frames that may differ are guesses` : '';
      this.say('info', `decoding this crash with ${name}${doubt}`, name);
    }
    if (!program.hasLines) this.say('info', `${name} has no line numbers. Build it with -g`);
  }

  /** A backtrace repeats what the registers have shown. */
  private distinctAddresses(): CodeAddress[] {
    const { addresses } = this.dump;
    const hasCallers = addresses.some(({ role }) => role === 'traced');
    const pc = addresses.find(({ role }) => role === 'pc');
    return addresses.filter((it) =>
      it.role === 'pc' ? it === pc : it.role !== 'return' || !hasCallers,
    );
  }

  private resolve(addresses: readonly CodeAddress[]): CrashFrame[] {
    if (!this.choice) return [];
    const { program, rivals, isOtherBuild } = this.choice;
    return addresses.flatMap((address) => {
      const frames = this.framesOf(program, address);
      if (frames.length === 0) return [];
      const isGuess =
        address.guess ||
        address.role === 'stack' ||
        isOtherBuild ||
        this.isDisputed(address, frames, rivals);
      return frames.map(({ file, line, ...named }) => ({
        address: address.printed,
        ...named,
        ...(line !== undefined && { file, line }),
        ...(isGuess && { guess: true as const }),
      }));
    });
  }

  private isDisputed(address: CodeAddress, frames: Frame[], rivals: Program[]): boolean {
    const others = rivals.filter((rival) => rival.has(address));
    if (others.length > MAX_COMPARED_RIVALS) return true;
    const ours = JSON.stringify(frames);
    return others.some((rival) => JSON.stringify(this.framesOf(rival, address)) !== ours);
  }

  private framesOf(program: Program, address: CodeAddress): Frame[] {
    try {
      return program.framesOf(address);
    } catch (error) {
      if (!(error instanceof ElfError)) throw error;
      this.say('warning', `cannot read the debug information of ${program.name}: ${error.message}`);
      return [];
    }
  }

  private say(severity: Notice['severity'], text: string, topic = text): void {
    if (this.said.has(topic)) return;
    this.said.add(topic);
    this.context.emit({ kind: 'notice', severity, text });
  }
}

/** Warns at once, so that the board can be flashed before it crashes. */
export function checkBootHash(context: AnnotatorContext, hash: string): void {
  const choice = context.catalog.programs.choose({ processors: ESP32, addresses: [], hash });
  if (!choice?.isOtherBuild && !choice?.program.isReplaced) return;
  const { program, isOtherBuild } = choice;
  const text = isOtherBuild ? otherBuild(program, hash) : `the board runs ${nameOf(program)}`;
  context.emit({ kind: 'notice', severity: 'warning', text });
}

function otherBuild({ name, sha256 = '' }: Program, hash = ''): string {
  const hashes = `its ELF file's SHA-256 starts with ${hash}, not ${sha256.slice(0, hash.length)}`;
  return `the board does not run ${name}: ${hashes}. A crash's frames may be wrong until you flash it`;
}

function nameOf({ name, isReplaced }: Program): string {
  return isReplaced ? `the previous build of ${name}` : name;
}
