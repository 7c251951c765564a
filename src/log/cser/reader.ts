import { INCOMPLETE } from '../../stream/splitter';
import type { LogMessage, UnknownMessage } from '../events';
import type { FrameReader, ReaderContext } from '../format';
import type { Lead } from '../look-alikes';
import { inputOf, type Input } from './fields';
import { CserFramer, ID_BYTES, type Packet } from './framer';
import { CserMessages } from './messages';

export class CserReader implements FrameReader {
  readonly framer: CserFramer;
  private readonly messages: CserMessages;

  constructor(
    private readonly context: ReaderContext,
    lead: Lead,
  ) {
    this.messages = new CserMessages(context);
    this.framer = new CserFramer(this.messages, context, lead);
  }

  read(bytes: Buffer, start: number): void {
    const packet = this.framer.take();
    const message = this.word(packet, this.framer.input, start);
    this.context.emit(
      typeof message === 'string' ? this.unknown(packet, bytes, start, message) : message,
    );
  }

  private word(packet: Packet, input: Input, start: number): LogMessage | string {
    const { template, argumentsAt, size, little } = packet;
    if (!template) return 'unknown id';
    const length = size - 1 - argumentsAt;
    return this.messages.read(template, input, start + argumentsAt, length, little, size);
  }

  private unknown(packet: Packet, bytes: Buffer, start: number, reason: string): UnknownMessage {
    const { template, argumentsAt, size } = packet;
    const copy = Uint8Array.prototype.slice.call(bytes, start, start + size);
    const event: UnknownMessage = {
      kind: 'unknown',
      reason,
      bytes: copy.subarray(argumentsAt, -1),
    };
    if (template && template.id === undefined) return event;
    event.id = this.framer.input.view.getUint32(start + argumentsAt - ID_BYTES, packet.little);
    event.retry = () => {
      const input = inputOf(Buffer.from(copy));
      const known = this.framer.readable(input, 0, true, true);
      const message = known && known !== INCOMPLETE ? this.word(known, input, 0) : undefined;
      return typeof message === 'object' ? message : undefined;
    };
    return event;
  }
}
