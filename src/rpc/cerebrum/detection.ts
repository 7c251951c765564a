import { CERTAIN, type Detection, type Step } from '../detect/model';
import { descriptorSpans } from './descriptor';
import { DESCRIPTOR_ID, encodeProbe, encodeRequest, UNASSIGNED } from './frames';

const WAIT_MS = 150;
const SEARCHES = [0n, 1n].map((bit) => ({ request: encodeProbe(0, 1, bit), waitMs: WAIT_MS }));

export const detection: Detection = {
  // A fresh node is at `fffe`. Any other matches one of two searches, which move it to `0000`.
  probe: { title: 'Cerebrum', steps: [descriptorAt(UNASSIGNED), ...SEARCHES, descriptorAt(0)] },
  recognise(reply, { bulky }) {
    if (bulky) return holdsDescriptor(reply) ? CERTAIN : undefined;
    // Several nodes answer a search alike, but talk over each other when asked for a descriptor.
    const doubt = 'something answers the search for Cerebrum nodes, but sends no descriptor';
    return reply.every((byte) => byte === 0xff) ? { doubt } : undefined;
  },
};

function descriptorAt(address: number): Step {
  return { request: encodeRequest(address, DESCRIPTOR_ID), waitMs: WAIT_MS, bulky: true };
}

/** A length, then JSON or xz. */
function holdsDescriptor(reply: Buffer): boolean {
  return descriptorSpans(reply).some(({ start, end }) => {
    const text = reply.toString('latin1', start, end);
    const isJson = text.endsWith('}') && text.includes('"members"');
    return end <= reply.length && (isJson || text.startsWith('#'));
  });
}
