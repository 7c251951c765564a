import { DebugInfo } from '../../elf/debug-info';
import type { ElfFile } from '../../elf/elf-file';
import { findLogCalls, type LogCall } from '../../source/log-calls';
import { fileName, tailLength } from '../../source/paths';
import type { TextFile } from '../../source/text-file';
import type { Catalog } from '../catalog';
import type { Pragma } from '../describer';
import { sharesLine, type Descriptor } from '../descriptor';
import type { LogFormat } from '../format';
import { LOG_FORMATS } from '../formats';

export const LOG_MACROS = LOG_FORMATS.flatMap(({ macros }) => macros);

/** Files that are copied together may differ in their times by this much. */
const SAME_TIME_MS = 100;

export function describeCall(call: LogCall, file: string): Descriptor[] {
  return formatOf(call)?.describeCall(call, file) ?? [];
}

export function describeElf(content: Buffer, tooLong?: () => void): Descriptor[] {
  return LOG_FORMATS.flatMap((format) => format.describeElf?.(content, tooLong) ?? []);
}

interface SourceFile {
  path: string;
  calls: LogCall[];
  /** When it or one of its headers was last changed. */
  changedAt: number;
}

/** Makes descriptors. It remembers the source's calls, which add to what a compiler told. */
export class Harvester {
  /** By the file's name, then by its path. */
  private readonly files = new Map<string, Map<string, SourceFile>>();

  fromSource(path: string, content: TextFile, headers: readonly TextFile[] = []): Descriptor[] {
    const calls = findLogCalls(content, LOG_MACROS, headers);
    const changedAt = Math.max(...[content, ...headers].map((it) => it.changedAt ?? 0));
    const name = fileName(path);
    const namesakes = this.files.get(name) ?? new Map<string, SourceFile>();
    this.files.set(name, namesakes.set(path, { path, calls, changedAt }));
    return calls.flatMap((call) => describeCall(call, path));
  }

  fromPragmas(pragmas: readonly Pragma[], builtAt = Infinity): Descriptor[] {
    return pragmas.flatMap((pragma) => {
      const files = this.filesLike(pragma.file);
      const calls = files.flatMap((it) => it.calls.filter((call) => sharesLine(call, pragma)));
      const sourceIsNewer = files.some((it) => isNewer(it, builtAt));
      const withCalls = calls.length > 0 ? { ...pragma, calls, sourceIsNewer } : pragma;
      for (const format of LOG_FORMATS) {
        const descriptors = format.describePragma(withCalls);
        if (descriptors.length) return descriptors;
      }
      return [];
    });
  }

  /** The source's calls that an ELF file has debug information of, but did not record. */
  fromDebugInfo(
    elf: ElfFile,
    recorded: readonly Descriptor[],
    builtAt: number,
    catalog: Catalog,
  ): Descriptor[] {
    let debug: DebugInfo | undefined;
    const isRecorded = new Set(recorded.map(({ scheme, file }) => `${scheme} ${fileName(file)}`));
    const logged = catalog.builds.find(({ descriptors }) => descriptors[0]?.origin === 'build');
    const files = [...this.files.values()].flatMap((namesakes) => [...namesakes.values()]);
    return files.flatMap((file) =>
      file.calls.flatMap((call) => {
        const format = formatOf(call);
        if (!format?.describeCompiled || call.inMacro) return [];
        if (isRecorded.has(`${format.id} ${fileName(file.path)}`)) return [];
        const isEdited = isNewer(file, builtAt);
        const [own] = describeCall(call, file.path);
        // A build's output has the line that an edited call had, and a text that macros hide.
        const told = (own ? catalog.find(own.scheme, own.id) : (logged?.descriptors ?? [])).find(
          (it) =>
            it.origin === 'build' &&
            (sharesLine(it, call) ? !!own || !isEdited : !!own && isEdited) &&
            this.filesLike(it.file).includes(file),
        );
        const known = told ?? own;
        const found = known
          ? format.describeCompiled(call, known, elf, (debug ??= new DebugInfo(elf)))
          : [];
        // An edited call may name other variables than it did, so its types are not exact.
        return found.map((it): Descriptor => ({
          ...it,
          earlier: undefined,
          origin: isEdited ? 'build' : 'elf',
        }));
      }),
    );
  }

  /** Those whose paths end most like a compiler's. */
  private filesLike(path: string): SourceFile[] {
    const namesakes = [...(this.files.get(fileName(path))?.values() ?? [])];
    const longest = Math.max(...namesakes.map((it) => tailLength(it.path, path)));
    return namesakes.filter((it) => tailLength(it.path, path) === longest);
  }
}

function formatOf({ macro }: LogCall): LogFormat | undefined {
  return LOG_FORMATS.find(({ macros }) => macros.includes(macro));
}

function isNewer({ changedAt }: SourceFile, builtAt: number): boolean {
  return changedAt > builtAt + SAME_TIME_MS;
}
