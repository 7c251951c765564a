import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Value } from '../model';
import { decodeText } from '../scalars';
import {
  BASE_TABLE,
  FIRST_MOVED_CODE,
  VERSION_CODE,
  type Command,
  type CommandTable,
  type OffsetBytes,
} from './commands';
import { MAX_PAYLOAD_BYTES } from './packets';
import { decodeResult, dependsOnBoard, encodeCode, encodeCommand } from './payload';

/** The command that tells how long a request on the serial line may be. */
export const SERIAL_LIMIT = 'max_serial_payload_size';
/** What fits the default buffer, as the firmware reports it. */
const DEFAULT_PAYLOAD_LIMIT = 73;
/** The near board gives up on the far one after 5 s, and then answers as if for a void command. */
const FORWARD_GIVE_UP_MS = 5000;
const FORWARD_MARGIN_MS = 3000;

/**
 * Asks `str_echo` for the four bytes at its own argument's offset, which the firmware has made a
 * pointer by then. The request reads the same in both widths, and stays inside the buffer.
 */
const POINTER_QUERY = Buffer.of(4, 0, 0, 0, 4, 0, 0, 0);

/** The way to a board: the serial line, or another board's I2C bus. */
export interface Route {
  /** Gets ready to send, so that a request's own time can be told from that of getting ready. */
  prepare(exchange: Exchange): Promise<void>;
  send(exchange: Exchange, payload: Buffer, extraMs?: number): Promise<Buffer>;
  /** For what the host can do without: gives `undefined` if the board stays silent. */
  query(exchange: Exchange, payload: Buffer): Promise<Buffer | undefined>;
}

/** Runs the commands of one board, and learns from it what its table does not say. */
export class Board {
  private offsetBytes?: OffsetBytes;
  private payloadLimit?: number;
  private codesAreOld?: boolean;
  private hasScanned = false;
  private droppedLongRequest = false;

  constructor(
    readonly table: CommandTable,
    private readonly route: Route,
    /** The command that tells how long a request on this route may be. */
    private readonly limitCommand: string,
    private readonly warn: (text: string) => void,
  ) {
    this.offsetBytes = table.offsetBytes;
  }

  command(name: string): Command | undefined {
    return this.table.commands.find((it) => it.name === name);
  }

  async run(exchange: Exchange, name: string, args: Value[] = []): Promise<Value> {
    const command = await this.current(exchange, name);
    const width = dependsOnBoard(command) ? await this.width(exchange) : 4;
    const payload = encodeCommand(command, args, width);
    const onTrial = this.mayTry(payload.length);
    if (!onTrial) await this.checkLength(exchange, payload.length);
    if (name === 'i2c_scan') this.hasScanned = true;
    const replying =
      name === 'i2c_request'
        ? this.forward(exchange, payload, Number(args[0]))
        : this.route.send(exchange, payload);
    const reply = await (onTrial ? this.tried(replying, payload.length) : replying);
    const result = decodeResult(exchange, command.returns, reply);
    if (name === this.limitCommand && typeof result === 'number') this.payloadLimit = result;
    return result;
  }

  /** The way to the board at an address on this one's bus. */
  routeTo(address: number): Route {
    const send = async (exchange: Exchange, payload: Buffer): Promise<Buffer> =>
      Buffer.from((await this.run(exchange, 'i2c_request', [address, [...payload]])) as number[]);
    return { prepare: (exchange) => this.route.prepare(exchange), send, query: send };
  }

  private async forward(exchange: Exchange, payload: Buffer, address: number): Promise<Buffer> {
    await this.route.prepare(exchange);
    const began = performance.now();
    const reply = await this.route.send(exchange, payload, FORWARD_GIVE_UP_MS + FORWARD_MARGIN_MS);
    if (reply.length > 0 || performance.now() - began < 0.9 * FORWARD_GIVE_UP_MS) return reply;
    const advice = this.hasScanned
      ? 'a board stops answering after i2c_scan, until it is reset'
      : 'this board needs an address too (set_i2c_address)';
    throw new CallError(
      'device',
      `${exchange.subject}: no answer from I2C address ${address}; ${advice}`,
    );
  }

  private async current(exchange: Exchange, name: string): Promise<Command> {
    const command = this.command(name);
    const missing = (): CallError => new CallError('refused', `the firmware has no ${name}`);
    if (!command) throw missing();
    if (this.table !== BASE_TABLE || command.code < FIRST_MOVED_CODE) return command;
    if (this.codesAreOld === undefined) {
      const version = await this.route.query(exchange, encodeCode(VERSION_CODE));
      const minor = /^v?0\.(\d+)/.exec(version ? decodeText(version) : '')?.[1];
      this.codesAreOld = Number(minor) < 37;
    }
    if (!this.codesAreOld) return command;
    if (command.code === FIRST_MOVED_CODE) throw missing();
    return { ...command, code: command.code - 1 };
  }

  private async width(exchange: Exchange): Promise<OffsetBytes> {
    if (this.offsetBytes) return this.offsetBytes;
    const echo = this.command('str_echo') && (await this.current(exchange, 'str_echo'));
    const request = echo && Buffer.concat([encodeCode(echo.code), POINTER_QUERY]);
    const pointer =
      request &&
      ((await this.route.query(exchange, request)) ?? (await this.route.query(exchange, request)));
    if (pointer?.length === 4) return (this.offsetBytes = pointer.readUInt16LE(2) === 0 ? 2 : 4);
    // A board that has gone silent altogether tells nothing about its width.
    await this.route.prepare(exchange);
    this.warn(
      'The board does not show its offset width, and is taken for an AVR. node.py would tell.',
    );
    return (this.offsetBytes = 2);
  }

  /**
   * The default buffer says little about a 32-bit board, and its parser drops a packet that is too
   * long without running it. So there the limit is asked for only once that has happened.
   */
  private mayTry(length: number): boolean {
    const isLong = length > DEFAULT_PAYLOAD_LIMIT && length <= MAX_PAYLOAD_BYTES;
    const isUnknown = this.payloadLimit === undefined && !this.droppedLongRequest;
    return isLong && isUnknown && this.offsetBytes === 4 && this.limitCommand === SERIAL_LIMIT;
  }

  private tried(replying: Promise<Buffer>, length: number): Promise<Buffer> {
    return replying.catch((error: CallError) => {
      if (error.kind !== 'timeout') throw error;
      this.droppedLongRequest = true;
      const hint = `the request's ${length} bytes may be more than the board's buffer holds`;
      throw new CallError('timeout', `${error.message}; ${hint}`);
    });
  }

  private async checkLength(exchange: Exchange, length: number): Promise<void> {
    if (length <= (this.payloadLimit ?? DEFAULT_PAYLOAD_LIMIT)) return;
    const canAsk = this.command(this.limitCommand)?.args.length === 0;
    if (canAsk && this.payloadLimit === undefined) await this.run(exchange, this.limitCommand);
    const limit = Math.min(this.payloadLimit ?? DEFAULT_PAYLOAD_LIMIT, MAX_PAYLOAD_BYTES);
    if (length <= limit) return;
    const holder = canAsk ? "the board's buffer" : 'the default buffer';
    throw new CallError(
      'refused',
      `${exchange.subject}: the request takes ${length} bytes, but ${holder} holds ${limit}`,
    );
  }
}
