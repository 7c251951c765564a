import { CERTAIN, type Detection } from '../detect/model';
import { holdsFrame } from '../framing';
import { encodeFrame, FRAMING, type Frame } from './frames';
import { formatOf } from './payload';

const PROBE_NAME = 'get_version';

export const detection: Detection = {
  probe: {
    title: 'SerialTalk',
    steps: [{ request: encodeFrame(PROBE_NAME, Buffer.from('\x01z')), waitMs: 1000 }],
  },
  proof(heard) {
    if (holdsFrame(FRAMING, heard, isProof)) return CERTAIN;
    const doubt = "the device is at MicroPython's prompt, and runs no command loop";
    return /(?:^|\n)>>> $/.test(heard.toString('latin1')) ? { doubt } : undefined;
  },
  mayStaySilent: true,
};

/**
 * A frame has no checksum, and `<` and `>` are common in text: its payload must make sense too.
 * A shell may quote the probe in its complaint, so that one does not count.
 */
function isProof({ name, payload }: Frame): boolean {
  return name !== PROBE_NAME && /^(?:z|repr|raw)$/.test(formatOf(payload) ?? '');
}
