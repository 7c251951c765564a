import type { Target } from '../descriptor';
import type { Slot } from '../printf/parse';

/* cser sends each variable's memory and no sizes: this is what format and source say about them. */

export const SIZES: Record<Target, { int: number; long: number; pointer: number; double: number }> =
  {
    avr: { int: 2, long: 4, pointer: 2, double: 4 },
    '16-bit': { int: 2, long: 4, pointer: 2, double: 8 },
    '32-bit': { int: 4, long: 4, pointer: 4, double: 8 },
    '64-bit': { int: 4, long: 8, pointer: 8, double: 8 },
  };

export interface DeclaredType {
  size: number;
  /** Absent for what is no integer, and for plain `char`, whose sign the target decides. */
  signed?: boolean;
}

/** A descriptor's `types`: the C types between commas, with `?` for one that is not known. */
export function spellTypes(types: readonly (string | undefined)[]): string | undefined {
  const known = types.map((type) => (type && declaredType(type, '32-bit') ? type : '?'));
  return known.some((type) => type !== '?') ? known.join(',') : undefined;
}

export function declaredType(type: string, target: Target): DeclaredType | undefined {
  const [, element, count] = /^(.*)\[(\d+)\]$/.exec(type) ?? [];
  if (element) {
    const size = declaredType(element, target)?.size;
    return size ? { size: size * Number(count) } : undefined;
  }
  const [, unsigned, bits] = /^(u?)int(8|16|32|64)_t$/.exec(type) ?? [];
  if (bits) return { size: Number(bits) / 8, signed: !unsigned };

  const sizes = SIZES[target];
  const signed = !type.includes('unsigned');
  if (/^((un)?signed ?)?(int)?$/.test(type)) return { size: sizes.int, signed };
  if (/^((un)?signed )?short( int)?$/.test(type)) return { size: 2, signed };
  if (/^((un)?signed )?long( int)?$/.test(type)) return { size: sizes.long, signed };
  if (/^((un)?signed )?long long( int)?$/.test(type)) return { size: 8, signed };
  if (/^(un)?signed char$/.test(type)) return { size: 1, signed };
  if (/^(bool|_Bool|boolean|byte)$/.test(type)) return { size: 1, signed: false };
  if (type === 'size_t') return { size: sizes.pointer, signed: false };
  if (type === 'char') return { size: 1 };
  if (type === 'float') return { size: 4 };
  return type === 'double' ? { size: sizes.double } : undefined;
}

export function isBlob({ kind }: Slot): boolean {
  return kind === 'string' || kind === 'block';
}

/** The sizes that a conversion means on a target. */
export function naturalSizes({ kind, length }: Slot, target: Target): number[] {
  const { int, long, pointer, double } = SIZES[target];
  if (kind === 'float') {
    if (length === 'L') return target === '64-bit' ? [16] : [double];
    return length === 'l' || double === 4 ? [double] : [4, 8];
  }
  if (kind === 'char') return [length === 'l' ? int : 1];
  if (kind === 'pointer') return [pointer];
  return [{ '': int, hh: 1, h: 2, l: long, ll: 8, L: 8, j: 8, z: pointer, t: pointer }[length]];
}

/** Whether the format itself names a size, whatever the target. */
export function namesItsSize({ kind, length }: Slot): boolean {
  return kind === 'char' || (kind !== 'float' && ['hh', 'h', 'll'].includes(length));
}

export function possibleSizes({ kind, length }: Slot): number[] {
  if (kind !== 'float') return [1, 2, 4, 8];
  return length === 'L' ? [4, 8, 12, 16] : [4, 8];
}
