import { isUtf8 } from 'node:buffer';
import type { Exchange } from '../exchange';
import type { Value } from '../model';
import { decodeText } from '../scalars';
import { Struct, unwrapItems, type NativeLayout } from '../struct';
import type { Descriptor } from './descriptor';
import { encodeRequest, readReply } from './frames';
import type { Entry } from './members';

/** One node: turns values into its requests, and its replies into values. */
export class CerebrumNode {
  /** How it may lay out a format without a prefix, the likeliest first. Replies narrow it down. */
  private layouts: NativeLayout[];

  constructor(
    readonly address: number,
    readonly descriptor: Descriptor,
  ) {
    const target = typeof descriptor.type === 'string' ? descriptor.type : '';
    if (target.startsWith('avr')) this.layouts = ['packed'];
    else if (target.startsWith('msp')) this.layouts = ['packed', 'aligned16'];
    else this.layouts = ['packed', 'aligned16', 'aligned32', 'aligned64'];
  }

  async call(exchange: Exchange, { id, sent, received }: Entry, args: Value[]): Promise<Value> {
    return this.unpack(exchange, received, await this.ask(exchange, id, this.pack(sent, args)));
  }

  /** Sends no data, which the node would write into the variable. */
  async get(exchange: Exchange, { id, received }: Entry): Promise<Value> {
    return this.unpack(exchange, received, await this.ask(exchange, id));
  }

  async set(exchange: Exchange, entry: Entry, value: Value): Promise<void> {
    const structs = this.structs(entry.sent);
    // A wrong layout would spoil the variable, and the length of its value tells the right one.
    if (new Set(structs.map(({ size }) => size)).size > 1) await this.get(exchange, entry);
    const items = structs[0]?.types.length === 1 ? [value] : (value as Value[]);
    this.unpack(exchange, '', await this.ask(exchange, entry.id + 1, this.pack(entry.sent, items)));
  }

  private async ask(exchange: Exchange, id: number, data?: Buffer): Promise<Buffer> {
    await exchange.write(encodeRequest(this.address, id, data));
    return readReply(exchange);
  }

  private structs(format: string): Struct[] {
    return this.layouts.flatMap((layout) => Struct.parse(format, layout) ?? []);
  }

  private pack(format: string, items: Value[]): Buffer | undefined {
    return this.structs(format)[0]?.pack(items);
  }

  private unpack(exchange: Exchange, format: string, data: Buffer): Value {
    const fitting = this.layouts.filter((layout) => {
      const struct = Struct.parse(format, layout);
      return struct?.size === data.length || struct?.paddedSize === data.length;
    });
    if (fitting.length > 0) this.layouts = fitting;
    const [struct] = this.structs(format);
    if (struct && fitting.length > 0) return unwrapItems(struct.unpack(data).map(asText));
    const due = format ? `its format ${format} takes ${struct?.size}` : 'none are due';
    throw exchange.garbled(`the reply has ${data.length} bytes, but ${due}`);
  }
}

/** Bytes that are no text stay bytes, so that they can be set again as they are. */
function asText(item: Value): Value {
  return item instanceof Uint8Array && isUtf8(item) ? decodeText(item) : item;
}
