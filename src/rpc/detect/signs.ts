import type { Protocol } from '../protocol';
import { asBuffer } from '../scalars';
import { cleanText } from '../shell/text';
import type { Detection, Sign } from './model';

/** What the wire shows of a device. */
export interface Verdict extends Sign {
  /** Protocol ids, the likeliest first. */
  candidates: string[];
  /** The answer, where it saves the protocol's client a request. */
  reply?: Uint8Array;
}

/** The first protocol that is certain. Else all that see a sign. */
export function weigh(
  protocols: readonly Protocol[],
  look: (detection: Detection) => Sign | undefined,
): Verdict | undefined {
  let doubtful: Verdict | undefined;
  for (const { id, detection } of protocols) {
    const sign = look(detection);
    if (sign && !sign.doubt) return { ...sign, candidates: [id] };
    if (sign) (doubtful ??= { ...sign, candidates: [] }).candidates.push(id);
  }
  return doubtful;
}

export function recogniseProof(
  protocols: readonly Protocol[],
  heard: Uint8Array,
): Verdict | undefined {
  return weigh(protocols, (it) => it.proof?.(asBuffer(heard)));
}

/** The ids that a greeting proves or suggests. */
export function suggestedBy(protocols: readonly Protocol[], greeting: Uint8Array): string[] {
  const text = cleanText(greeting);
  const hinted = protocols.find(({ detection }) => detection.greeting?.test(text));
  return recogniseProof(protocols, greeting)?.candidates ?? (hinted ? [hinted.id] : []);
}
