import { bytesToText } from '../source/c-literals';
import { isSameFile } from '../source/paths';
import type { Entry, Level, Place } from './events';

export const TARGETS = ['avr', '16-bit', '32-bit', '64-bit'] as const;
export type Target = (typeof TARGETS)[number];

/** What the host must know to put one log call's frames into words. */
export interface Descriptor {
  /** The id of its log format. */
  scheme: string;
  id: number;
  /** The `printf` format. */
  text: string;
  /** As the compiler spelled it; for `source`, relative to the folder that was read. */
  file: string;
  line: number;
  /** The last line that a compiler may give this call, or 0 if it may give any. */
  endLine?: number;
  /** `build` is a build's output. */
  origin: 'source' | 'build' | 'elf';
  /** A newer build has this call anew, or the source no longer has it. Not stored. */
  earlier?: true;
  /** Other texts that it may have, where its origin left that open. The id on the wire decides. */
  alternatives?: { id: number; text: string }[];
  level?: Level;
  /** The arguments' types, spelled as its log format likes. */
  types?: string;
  /** The processors that its build may have been for. */
  targets?: Target[];
}

export type Call = Omit<Descriptor, 'scheme' | 'id' | 'text'>;

/** `texts` are what a call's format may be, likeliest first, as bytes. Nothing if there are none. */
export function describeTexts(
  scheme: string,
  texts: readonly string[],
  idOf: (bytes: string) => number,
  call: Call,
): Descriptor[] {
  const [first, ...alternatives] = [...new Set(texts)].map((bytes) => {
    return { id: idOf(bytes), text: bytesToText(bytes) };
  });
  if (!first) return [];
  const { file, line, endLine, origin, level, types, targets } = call;
  // Spreading would make an object of three times the size, and a build may have very many.
  const it: Descriptor = {
    scheme,
    id: first.id,
    text: first.text,
    file,
    line,
    origin,
    types,
    targets,
  };
  if (endLine !== undefined) it.endLine = endLine;
  if (level) it.level = level;
  if (alternatives.length > 0) it.alternatives = alternatives;
  return [it];
}

export function formatId(id: number): string {
  return `0x${id.toString(16).padStart(8, '0')}`;
}

type Lines = Pick<Descriptor, 'line' | 'endLine'>;

export function sharesLine(a: Lines, b: Lines): boolean {
  return a.line <= (b.endLine || b.line) && b.line <= (a.endLine || a.line);
}

/** Where these calls stand. A log and an ELF file may spell one place in two ways. */
export function placesOf(calls: readonly Descriptor[]): Pick<Entry, 'file' | 'line' | 'places'> {
  const distinct: Descriptor[] = [];
  const isCurrent = calls.some(({ earlier }) => !earlier);
  for (const call of calls.toSorted((a, b) => Number(!!a.earlier) - Number(!!b.earlier))) {
    const isKnown = distinct.some((it) => sharesLine(it, call) && isSameFile(it.file, call.file));
    if (!isKnown) distinct.push(call);
  }
  const places = distinct.map(({ file, line, earlier }): Place =>
    earlier && isCurrent ? { file, line, earlier } : { file, line },
  );
  return { file: places[0]?.file, line: places[0]?.line, places: places[1] && places };
}
