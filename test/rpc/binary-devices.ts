import { loadRecording, type Recording, type WireExchange } from '../support/replay';
import { CerebrumLine } from './cerebrum-line';
import { ModelDevice } from './text-devices';

const latin1 = (hex: string): string => Buffer.from(hex, 'hex').toString('latin1');

/** Answers whole requests as a recording does. */
function answerFrom({ discovery, calls, other = [] }: Recording & { other?: WireExchange[] }) {
  const wires = [...discovery, ...calls.flatMap(({ wire }) => wire), ...other];
  return (request: string): string =>
    latin1(wires.find(({ host }) => latin1(host) === request)?.device ?? '');
}

/** Every byte but `ff` runs a method, which gives 42. */
export class SimpleRpcDevice extends ModelDevice {
  constructor(private readonly listing = 'simpleRPC\0\x04\0\0<H\0B:;answer: Of all.\0\0') {
    super();
  }

  protected take(byte: string): void {
    if (byte !== '\xff') this.ran.push(`method ${byte.charCodeAt(0)}`);
    this.print(byte === '\xff' ? this.listing : '*');
  }
}

/** Its parser drops the byte after each wrong one. */
export class NodeDevice extends ModelDevice {
  private readonly answer = answerFrom(loadRecording('base-node-rpc', 'stock-avr'));
  private packet = '';
  private dropsNext = false;

  constructor(private readonly hasId = true) {
    super();
  }

  protected take(byte: string): void {
    if (this.dropsNext) return void (this.dropsNext = false);
    const packet = (this.packet += byte);
    if (!'|||'.startsWith(packet.slice(0, 3)))
      return void ([this.packet, this.dropsNext] = ['', true]);
    const isCommand = packet[5] === 'd';
    if (packet.length !== (isCommand ? 10 + packet.charCodeAt(7) : 6)) return;
    this.packet = '';
    // The first six commands only tell the firmware's names.
    if (isCommand && (packet.charCodeAt(8) > 5 || packet[9] !== '\0')) this.ran.push(packet);
    if (isCommand || this.hasId) this.print(this.answer(packet));
  }
}

export class SerialTalkDevice extends ModelDevice {
  private readonly answer: (request: string) => string;
  private frame = '';

  constructor(recording: string) {
    super();
    this.answer = answerFrom(loadRecording('serialtalk', recording));
  }

  protected take(byte: string): void {
    if (!this.frame && byte !== '<') return this.print(this.answer(byte));
    const frame = (this.frame += byte);
    if (frame.length !== frame.charCodeAt(1) + 3) return;
    this.frame = '';
    if (!frame.startsWith('get_', 3)) this.ran.push(frame);
    this.print(this.answer(frame));
  }
}

export class CerebrumDevice extends ModelDevice {
  private readonly receive: (bytes: Buffer) => void;

  /** A node for each MAC, all at one address. */
  constructor(macs: bigint[], address?: number) {
    super();
    const answer = (): Buffer => (this.ran.push('answer'), Buffer.of(42));
    const nodes = macs.map((mac) => ({
      mac,
      address,
      descriptor: {
        name: `node ${mac}`,
        members: { all: { functions: { answer: { id: 1, returns: 'B' } } } },
      },
      functions: { 1: answer },
    }));
    this.receive = new CerebrumLine(nodes).connect((bytes) =>
      this.print(Buffer.from(bytes).toString('latin1')),
    );
  }

  protected take(byte: string): void {
    this.receive(Buffer.from(byte, 'latin1'));
  }
}
