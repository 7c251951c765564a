import { bytesToText, detached } from '../../source/c-literals';
import { findLogCalls, type LogCall } from '../../source/log-calls';
import { fileName, tailLength } from '../../source/paths';
import type { TextFile } from '../../source/text-file';
import type { Catalog } from '../catalog';
import type { Descriptor } from '../descriptor';
import type { Pragma } from '../describer';
import { LOG_FORMATS } from '../formats';
import { findPragmas, findTargets } from './build-log';

export const LOG_MACROS = LOG_FORMATS.flatMap(({ macros }) => macros);

export function describeCall(call: LogCall, file: string): Descriptor[] {
  const format = LOG_FORMATS.find(({ macros }) => macros.includes(call.macro));
  return format?.describeCall(call, file) ?? [];
}

export function readPragmas(log: string, tooLong?: () => void): Pragma[] {
  const pragmas = findPragmas(log, tooLong);
  const targets = pragmas.length ? findTargets(log) : undefined;
  const files = new Map(pragmas.map(({ file }) => [file, bytesToText(detached(file))]));
  return pragmas.map(({ file, line, readings }) => {
    return { file: files.get(file) as string, line, readings: readings.map(detached), targets };
  });
}

/** Makes descriptors. It remembers the source's calls, which mend what a compiler mangled. */
export class Harvester {
  /** By the file's name, then by its path, then by each line that a call covers. */
  private readonly calls = new Map<string, Map<string, Map<number, LogCall[]>>>();
  /** By path: the texts that the file had when it was last read. */
  private readonly texts = new Map<string, Set<string>>();

  fromSource(file: string, content: TextFile, headers: readonly TextFile[] = []): Descriptor[] {
    const calls = findLogCalls(content, LOG_MACROS, headers);
    const byLine = new Map<number, LogCall[]>();
    for (const call of calls) {
      for (let line = call.line; line <= call.endLine; line++) {
        byLine.set(line, [...(byLine.get(line) ?? []).slice(-15), call]);
      }
    }
    const name = fileName(file);
    const namesakes = this.calls.get(name) ?? new Map<string, Map<number, LogCall[]>>();
    this.calls.set(name, namesakes.set(file, byLine));
    const descriptors = calls.flatMap((call) => describeCall(call, file));
    const readings = descriptors.flatMap((it) => [it, ...(it.alternatives ?? [])]);
    this.texts.set(file, new Set(readings.map(({ text }) => text)));
    return descriptors;
  }

  /** The catalogue's collisions, less the texts that were in the source and are there no more. */
  collisions(catalog: Catalog): Descriptor[][] {
    return catalog.collisions().flatMap((same) => {
      const current = same.filter(({ text }) => {
        const seen = same.filter((it) => it.origin === 'source' && it.text === text);
        return seen.length === 0 || seen.some(({ file }) => this.texts.get(file)?.has(text));
      });
      return current.some(({ text }) => text !== current[0]?.text) ? [current] : [];
    });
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
