import { MS_PER_BYTE, type Exchange } from '../exchange';
import { descriptorSpans, unpackDescriptor, type Descriptor } from './descriptor';
import { DESCRIPTOR_ID, encodeRequest } from './frames';

const DESCRIPTOR_WAIT_MS = 250;
const MAX_GAP_MS = 1000;
const TRAILING_WAIT_MS = 30;
/** A late reply and a descriptor, each of the greatest length. */
const MAX_HEARD_BYTES = 2 * (2 + 0xffff);
/** Text in a late reply can look like the start of a descriptor, but not without end. */
const MAX_OPENINGS = 16;

/** `muddled` is what several nodes at one address sound like. */
type Answer = { descriptor: Descriptor; alone: boolean } | 'silent' | 'muddled';

/** What comes ahead of the descriptor, such as a late reply, goes to the log. */
export async function askDescriptor(
  exchange: Exchange,
  address: number,
  extraMs = 0,
): Promise<Answer> {
  await exchange.write(encodeRequest(address, DESCRIPTOR_ID));
  const hearing = new Hearing(exchange);
  try {
    return await hearing.descriptor(DESCRIPTOR_WAIT_MS + extraMs);
  } finally {
    exchange.passOn(hearing.bytes);
  }
}

/** The input after a request for a descriptor. */
class Hearing {
  /** All that is not the descriptor. */
  bytes: Buffer = Buffer.of();
  private readonly until: number;

  constructor(private readonly exchange: Exchange) {
    this.until = performance.now() + Math.max(exchange.timeoutMs, MAX_GAP_MS);
  }

  async descriptor(waitMs: number): Promise<Answer> {
    for (let tried = 0; tried < MAX_OPENINGS;) {
      const span = descriptorSpans(this.bytes)[tried];
      if (!span) {
        if (performance.now() > this.until) break;
        if (!(await this.more(waitMs))) break;
        continue;
      }
      tried++;
      const { start, end } = span;
      while (this.bytes.length < end && (await this.more(MAX_GAP_MS)));
      if (this.bytes.length < end) continue;
      const descriptor = await unpackDescriptor(this.bytes.subarray(start, end));
      if (!descriptor) continue;
      await this.more(TRAILING_WAIT_MS);
      const rest = this.bytes.subarray(end);
      this.bytes = Buffer.concat([this.bytes.subarray(0, start - 2), rest]);
      if (rest.length > 0) await this.exchange.settle(TRAILING_WAIT_MS);
      return { descriptor, alone: rest.length === 0 };
    }
    return this.bytes.length === 0 ? 'silent' : 'muddled';
  }

  private async more(waitMs: number): Promise<boolean> {
    const { length } = this.bytes;
    // A log in JSON looks like the start of a long descriptor, but comes more slowly.
    const isOverdue = performance.now() > this.until + length * MS_PER_BYTE;
    if (isOverdue || length > MAX_HEARD_BYTES) return false;
    this.exchange.allow(waitMs + this.exchange.timeoutMs);
    const chunk = await this.exchange.readSome(waitMs);
    if (chunk) this.bytes = Buffer.concat([this.bytes, chunk]);
    return chunk !== undefined;
  }
}
