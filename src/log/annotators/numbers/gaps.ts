import { labelBefore, labelsBefore, wordBefore } from './names';
import { isNoQuantity } from './words';

/** No name is sought further back than this. */
const MAX_LENGTH = 80;
/** A power of two. */
const SLOTS = 65_536;

/** The text between two numbers, and what it says about the second. */
export interface Gap {
  text: string;
  /** No number comes before it. */
  isFirst: boolean;
  label?: string;
  /** They name a list of as many numbers, if one follows. */
  labels?: string[];
  word?: string;
  /** It only divides the items of a list. */
  isDivider: boolean;
  /** Its label or word names a version or the like. */
  isNoQuantity: boolean;
}

/** Firmware prints the same words again and again. A Map would need a new string for each lookup. */
let known: (Gap | undefined)[] | undefined;

export function gapAt(line: string, from: number, to: number, isFirst: boolean): Gap {
  const start = Math.max(from, to - MAX_LENGTH);
  let hash = isFirst ? 1 : 0;
  for (let at = start; at < to; at++) hash = (Math.imul(hash, 31) + line.charCodeAt(at)) | 0;
  const slot = hash & (SLOTS - 1);
  const gap = (known ??= new Array<Gap | undefined>(SLOTS))[slot];
  if (
    gap?.isFirst === isFirst &&
    gap.text.length === to - start &&
    line.startsWith(gap.text, start)
  ) {
    return gap;
  }
  return (known[slot] = readGap(line.slice(start, to), isFirst));
}

function readGap(text: string, isFirst: boolean): Gap {
  const label = labelBefore(text, isFirst);
  const word = label === undefined ? wordBefore(text, isFirst) : undefined;
  const isDivider = /^[\s,;(]+$/.test(text);
  return {
    text,
    isFirst,
    label,
    labels: labelsBefore(text),
    word,
    isDivider,
    isNoQuantity: isNoQuantity(label ?? word ?? ''),
  };
}
