import { BoundedCache } from '../bounded-cache';
import { TARGETS, type Target } from '../descriptor';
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
  kind: Slot['kind'];
  size: number;
  /** How the variable itself is to be read. */
  signed: boolean;
  /** The size that C would promote it to, at which the conversion's own sign applies. */
  promoted: number;
  /** It is declared with a type that has this size everywhere, so it says nothing of the target. */
  fixed: boolean;
}

/** One way to divide a payload among a format's arguments. */
export interface Layout {
  fields: Field[];
  target: Target;
}

/** With more ways than this to choose from, a message is ambiguous whatever its bytes. */
export const MAX_LAYOUTS = 512;
/** A format with more arguments is not decoded. */
const MAX_ARGUMENTS = 32;

/** The sizes that an argument may have; `undefined` is any size. */
type Choice = readonly number[] | undefined;
type Rule = (slot: Slot, target: Target) => Choice;

/** From the likeliest to the loosest. The first that fits is taken. */
const RULES: Rule[] = [
  naturalSizes,
  (slot, target) => (namesItsSize(slot) ? naturalSizes(slot, target) : possibleSizes(slot)),
  possibleSizes,
];

const cache = new BoundedCache<readonly Layout[]>(4096);

/** `types` are the declared ones, as a descriptor spells them. Like formats share the result. */
export function findLayouts(
  slots: readonly Slot[],
  targets: readonly Target[],
  length: number,
  types?: string,
): readonly Layout[] {
  const key = [slots.map((it) => `${it.length} ${it.kind}`), targets, length, types].join('/');
  return cache.get(key, () => searchLayouts(slots, targets, length, types));
}

function searchLayouts(
  slots: readonly Slot[],
  targets: readonly Target[],
  length: number,
  types?: string,
): Layout[] {
  const names = types?.split(',');
  if (slots.length > MAX_ARGUMENTS || (names && names.length !== slots.length)) return [];
  for (const rule of RULES) {
    const distinct = new Map<string, Layout>();
    // Widest first: of two targets that agree on the sizes, the usual one stays.
    for (const target of [...targets].reverse()) {
      const declared = slots.map((_, index) => declaredType(names?.[index] ?? '?', target));
      const choices = slots.map((slot, index) => choose(slot, declared[index], rule, target));
      for (const sizes of fillings(choices, length)) {
        if (distinct.has(sizes.join())) continue;
        const fields = slots.map((slot, index) => {
          const size = sizes[index] as number;
          const signed = declared[index]?.signed ?? ['signed', 'star'].includes(slot.kind);
          const promoted = Math.max(size, SIZES[target].int);
          const fixed = TARGETS.every(
            (it) => declaredType(names?.[index] ?? '?', it)?.size === size,
          );
          return { kind: slot.kind, size, signed, promoted, fixed };
        });
        distinct.set(sizes.join(), { fields, target });
      }
    }
    if (distinct.size) return [...distinct.values()];
  }
  return [];
}

function choose(slot: Slot, type: DeclaredType | undefined, rule: Rule, target: Target): Choice {
  if (isBlob(slot)) return type && [type.size];
  return type ? possibleSizes(slot).filter((size) => size === type.size) : rule(slot, target);
}

/** Up to `MAX_LAYOUTS` ways to pick sizes that add up to `length`. */
function fillings(choices: readonly Choice[], length: number): number[][] {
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
