import { TARGETS, type Descriptor } from '../descriptor';
import type { LogFormat } from '../format';
import { formatSlots } from '../printf/parse';
import { declaredType, isBlob, naturalSizes } from './argument-types';
import { describeCall, describeCompiled, describeElf, describePragma, SCHEME } from './descriptors';
import { CserReader } from './reader';

/** The marker, the length, the id and the checksum. */
const OVERHEAD = 7;

export const cser: LogFormat = {
  id: SCHEME,
  macros: ['cser_dbg', 'cser_dbg_array', 'cser_trace'],
  describeCall,
  describePragma,
  describeElf,
  describeCompiled,
  wireSize,
  createReader: (context, lead) => new CserReader(context, lead),
};

function wireSize({ text, types, targets }: Descriptor): string {
  const names = types?.split(',') ?? [];
  let [least, most] = [OVERHEAD, OVERHEAD];
  formatSlots(text).forEach((slot, index) => {
    const sizes = (targets ?? TARGETS).flatMap((target) => {
      const declared = declaredType(names[index] ?? '?', target);
      return declared?.size || (isBlob(slot) ? [0, Infinity] : naturalSizes(slot, target));
    });
    least += Math.min(...sizes);
    most += Math.max(...sizes);
  });
  if (most === Infinity) return `${least} bytes or more`;
  return least === most ? `${least} bytes` : `${least} to ${most} bytes`;
}
