import type { PrintCall, Use } from '../../../source/prints/model';
import type { Argument } from '../../events';
import type { Node, Start } from './graph';
import { isFree, isNumber, toArgument } from './values';
import type { Walk } from './walk';

/** A call that can have printed a line, and how well the line shows it. */
export interface Fit {
  call: PrintCall;
  start: Start;
  args: Argument[];
  /** Where each stretch that is explained only as "some text" begins and ends. */
  free: number[];
  /** The letters of the call's own text. */
  letters: number;
  /** Its longest run of text. */
  longest: string;
  /** The line has enough of the call's text to tell it from a library's line. */
  isTelling: boolean;
}

/** How many letters the call's own text needs, where the line also has free text. */
const LETTERS = {
  /** The free text has several words, and comes after the call's own. */
  beforeWords: 2,
  /** The same, but it begins the line. */
  afterWords: 6,
  /** Several words, where a number is as likely; or whatever other code may have printed. */
  unlikely: 10,
};
/** Of letters, numbers and half the other characters, where the line has free text. */
const MIN_WEIGHT = 3;

/** Of the path that the walk has just found. */
export function fitOf(walk: Walk, start: Start): Fit | undefined {
  const { line, nodes, positions, length } = walk;
  const use = wrapperUse(walk);
  const lead = use ? undefined : leadOf(walk);
  const call = use?.call ?? lead?.call;
  if (!call) return undefined;

  const args: Argument[] = [];
  const free: number[] = [];
  let [letters, marks, others, numbers, needed] = [0, 0, 0, 0, 0];
  let longest = '';
  let isMessageUnknown = false;
  let hasWord = false;
  for (let index = 0; index < length - 1; index++) {
    const node = nodes[index] as Node;
    const from = positions[index] as number;
    const to = positions[index + 1] as number;
    const isOwn = !node.isAdded && (!use || node.use?.call === call);
    if (node.kind === 'text') {
      if (!isOwn) continue;
      const { measure } = node;
      letters += measure.letters;
      marks += measure.marks;
      others += to - from - measure.letters;
      hasWord ||= measure.hasWord;
      // The first text that a wrapper is given is the message. A level may have come before it.
      if (node.isValue && use && longest === '') args.length = 0;
      else if (node.isValue) args.push(node.text.trim());
      if (to - from > longest.length) longest = node.text;
      continue;
    }
    if (node.type === 'blank') continue;
    const printed = line.slice(from, to);
    if (node.isValue && isOwn) args.push(toArgument(node.type, printed));
    if (node.type === 'line' && (+printed < call.line || +printed > call.endLine))
      free.push(from, to);
    if (!isFree(node.type) || (node.type === 'unknown' && isNumber(line, from, to))) {
      if (isOwn && node.type !== 'char') numbers++;
      if (node.type === 'char') free.push(from, to);
      continue;
    }
    if (to === from && node.type === 'text' && letters > 0) continue;
    free.push(from, to);
    needed = Math.max(needed, lettersNeeded(node, printed, letters));
    isMessageUnknown ||= node.isParameter || (node.use !== undefined && !use);
  }
  if (start.isStored) needed = Math.max(needed, LETTERS.afterWords);
  const weight = letters + numbers + others / 2;
  const hasText = free.length
    ? weight >= MIN_WEIGHT
    : letters + marks > 0 || (others > 0 && numbers > 1);
  // A wrapper's own call is not the place to show, and its use is not known.
  if (isMessageUnknown && !hasWord) return undefined;
  return { call, start, args, free, letters, longest, isTelling: hasText && letters >= needed };
}

function lettersNeeded({ type }: Node, printed: string, lettersBefore: number): number {
  if (type === 'rest') return LETTERS.unlikely;
  if (!/\S\s+\S/.test(printed)) return type === 'unknown' && printed === '' ? LETTERS.unlikely : 0;
  if (type === 'unknown') return LETTERS.unlikely;
  return lettersBefore > 0 ? LETTERS.beforeWords : LETTERS.afterWords;
}

/** A function that is given a text is a wrapper if it is a logger, or adds no words of its own. */
function wrapperUse({ nodes, length }: Walk): Use | undefined {
  let outer: Use | undefined;
  for (let index = 0; index < length; index++) {
    const { kind, use } = nodes[index] as Node;
    if (kind !== 'text' || !use) continue;
    if (!outer || use.depth < outer.depth || (use.isLogger && use.call === outer.call)) outer = use;
  }
  if (!outer || outer.isLogger) return outer;
  for (let index = 0; index < length; index++) {
    const node = nodes[index] as Node;
    if (node.kind === 'text' && !node.use && !node.isValue && node.measure.hasWord) {
      return undefined;
    }
  }
  return outer;
}

/** The node whose call is shown: the first with a literal text, or else the first of all. */
function leadOf({ nodes, length }: Walk): Node | undefined {
  let first: Node | undefined;
  for (let index = 0; index < length; index++) {
    const node = nodes[index] as Node;
    if (node.kind !== 'text' || node.isValue) continue;
    if (!node.isInHelper || node.measure.letters > 0) return node;
    first ??= node;
  }
  return first ?? nodes[0];
}

/** Whether the first explains all that the second does, and more. */
export function explainsMore(a: Fit, b: Fit): boolean {
  if (b.start.isStored !== a.start.isStored && a.free.length === 0) return !a.start.isStored;
  let [left, right] = [0, 0];
  for (let index = 0; index < b.free.length; index += 2) right += lengthAt(b.free, index);
  for (let index = 0; index < a.free.length; index += 2) {
    left += lengthAt(a.free, index);
    const [from, to] = [a.free[index] as number, a.free[index + 1] as number];
    const covers = (start: number, at: number): boolean =>
      at % 2 === 0 && start <= from && to <= (b.free[at + 1] as number);
    if (!b.free.some(covers)) return false;
  }
  return left < right;
}

/** One more than its characters, so that an empty stretch counts too. */
function lengthAt(free: readonly number[], index: number): number {
  return (free[index + 1] as number) - (free[index] as number) + 1;
}
