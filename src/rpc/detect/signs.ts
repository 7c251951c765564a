import { dialectOf, LIST_PROBE, readProbeReply } from '../babbler/wire';
import { PacketFraming } from '../base-node-rpc/packets';
import { descriptorSpans } from '../cerebrum/descriptor';
import { holdsFrame } from '../framing';
import { asBuffer } from '../scalars';
import { FRAMING } from '../serialtalk/frames';
import { formatOf } from '../serialtalk/payload';
import { isCommanderText } from '../shell/commander';
import { readFreeListing } from '../shell/free-listing';
import { cleanText, isNoise } from '../shell/text';
import { HEADERLESS_LIST } from '../simplerpc/discovery';
import { MAGIC } from '../simplerpc/listing';

/** What the wire shows of a device. */
export interface Verdict {
  /** Protocol ids, the likeliest first. */
  candidates: string[];
  /** Why the user has to decide. Absent where the first candidate is certain. */
  doubt?: string;
  variant?: string;
  /** The answer, where it saves the protocol's client a request. */
  reply?: Uint8Array;
}

const CONSOLE: Verdict = {
  candidates: ['serialtalk'],
  doubt: "the device is at MicroPython's prompt, and runs no command loop",
};

/** Signs that prove a protocol whenever they come, asked for or not. */
export function recogniseProof(heard: Uint8Array): Verdict | undefined {
  const text = asBuffer(heard).toString('latin1');
  if (asBuffer(heard).includes(MAGIC)) return { candidates: ['simplerpc'] };
  if (holdsNodePacket(heard)) return { candidates: ['base-node-rpc'] };
  if (/dontunderstand(?:"\}|<\/reply><\/cmd_reply>)?\n/.test(text)) {
    return { candidates: ['babbler'], variant: dialectOf(text) };
  }
  if (holdsSerialTalkFrame(heard)) return { candidates: ['serialtalk'] };
  return /(?:^|\n)>>> $/.test(text) ? CONSOLE : undefined;
}

/** A greeting is the sketch's own text, so most of it is only a hint. */
export function recogniseUnasked(greeting: Uint8Array): Verdict | undefined {
  const proof = recogniseProof(greeting);
  if (proof) return proof;
  const text = cleanText(greeting);
  const doubt = 'its greeting suggests it';
  if (/babbler/i.test(text)) return { candidates: ['babbler'], doubt };
  if (/(?:^|\n)\$: $|Commander/.test(text)) return { candidates: ['commander'], doubt };
  return /(?:^|\n)> $/.test(text) ? { candidates: ['erriez'], doubt } : undefined;
}

/** For the answer to `ff`. The client explains that it is too old, but no probe may follow. */
export function recogniseOldList(reply: Buffer): Verdict | undefined {
  const isList = HEADERLESS_LIST.test(reply.toString('latin1', 0, 1000));
  return isList ? { candidates: ['simplerpc'] } : undefined;
}

/** For the answer to `help --list`. */
export function recogniseListing(reply: Buffer, talksUnasked: boolean): Verdict | undefined {
  const text = cleanText(reply);
  if (isCommanderText(text)) return { candidates: ['commander'] };
  const variant = readProbeReply(reply)?.dialect;
  if (variant) return { candidates: ['babbler'], variant };
  if (/^\n*ERROR\n$/.test(text)) return { candidates: ['commandhandler'] };
  const isShell =
    /^Unknown command\b/m.test(text) ||
    text.includes(LIST_PROBE.replace('\r', '')) ||
    // Readings such as `temp: 21` look like a list of commands.
    (!talksUnasked && readFreeListing(text).length > 1);
  if (isShell) return { candidates: ['erriez'] };
  const doubt = 'the device answers a line of text in a way that no library is known for';
  return isNoise(reply) ? undefined : { candidates: ['erriez', 'commandhandler'], doubt };
}

/** For the answer to a request for Cerebrum's descriptor: a length, then JSON or xz. */
export function recogniseDescriptor(reply: Buffer): Verdict | undefined {
  const fits = descriptorSpans(reply).some(({ start, end }) => {
    const text = reply.toString('latin1', start, end);
    return (
      end <= reply.length &&
      (text.startsWith('#') || (text.endsWith('}') && text.includes('"members"')))
    );
  });
  return fits ? { candidates: ['cerebrum'] } : undefined;
}

/** Several nodes answer a search alike, but talk over each other when asked for a descriptor. */
export function recogniseSearch(reply: Buffer): Verdict | undefined {
  const doubt = 'something answers the search for Cerebrum nodes, but sends no descriptor';
  return reply.every((byte) => byte === 0xff) ? { candidates: ['cerebrum'], doubt } : undefined;
}

/**
 * A frame has no checksum, and `<` and `>` are common in text: its payload must make sense too.
 * A shell may quote the probe in its complaint, so that one does not count.
 */
function holdsSerialTalkFrame(heard: Uint8Array): boolean {
  return holdsFrame(FRAMING, heard, ({ name, payload }) => {
    return name !== 'get_version' && /^(?:z|repr|raw)$/.test(formatOf(payload) ?? '');
  });
}

/** Only the kinds of packet that have a CRC, and not the echo of the request for the name. */
function holdsNodePacket(heard: Uint8Array): boolean {
  return holdsFrame(new PacketFraming(), heard, ({ type, payload }) =>
    type === 'data' ? payload.toString('hex') !== '0100' : type === 'id' || type === 'stream',
  );
}
