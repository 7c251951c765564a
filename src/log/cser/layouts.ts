import { BoundedCache } from '../bounded-cache';
import type { Target } from '../descriptor';
import type { Slot } from '../printf/parse';
import {
  declaredType,
  isBlob,
  namesItsSize,
  naturalSizes,
  possibleSizes,
  SIZES,
  type DeclaredType,
} from './argument-types';

export interface Field {
  /** `address` is a pointer under `%s`: the text that it points to was not sent. */
  kind: Slot['kind'] | 'address';
  size: number;
  /** How the variable itself is to be read. */
  signed: boolean;
  /** The size that C would promote it to, at which the conversion's own sign applies. */
  promoted: number;
}

/** One way to divide a payload among a format's arguments. */
export type Layout = readonly Field[];

/** The ways to read a payload of one length. */
export interface Layouts {
  /** The best that fit: by the declared types, else by what the format means on the target. */
  likely: readonly Layout[];
  /** All that would fit if the declared types were wrong or the format were not believed. */
  possible: readonly Layout[];
  /** The declared types and the format agree on every size and sign. */
  agreed: boolean;
}

/** With more ways than this to choose from, a message is ambiguous whatever its bytes. */
export const MAX_LAYOUTS = 512;
/** A format with more arguments is not decoded. */
const MAX_ARGUMENTS = 32;

type Rule = (slot: Slot, target: Target) => readonly number[];

const namedSizes: Rule = (slot, target) =>
  namesItsSize(slot) ? naturalSizes(slot, target) : possibleSizes(slot);
const namedAndChars: Rule = (slot, target) =>
  slot.kind === 'char' ? naturalSizes(slot, target) : namedSizes(slot, target);

const cache = new BoundedCache<Layouts>(4096);

/** `types` are the declared ones, as a descriptor spells them. Like formats share the result. */
export function findLayouts(
  slots: readonly Slot[],
  targets: readonly Target[],
  length: number,
  types?: string,
): Layouts {
  const key = [slots.map((it) => `${it.length} ${it.kind}`), targets, length, types].join('/');
  return cache.get(key, () => {
    const names = types?.split(',');
    if (slots.length > MAX_ARGUMENTS || (names && names.length !== slots.length)) {
      return { likely: [], possible: [], agreed: false };
    }
    const firstFit = (rules: Rule[], declared?: string[]): Layout[] =>
      rules.reduce<Layout[]>(
        (found, rule) => (found.length ? found : search(slots, targets, length, rule, declared)),
        [],
      );
    const likely = firstFit([naturalSizes, namedAndChars, possibleSizes], names);
    const natural = new Set(firstFit([naturalSizes]).map((it) => JSON.stringify(it)));
    const possible = firstFit([namedSizes, possibleSizes]);
    const isWhole = names?.includes('?') === false;
    return {
      likely,
      possible: [...possible, ...possible.flatMap((it) => withOtherSigns(it, slots))],
      agreed: isWhole && likely.every((it) => natural.has(JSON.stringify(it))),
    };
  });
}

function search(
  slots: readonly Slot[],
  targets: readonly Target[],
  length: number,
  rule: Rule,
  names?: string[],
): Layout[] {
  const distinct = new Map<string, Layout>();
  // Widest first: of two targets that agree on the sizes, the usual one stays.
  for (const target of targets.toReversed()) {
    const declared = slots.map((_, index) => declaredType(names?.[index] ?? '?', target));
    const choices = slots.map((slot, index) => {
      const type = declared[index];
      if (isBlob(slot)) return type?.size ? [type.size] : undefined;
      if (!type) return rule(slot, target);
      return type.kind === 'float' || [1, 2, 4, 8].includes(type.size) ? [type.size] : [];
    });
    for (const sizes of fillings(choices, length)) {
      if (distinct.has(sizes.join())) continue;
      const fields = slots.map((slot, at) =>
        fieldOf(slot, sizes[at] as number, target, declared[at]),
      );
      distinct.set(sizes.join(), fields);
    }
  }
  return [...distinct.values()];
}

/** The variable's own type counts where the conversion is for another kind. */
function fieldOf(slot: Slot, size: number, target: Target, type?: DeclaredType): Field {
  let kind: Field['kind'] = slot.kind;
  const isInteger = type?.kind === 'signed' || type?.kind === 'unsigned';
  if (type?.kind === 'pointer' && kind === 'string') kind = 'address';
  else if (type?.kind === 'float' && kind === 'signed') kind = 'float';
  else if (kind === 'float' && type && type.kind !== 'float' && (isInteger || size < 4)) {
    kind = type.kind === 'signed' ? 'signed' : 'unsigned';
  }
  const promoted = Math.max(size, SIZES[target].int);
  const isNarrowed = namesItsSize(slot) && naturalSizes(slot, target)[0] === size;
  const declared = isInteger && size < promoted && !isBlob(slot) && !isNarrowed;
  const signed = declared ? type.kind === 'signed' : kind === 'signed' || kind === 'star';
  return { kind, size, signed, promoted };
}

/** A narrow variable under `%d` may as well be unsigned. */
function withOtherSigns(layout: Layout, slots: readonly Slot[]): Layout[] {
  const isOpen = ({ kind, size, promoted }: Field, index: number): boolean =>
    kind === 'signed' && size < promoted && !namesItsSize(slots[index] as Slot);
  if (!layout.some(isOpen)) return [];
  return [
    layout.map((field, index) => (isOpen(field, index) ? { ...field, signed: false } : field)),
  ];
}

/** Up to `MAX_LAYOUTS` ways to pick sizes that add up to `length`. `undefined` is any size. */
function fillings(choices: readonly (readonly number[] | undefined)[], length: number): number[][] {
  const found: number[][] = [];
  const deadEnds = new Set<number>();
  const extend = (sizes: number[], left: number): void => {
    const index = sizes.length;
    if (index === choices.length) return void (left === 0 && found.push(sizes));
    const key = index * 256 + left;
    if (deadEnds.has(key)) return;
    const before = found.length;
    const last = index === choices.length - 1;
    const free = (): number[] => (last ? [left] : Array.from({ length: left }, (_, n) => n + 1));
    for (const size of choices[index] ?? free()) {
      if (size <= left && found.length < MAX_LAYOUTS) extend([...sizes, size], left - size);
    }
    if (found.length === before) deadEnds.add(key);
  };
  extend([], length);
  return found;
}
