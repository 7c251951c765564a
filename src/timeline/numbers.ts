// Finds the numbers in a row that can be plotted.
import type { LogMessage } from '../log/events';
import { compileFormat } from '../log/printf/compile';
import { formatSlots, parseFormat, spellConversion, type Conversion } from '../log/printf/parse';
import { COLOUR_CODE } from '../log/safe-text';
import type { Row } from './rows';

export type Source =
  | { kind: 'argument'; name: string; format: string; slot: number }
  | { kind: 'text' | 'watch'; name: string };

export interface RowNumber {
  source: Source;
  value: number;
  /** Where it stands in the row's text. */
  start: number;
  end: number;
  /** The device's clock, in milliseconds. */
  time?: number;
}

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?`;
const WORD = String.raw`[\p{L}_][\p{L}\p{N}_.]{0,39}`;
const WORD_BEFORE = new RegExp(String.raw`(${WORD})[\s=:([]*(?:(?<=[\s=:])0x)?$`, 'u');
const WORD_AFTER = new RegExp(String.raw`^\s*(${WORD})(?![\p{L}\p{N}_.]*\s*[=:])`, 'u');
const TELEPLOT = /^(\s*>([^:\s][^:]*):)([^§|]+)(?:§[^|]*)?(?:\|(.*))?$/;
const TELEPLOT_POINT = new RegExp(String.raw`\s*(?:(${NUMBER}):)?(${NUMBER})\s*(?:;|$)`, 'dy');
const PLOTTER_ITEM = new RegExp(
  String.raw`[\s,]*(?:([^\s,:\d][^\s,:]*): *)?(${NUMBER})(?:[\s,]+|$)`,
  'dy',
);

export function findNumbers({ kind, text, entry }: Row): RowNumber[] {
  if (kind === 'message') return inMessage(entry as LogMessage);
  if (kind !== 'text') return [];
  // Blanks of the same length keep the offsets.
  const line = text.replace(COLOUR_CODE, (code) => ' '.repeat(code.length));
  return inTeleplotLine(line) ?? inPlotterLine(line);
}

export function sourceKey(source: Source): string {
  return source.kind === 'argument'
    ? `argument ${source.slot} ${source.format}`
    : `${source.kind} ${source.name}`;
}

function inMessage({ format, args, time }: LogMessage): RowNumber[] {
  const pieces = parseFormat(format);
  const numbers: RowNumber[] = [];
  let [slot, start] = [-1, 0];
  pieces.forEach((piece, index) => {
    if (typeof piece === 'string') return void (start += piece.length);
    const conversion = spellConversion(piece);
    const first = slot + 1;
    slot += formatSlots(conversion).length;
    const end = start + compileFormat(conversion)(args.slice(first, slot + 1)).length;
    if (!'scpH'.includes(piece.letter)) {
      const [before, after] = [pieces[index - 1], pieces[index + 1]];
      const stem = numbers[0]?.source.name ?? 'value';
      const name =
        wordIn(before, WORD_BEFORE) ?? wordIn(after, WORD_AFTER) ?? `${stem} ${numbers.length + 1}`;
      const source = { kind: 'argument', name, format, slot } as const;
      numbers.push({ source, value: Number(args[slot]), start, end, time });
    }
    start = end;
  });
  return numbers;
}

function wordIn(piece: string | Conversion | undefined, pattern: RegExp): string | undefined {
  if (typeof piece !== 'string') return undefined;
  return pattern.exec(piece.replace(COLOUR_CODE, ''))?.[1]?.replace(/\.+$/, '');
}

/** `>name:1`, `>name:time:1;time:2`, with a unit after `§` and flags after `|`. */
function inTeleplotLine(line: string): RowNumber[] | undefined {
  const [, head, name = '', points = '', flags = ''] = TELEPLOT.exec(line) ?? [];
  if (head === undefined) return undefined;
  // Text values and x-y plots are no series over time.
  if (/\b(?:t|xy)\b/.test(flags)) return [];
  return matchWhole(points, TELEPLOT_POINT).map((match) => ({
    ...numberAt(match, head.length),
    source: { kind: 'text', name: name.trim() },
    time: match[1] === undefined ? undefined : Number(match[1]),
  }));
}

/** The Arduino plotter's `a:1,b:2` and `1 2`. */
function inPlotterLine(line: string): RowNumber[] {
  return matchWhole(line, PLOTTER_ITEM).map((match, index) => ({
    ...numberAt(match, 0),
    source: { kind: 'text', name: match[1] ?? `value ${index + 1}` },
  }));
}

/** Nothing unless the matches make up the whole text. */
function matchWhole(text: string, item: RegExp): RegExpExecArray[] {
  const matches: RegExpExecArray[] = [];
  for (item.lastIndex = 0; item.lastIndex < text.length;) {
    const match = item.exec(text);
    if (!match) return [];
    matches.push(match);
  }
  return matches;
}

function numberAt(match: RegExpExecArray, offset: number): Omit<RowNumber, 'source'> {
  const [start, end] = match.indices?.[2] ?? [0, 0];
  return { value: Number(match[2]), start: start + offset, end: end + offset };
}
