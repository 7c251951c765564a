import type { CrashFrame } from '../../events';

/** Without its place, which each view adds in its own way. */
export function describeFrame({ address, function: name }: CrashFrame): string {
  return `  0x${address.toString(16).padStart(8, '0')} in ${name ?? '??'}`;
}
