import type { Peer } from '../support/replay';

type Handler = (data: Buffer) => Uint8Array | undefined | Promise<Uint8Array>;

export interface FakeNode {
  mac: bigint;
  /** Packed as on the wire, or an object to send as plain JSON. */
  descriptor: object;
  functions?: Record<number, Handler>;
  address?: number;
}

/** Cerebrum nodes on one line, for what a recording cannot show: state, time and collisions. */
export class CerebrumLine implements Peer {
  /** The id and the data, in hex, of each request but those for descriptors. */
  readonly requests: string[] = [];
  private busy: Promise<unknown> = Promise.resolve();

  constructor(readonly nodes: FakeNode[]) {}

  reset(): void {
    for (const node of this.nodes) node.address = undefined;
  }

  connect(send: (bytes: Uint8Array) => void): (bytes: Buffer) => void {
    let escaped = false;
    let frame: number[] | undefined;
    return (bytes) => {
      for (const byte of bytes) {
        const starts = escaped && byte === 0x23;
        escaped = !escaped && byte === 0x5c;
        if (starts) frame = [];
        if (starts || escaped || !frame || frame.push(byte) < 6) continue;
        const held = Buffer.from(frame);
        const isProbe = held.readUInt16BE() === 0xffff;
        if (held.length < 6 + (isProbe ? 8 : held.readUInt16BE(4))) continue;
        frame = undefined;
        if (isProbe) this.probe(held, send);
        else this.busy = this.busy.then(() => this.run(held, send));
      }
    };
  }

  private probe(frame: Buffer, send: (bytes: Uint8Array) => void): void {
    for (const node of this.nodes) {
      if (BigInt.asUintN(64 - frame.readUInt16BE(4), node.mac) !== frame.readBigUInt64BE(6))
        continue;
      node.address = frame.readUInt16LE(2);
      send(Buffer.of(0xff));
    }
  }

  /** Nodes that answer at once pull the line low together. */
  private async run(frame: Buffer, send: (bytes: Uint8Array) => void): Promise<void> {
    const [id, data] = [frame.readUInt16BE(2), frame.subarray(6)];
    const replies: Buffer[] = [];
    for (const { address = 0xfffe, descriptor, functions } of this.nodes) {
      if (address !== frame.readUInt16BE()) continue;
      if (id > 0) this.requests.push(`${id} ${data.toString('hex')}`.trim());
      const packed = Buffer.isBuffer(descriptor)
        ? descriptor
        : Buffer.from(JSON.stringify(descriptor));
      const reply = id === 0 ? packed : await functions?.[id]?.(data);
      if (reply) replies.push(Buffer.concat([Buffer.of(reply.length >> 8, reply.length), reply]));
    }
    const [longest = Buffer.of()] = replies.sort((a, b) => b.length - a.length);
    send(longest.map((byte, at) => replies.reduce((level, it) => level & (it[at] ?? 0xff), byte)));
  }
}
