import type { Descriptor } from '../descriptor';
import type { LogFormat } from '../format';
import { formatSlots } from '../printf/parse';
import { describeCall, describeElf, describePragma, MACROS, SCHEME } from './descriptors';
import { encodeFrame, KIND } from './frames';
import { LensReader } from './reader';

/** The two markers, the header, the sequence number, the id, the line and the CRC. */
const OVERHEAD = 12;

export const lens: LogFormat = {
  id: SCHEME,
  macros: MACROS,
  describeCall,
  describePragma,
  describeElf,
  wireSize,
  createReader: (context, lead) => new LensReader(context, lead),
  wrap: (packet) => encodeFrame(KIND.toDevice, 0, packet),
};

/** An argument takes as many bytes as its value needs. */
function wireSize({ text }: Descriptor): string {
  const slots = formatSlots(text);
  const least = slots.reduce((sum, { kind }) => sum + (kind === 'float' ? 5 : 1), OVERHEAD);
  return `${least} bytes${slots.length > 0 ? ' or more' : ''}`;
}
