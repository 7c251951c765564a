import type { ElfFile } from '../../elf/elf-file';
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

export function targetOf({ machine, bits }: ElfFile): Target {
  return machine === 'avr' ? 'avr' : machine === 'msp430' ? '16-bit' : `${bits}-bit`;
}

/** `bytes` is an array or a struct, and `char` an integer whose sign the target decides. */
export interface DeclaredType {
  kind: 'signed' | 'unsigned' | 'char' | 'float' | 'pointer' | 'bytes';
  /** 0 if it is known only at run time. */
  size: number;
}

/** A descriptor's `types`: between commas, each as C spells it or as in `signed:2`, or `?`. */
export function spellTypes(
  types: readonly (string | DeclaredType | undefined)[],
): string | undefined {
  const known = types.map((type) => {
    if (typeof type === 'object') return `${type.kind}:${type.size}`;
    return type && declaredType(type, '32-bit') ? type : '?';
  });
  return known.some((type) => type !== '?') ? known.join(',') : undefined;
}

export function declaredType(type: string, target: Target): DeclaredType | undefined {
  const [, exact, bytes] = /^((?:un)?signed|float|pointer|bytes):(\d+)$/.exec(type) ?? [];
  if (exact) return { kind: exact as DeclaredType['kind'], size: Number(bytes) };
  const [, element, count] = /^(.*)\[(\d+)\]$/.exec(type) ?? [];
  if (element) {
    const size = declaredType(element, target)?.size;
    return size ? { kind: 'bytes', size: size * Number(count) } : undefined;
  }
  const kind = /^uint|unsigned/.test(type) ? 'unsigned' : 'signed';
  const bits = /^u?int(8|16|32|64)_t$/.exec(type)?.[1];
  if (bits) return { kind, size: Number(bits) / 8 };

  const sizes = SIZES[target];
  if (/^((un)?signed ?)?(int)?$/.test(type)) return { kind, size: sizes.int };
  if (/^((un)?signed )?short( int)?$/.test(type)) return { kind, size: 2 };
  if (/^((un)?signed )?long( int)?$/.test(type)) return { kind, size: sizes.long };
  if (/^((un)?signed )?long long( int)?$/.test(type)) return { kind, size: 8 };
  if (/^(un)?signed char$/.test(type)) return { kind, size: 1 };
  if (/^(bool|_Bool|boolean|byte)$/.test(type)) return { kind: 'unsigned', size: 1 };
  if (type === 'size_t') return { kind: 'unsigned', size: sizes.pointer };
  if (type === '*') return { kind: 'pointer', size: sizes.pointer };
  if (type === 'char') return { kind: 'char', size: 1 };
  if (type === 'float') return { kind: 'float', size: 4 };
  return type === 'double' ? { kind: 'float', size: sizes.double } : undefined;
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

/** Whether the format itself names an integer's size, whatever the target. */
export function namesItsSize({ kind, length }: Slot): boolean {
  return kind !== 'float' && ['hh', 'h', 'll'].includes(length);
}

export function possibleSizes({ kind, length }: Slot): number[] {
  if (kind !== 'float') return [1, 2, 4, 8];
  return length === 'L' ? [4, 8, 12, 16] : [4, 8];
}
