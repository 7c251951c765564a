import { bytesToText } from '../../source/c-literals';
import { findLogCalls, type LogCall } from '../../source/log-calls';
import { fileName, tailLength } from '../../source/paths';
import type { TextFile } from '../../source/text-file';
import type { Descriptor } from '../descriptor';
import type { Pragma } from '../format';
import { LOG_FORMATS } from '../formats';
import { findPragmas, findTargets } from './build-log';

export const LOG_MACROS = LOG_FORMATS.flatMap(({ macros }) => macros);

export function describeCall(call: LogCall, file: string): Descriptor[] {
  const format = LOG_FORMATS.find(({ macros }) => macros.includes(call.macro));
  return format?.describeCall(call, file) ?? [];
}

export function readPragmas(log: string): Pragma[] {
  const pragmas = findPragmas(log);
  const targets = pragmas.length ? findTargets(log) : undefined;
  return pragmas.map((pragma) => ({ ...pragma, file: bytesToText(pragma.file), targets }));
}

/** Makes descriptors. It remembers the source's calls, which mend what a compiler mangled. */
export class Harvester {
  /** By the file's name, then by its path, then by each line that a call covers. */
  private readonly calls = new Map<string, Map<string, Map<number, LogCall[]>>>();

  fromSource(file: string, content: TextFile): Descriptor[] {
    const calls = findLogCalls(content, LOG_MACROS);
    const byLine = new Map<number, LogCall[]>();
    for (const call of calls) {
      for (let line = call.line; line <= call.endLine; line++) {
        byLine.set(line, [...(byLine.get(line) ?? []).slice(-15), call]);
      }
    }
    const name = fileName(file);
    const namesakes = this.calls.get(name) ?? new Map<string, Map<number, LogCall[]>>();
    this.calls.set(name, namesakes.set(file, byLine));
    return calls.flatMap((call) => describeCall(call, file));
  }

  fromPragmas(pragmas: readonly Pragma[]): Descriptor[] {
    return pragmas.flatMap((pragma) => {
      const withCalls = { ...pragma, calls: this.callsAt(pragma) };
      for (const format of LOG_FORMATS) {
        const descriptors = format.describePragma(withCalls);
        if (descriptors.length) return descriptors;
      }
      return [];
    });
  }

  private callsAt({ file, line }: Pragma): LogCall[] {
    return [...(this.calls.get(fileName(file)) ?? [])]
      .sort(([a], [b]) => tailLength(b, file) - tailLength(a, file))
      .flatMap(([, byLine]) => byLine.get(line) ?? []);
  }
}
