import type { CrashFrame } from '../../events';
import { hex } from './addresses';

/** Without its place, which each view adds in its own way. */
export function describeFrame({ address, function: name }: CrashFrame): string {
  return `  ${hex(address)} in ${name ?? '??'}`;
}

export const GUESSED_FRAME_ADVICE =
  'An address from a raw stack may be left over from an earlier call. Any other frame is a guess ' +
  'if the ELF file may be the wrong one: see "Serial Lens: Choose ELF file for crashes".';
