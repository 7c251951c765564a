import { fileName } from '../../source/paths';
import type { Descriptor } from '../descriptor';
import type { ReaderContext } from '../format';
import { SCHEME } from './descriptors';

/** The device sends no more than this of a line's number. */
const LINE_BITS = 0xffff;

/** The line on the wire tells apart calls with one id, and shows whether the build is ours. */
export class Places {
  private warned = false;
  private elfCheckedAt = -1;

  constructor(private readonly context: ReaderContext) {}

  /** The device may now run another build. */
  restarted(): void {
    this.warned = false;
    this.elfCheckedAt = -1;
  }

  /** The calls that may have sent a message, or the reason why none is known. */
  find(id: number, line: number): readonly Descriptor[] | string {
    const known = this.context.catalog.find(SCHEME, id);
    const compiled = known.filter(({ origin }) => origin !== 'source');
    const places = compiled.length > 0 ? compiled : known;
    const here = places.filter((it) => covers(it, line));
    const inMacros = places.filter(isInMacro);
    const candidates = [here, inMacros, places].find(({ length }) => length > 0) ?? [];
    const [best] = candidates;
    if (!best) {
      this.checkAgainstElf(line);
      return `unknown id, logged at line ${line}`;
    }
    if (candidates.some(({ text }) => text !== best.text)) {
      return 'ambiguous: different texts have this id';
    }
    const moved = candidates === places ? best : movedSince(best, known, line);
    if (moved) {
      const { text, file } = moved;
      this.warn(`${JSON.stringify(text)} from line ${line}, not from ${file}:${moved.line}`);
    }
    return candidates;
  }

  /** Only an ELF file holds all of a build's calls: a build's output may be of a few files. */
  private checkAgainstElf(line: number): void {
    const { catalog } = this.context;
    if (this.warned || this.elfCheckedAt === catalog.revision) return;
    this.elfCheckedAt = catalog.revision;
    if (catalog.all().some(({ scheme, origin }) => scheme === SCHEME && origin === 'elf')) {
      this.warn(`a message from line ${line} that is in no ELF file read so far`);
    }
  }

  private warn(evidence: string): void {
    if (this.warned) return;
    this.warned = true;
    const text = `The device runs another build than the one shown, so source places may be wrong: it logs ${evidence}`;
    this.context.emit({ kind: 'notice', severity: 'warning', text });
  }
}

/** Where the source, or else the newest build, has the call now, if it has moved. */
function movedSince(
  built: Descriptor,
  known: readonly Descriptor[],
  line: number,
): Descriptor | undefined {
  const now = known.filter((it) => !it.earlier && fileName(it.file) === fileName(built.file));
  const inSource = now.filter(({ origin }) => origin === 'source');
  const calls = inSource.length > 0 ? inSource : now;
  return calls.some((it) => covers(it, line) || isInMacro(it)) ? undefined : calls[0];
}

function covers({ line, endLine = line }: Descriptor, sent: number): boolean {
  return ((sent - line) & LINE_BITS) <= endLine - line;
}

function isInMacro({ endLine }: Descriptor): boolean {
  return endLine === 0;
}
