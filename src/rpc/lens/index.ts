import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Member, Method, Value, ValueType, Variable } from '../model';
import type { Client, ClientContext, ProjectFile, Protocol } from '../protocol';
import { asBuffer, decodeText } from '../scalars';
import { signature } from '../signature';
import { Channel, DeviceReset, type Reply } from './channel';
import { readDescription } from './description';
import { isInterface, readInterface, recall, remember, writeInterface } from './known-members';
import { OPERATION, PROBE_PACKET, STATUS, uint16 } from './packets';
import { decodeValue, encodeValue, encodeValues, Malformed } from './values';

/** What `setLogLevel` takes, in the order of their numbers on the wire. */
const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'off'];

const MAX_MEMBERS = 256;
const MAX_DESCRIPTION_BYTES = 32_768;
/** The device counts milliseconds in 16 bits. */
const MAX_SUBSCRIPTION_MS = 60_000;
/** A discovery starts again after a reset, unless the device keeps resetting. */
const DISCOVERY_ATTEMPTS = 3;

const NOTHING = new Uint8Array();

export const lens: Protocol = {
  id: 'lens',
  title: 'Lens',
  baudRate: 115200,
  carrier: 'lens',
  // The answer is a frame of the carrier, which proves the protocol.
  detection: { probe: { title: 'Lens', steps: [{ request: PROBE_PACKET, waitMs: 300 }] } },
  readsInterface: isInterface,
  createClient: (context, { interfaceFile }) => new LensClient(context, interfaceFile),
};

class LensClient implements Client {
  private channel: Channel;
  /** Of the firmware that runs now, by their indexes there. */
  private members?: Member[];
  private descriptions: readonly Buffer[] = [];
  private discovering = 0;

  constructor(
    private readonly context: ClientContext,
    private readonly interfaceFile?: ProjectFile,
  ) {
    this.channel = new Channel(context);
  }

  /** One at a time while the members are unknown, so that they are listed only once. */
  get concurrency(): number {
    return (this.members && this.channel.limits?.window) ?? 1;
  }

  receive(bytes: Uint8Array): void {
    const packet = asBuffer(bytes);
    if (packet[0] === STATUS.value) return this.report(packet);
    if (packet.length === 0 || this.channel.receive(packet)) return;
    if (packet[0] !== STATUS.started) this.context.warn('The device was reset');
    const outdated = this.members !== undefined && this.discovering === 0;
    this.channel = new Channel(this.context);
    this.members = undefined;
    if (outdated) this.context.membersChanged();
  }

  async discover(exchange: Exchange): Promise<Member[]> {
    if (this.interfaceFile) remember(readInterface(this.interfaceFile));
    for (let attempt = 1; ; attempt++) {
      this.discovering++;
      try {
        const { channel } = this;
        const { members, descriptions } = await listMembers(channel, exchange);
        if (channel !== this.channel) throw new DeviceReset(exchange.subject);
        this.descriptions = descriptions;
        return (this.members = members);
      } catch (error) {
        if (!(error instanceof DeviceReset) || attempt === DISCOVERY_ATTEMPTS) throw error;
      } finally {
        this.discovering--;
      }
    }
  }

  call(exchange: Exchange, method: Method, args: Value[]): Promise<Value> {
    const types = method.parameters.map(({ type }) => type);
    const encoded = encodeValues(types, args);
    return this.use(exchange, OPERATION.call, method, encoded, method.returns?.type);
  }

  get(exchange: Exchange, variable: Variable): Promise<Value> {
    return this.use(exchange, OPERATION.get, variable, NOTHING, variable.type);
  }

  async set(exchange: Exchange, variable: Variable, value: Value): Promise<void> {
    await this.use(exchange, OPERATION.set, variable, encodeValue(variable.type, value));
  }

  async subscribe(exchange: Exchange, variable: Variable, intervalMs: number): Promise<void> {
    const tooRare = intervalMs > MAX_SUBSCRIPTION_MS;
    // Even a refused interval ends the subscription that it was to replace.
    const interval = uint16(tooRare ? 0 : Math.ceil(intervalMs));
    await this.use(exchange, OPERATION.subscribe, variable, interval);
    if (!tooRare) return;
    const reason = `the device reports at least every ${MAX_SUBSCRIPTION_MS} ms`;
    throw new CallError('refused', `${variable.name}: ${reason}`);
  }

  async setLogLevel(exchange: Exchange, level: string): Promise<void> {
    const number = LOG_LEVELS.indexOf(level);
    if (number < 0) {
      const choices = LOG_LEVELS.join(', ');
      throw new CallError('refused', `${JSON.stringify(level)} is no log level: give ${choices}`);
    }
    const { channel } = this;
    await channel.open(exchange);
    resultOf(exchange, await channel.request(exchange, OPERATION.setLevel, Uint8Array.of(number)));
  }

  saveInterface(): Promise<string> {
    return Promise.resolve(writeInterface(this.descriptions));
  }

  private async use(
    exchange: Exchange,
    operation: number,
    member: Member,
    encoded: Uint8Array,
    type?: ValueType,
  ): Promise<Value> {
    const index = indexOf(member, this.members ?? (await this.discover(exchange)));
    const { channel } = this;
    const room = channel.limits?.valueBytes;
    if (room === undefined) throw new DeviceReset(exchange.subject);
    if (encoded.length > room) {
      const reason = `the device has room for ${room} bytes of arguments, not ${encoded.length}`;
      throw new CallError('refused', `${member.name}: ${reason} (LENS_VALUE_BUFFER)`);
    }
    const reply = await channel.request(exchange, operation, Uint8Array.of(index), encoded);
    return parsed(exchange, () => decodeValue(type, resultOf(exchange, reply)));
  }

  private report(packet: Buffer): void {
    // A subscription that an earlier connection left behind has no member here.
    const variable = this.members?.[packet[1] ?? -1];
    if (variable?.kind !== 'variable') return;
    try {
      this.context.event(variable.name, decodeValue(variable.type, packet.subarray(2)));
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      this.context.warn(`${variable.name}: ${error.message}`);
    }
  }
}

async function listMembers(
  channel: Channel,
  exchange: Exchange,
): Promise<{ members: Member[]; descriptions: Buffer[] }> {
  const isNewSession = !channel.limits;
  const { valueBytes, digest } = await channel.open(exchange);
  // A digest from earlier lacks the members that were exported since.
  const known = isNewSession && digest !== undefined && recall(digest);
  const descriptions: Buffer[] = [];
  const members: Member[] = [];
  while (members.length < MAX_MEMBERS) {
    const description = known
      ? known[members.length]
      : await describe(channel, exchange, members.length, valueBytes);
    if (!description) break;
    const member = parsed(exchange, () => readDescription(description));
    descriptions.push(description);
    members.push({ ...member, name: unusedName(member.name || 'unnamed', members) });
    exchange.progress(`${members.length} found`);
  }
  remember(descriptions);
  return { members, descriptions };
}

/** Nothing past the last member. */
async function describe(
  channel: Channel,
  exchange: Exchange,
  index: number,
  valueBytes: number,
): Promise<Buffer | undefined> {
  let description = Buffer.alloc(0);
  for (;;) {
    const offset = uint16(description.length);
    const reply = await channel.request(exchange, OPERATION.describe, Uint8Array.of(index), offset);
    if (reply.status === STATUS.badRequest && description.length === 0) return undefined;
    description = Buffer.concat([description, resultOf(exchange, reply)]);
    if (description.length > MAX_DESCRIPTION_BYTES) {
      throw exchange.garbled(`a description is over the limit of ${MAX_DESCRIPTION_BYTES} bytes`);
    }
    if (reply.body.length !== valueBytes) return description;
  }
}

/** Two files may each export a static function of the same name. */
function unusedName(wanted: string, members: readonly Member[]): string {
  let name = wanted;
  for (let number = 2; members.some((it) => it.name === name); number++) {
    name = `${wanted}_${number}`;
  }
  return name;
}

/** A queued request may be older than the list. */
function indexOf(given: Member, members: readonly Member[]): number {
  const index = members.findIndex(({ name }) => name === given.name);
  const member = members[index];
  if (member && (member === given || signature(member) === signature(given))) return index;
  throw new CallError('refused', `${given.name} is not the same in the firmware that runs now`);
}

function resultOf({ subject }: Exchange, { status, body }: Reply): Buffer {
  if (status === STATUS.ok) return body;
  if (status === STATUS.failed) throw new CallError('device', decodeText(body) || 'it failed');
  const reasons: Record<number, string> = {
    [STATUS.badRequest]: 'the device did not understand the request',
    [STATUS.tooLong]: "it ran, but its result is longer than the device's LENS_VALUE_BUFFER",
    [STATUS.noRoom]: 'the device has no room for this subscription',
  };
  throw new CallError('device', `${subject}: ${reasons[status] ?? `unknown status ${status}`}`);
}

function parsed<T>(exchange: Exchange, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof Malformed ? exchange.garbled(error.message) : error;
  }
}
