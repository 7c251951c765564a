import { LIST_PROBE } from '../babbler/wire';
import { FILLER, type Probe, type Sign, type Step } from '../detect/model';
import { isNoise } from './text';

/**
 * A CommandHandler prefix such as `h` would run on the bare line, so `ff` leads it. Erriez drops
 * that byte, and the others give themselves away by how they complain.
 */
const LIST_STEP: Step = {
  request: Buffer.concat([FILLER, Buffer.from(LIST_PROBE)]),
  waitMs: 400,
  bulky: true,
};

/** The one probe of all protocols that take lines of text. */
export const TEXT_PROBE: Probe = {
  title: 'text commands',
  // Twice, since earlier probes stay in a shell's line buffer and spoil the first line.
  steps: [LIST_STEP, LIST_STEP],
  // A silent shell holds the last probe as the start of its next line.
  last: { request: Buffer.from('\r\n'), waitMs: 250, bulky: true },
};

/** For libraries in which the sketch writes its own complaint. */
export function anyText(reply: Buffer): Sign | undefined {
  const doubt = 'the device answers a line of text in a way that no library is known for';
  return isNoise(reply) ? undefined : { doubt };
}
