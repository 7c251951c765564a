import { dialectOf, LIST_PROBE, readProbeReply } from '../babbler/wire';
import { asBuffer } from '../scalars';
import { isCommanderText } from '../shell/commander';
import { readFreeListing } from '../shell/free-listing';
import { cleanText, isNoise } from '../shell/text';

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
  if (text.includes('simpleRPC\0')) return { candidates: ['simplerpc'] };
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

/** For the answer to `help --list`. */
export function recogniseListing(reply: Buffer): Verdict | undefined {
  const text = cleanText(reply);
  if (isCommanderText(text)) return { candidates: ['commander'] };
  const variant = readProbeReply(reply)?.dialect;
  if (variant) return { candidates: ['babbler'], variant };
  if (/^\n*ERROR\n$/.test(text)) return { candidates: ['commandhandler'] };
  const isShell =
    /^Unknown command\b/m.test(text) ||
    text.includes(LIST_PROBE.replace('\r', '')) ||
    readFreeListing(text).filter(({ doc }) => doc).length > 1;
  if (isShell) return { candidates: ['erriez'] };
  const doubt = 'the device answers a line of text in a way that no library is known for';
  return isNoise(reply) ? undefined : { candidates: ['erriez', 'commandhandler'], doubt };
}

/** For the answer to a request for Cerebrum's descriptor: a length, then JSON or xz. */
export function recogniseDescriptor(reply: Buffer): Verdict | undefined {
  const opens = /^(?:\{\s*"|#\xfd7zXZ|#\])/.test(reply.toString('latin1', 2, 12));
  return opens && reply.length === 2 + reply.readUInt16BE(0)
    ? { candidates: ['cerebrum'] }
    : undefined;
}

/** Several nodes answer a search alike, but talk over each other when asked for a descriptor. */
export function recogniseSearch(reply: Buffer): Verdict | undefined {
  const doubt = 'something answers the search for Cerebrum nodes, but sends no descriptor';
  return reply.every((byte) => byte === 0xff) ? { candidates: ['cerebrum'], doubt } : undefined;
}

/** A frame has no checksum, and `<` and `>` are common in text: its payload must make sense too. */
function holdsSerialTalkFrame(heard: Uint8Array): boolean {
  const bytes = asBuffer(heard);
  for (let at = -1; (at = bytes.indexOf('<', at + 1)) >= 0;) {
    const end = at + 2 + (bytes[at + 1] ?? 0);
    if (bytes[end] !== 0x3e) continue;
    const payload = bytes.toString('latin1', at + 3 + (bytes[at + 2] ?? 0), end);
    if (payload === '\x01z' || ['\x04repr(', '\x03raw'].some((it) => payload.startsWith(it)))
      return true;
  }
  return false;
}

function holdsNodePacket(heard: Uint8Array): boolean {
  return /\|\|\|\0\0[Ids]/.test(asBuffer(heard).toString('latin1'));
}
