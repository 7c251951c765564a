import { dialectOf } from '../babbler/wire';
import { asBuffer } from '../scalars';
import { readFreeListing } from '../shell/listings';
import { cleanText } from '../shell/text';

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
  const refusal = /^.*dontunderstand.*\n/m.exec(text)?.[0];
  const variant = refusal && dialectOf(refusal);
  if (variant) return { candidates: ['babbler'], variant };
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
export function recogniseListing(reply: Uint8Array): Verdict | undefined {
  const raw = asBuffer(reply).toString('latin1');
  const text = cleanText(reply);
  if (/^-+ Available commands -+$|^Command '.*' not found!/m.test(text)) {
    return { candidates: ['commander'] };
  }
  if (/^(?:\{"cmd":"help"|<cmd_reply>)/m.test(raw) || /^[^\r\n]*\bhelp\b[^\r\n]*\n$/.test(raw)) {
    return /\bping\b|^[{<]/m.test(raw) ? { candidates: ['babbler'], variant: 'plain' } : undefined;
  }
  if (/^ERROR$/m.test(text)) return { candidates: ['commandhandler'] };
  const isShell =
    /^Unknown command: /m.test(text) || readFreeListing(text).some(({ name }) => name === 'help');
  return isShell ? { candidates: ['erriez'] } : undefined;
}

/** For the answer to a request for Cerebrum's descriptor: a length, then JSON or xz. */
export function recogniseDescriptor(reply: Uint8Array): Verdict | undefined {
  const bytes = asBuffer(reply);
  const opens = /^(?:\{\s*"|#\xfd7zXZ|#\])/.test(bytes.toString('latin1', 2, 12));
  return opens && bytes.length >= 2 + bytes.readUInt16BE(0)
    ? { candidates: ['cerebrum'] }
    : undefined;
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
