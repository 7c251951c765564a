import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Json } from '../../src/rpc/value-json';
import type { Transport, TransportListener } from '../../src/transport/transport';

/** Hex, both ways. */
export interface WireExchange {
  host: string;
  device: string;
  note?: string;
}

export interface RecordedCall {
  method: string;
  op?: 'call' | 'get' | 'set';
  args: Json[];
  result?: Json;
  error?: string;
  note?: string;
  wire: WireExchange[];
}

export interface Recording<Call = RecordedCall> {
  protocol: string;
  greeting: string;
  discovery: WireExchange[];
  methods: string[];
  calls: Call[];
  probes?: WireExchange[];
}

const RECORDINGS = 'test/recordings';

export function recordingNames(folder: string): string[] {
  const files = readdirSync(join(RECORDINGS, folder)).filter((file) => file.endsWith('.json'));
  return files.map((file) => file.slice(0, -'.json'.length));
}

export function loadRecording<T = Recording>(folder: string, name: string): T {
  return JSON.parse(readFileSync(join(RECORDINGS, folder, `${name}.json`), 'utf8')) as T;
}

/** A fake device. Each connection calls `connect`, which returns what takes the host's bytes. */
export interface Peer {
  connect(send: (bytes: Uint8Array) => void): (bytes: Buffer) => void;
}

/**
 * Answers a request as it was answered in the recording. It prefers the next exchange in order,
 * then later ones, then earlier ones, so a client may skip or repeat some.
 */
export class Replay implements Peer {
  /** Hex of everything that the host sent. */
  heard = '';
  /** Hex of the bytes that began no recorded request. They get silence. */
  unexpected = '';
  /** Changes the next answers, one function an answer: to cut, spoil or withhold it. */
  readonly faults: ((answer: Buffer) => Uint8Array)[] = [];
  private next = 0;

  constructor(
    private readonly script: WireExchange[],
    private readonly greeting = '',
  ) {}

  static of({ discovery, calls, greeting }: Recording): Replay {
    return new Replay([...discovery, ...calls.flatMap((call) => call.wire)], greeting);
  }

  /** Hex of what the host sent since the last time. */
  takeHeard(): string {
    const { heard } = this;
    this.heard = '';
    return heard;
  }

  connect(send: (bytes: Uint8Array) => void): (bytes: Buffer) => void {
    let held = '';
    send(Buffer.from(this.greeting, 'hex'));
    return (bytes) => {
      this.heard += bytes.toString('hex');
      held += bytes.toString('hex');
      while (held) {
        const index = this.find(held);
        const request = this.script[index]?.host ?? held.slice(0, 2);
        if (request.length > held.length) return;
        held = held.slice(request.length);
        if (index < 0) this.unexpected += request;
        else send(this.answer(index));
      }
    };
  }

  private find(held: string): number {
    const fits = ({ host }: WireExchange): boolean =>
      host !== '' && (held.startsWith(host) || host.startsWith(held));
    const later = this.script.findIndex((it, index) => index >= this.next && fits(it));
    return later >= 0 ? later : this.script.findLastIndex(fits);
  }

  private answer(index: number): Uint8Array {
    let hex = '';
    do hex += this.script[index++]?.device;
    while (this.script[index]?.host === '');
    this.next = Math.max(this.next, index);
    const answer = Buffer.from(hex, 'hex');
    return this.faults.shift()?.(answer) ?? answer;
  }
}

export interface LineOptions {
  /** The most that one read gives; a function gives it read by read. Default: everything. */
  chunkBytes?: number | (() => number);
  bootMs?: number;
}

/** A line in memory: give `openTransport` to a `Device`. */
export class FakeLine {
  private listener?: TransportListener;
  private pending: Uint8Array[] = [];

  constructor(
    private readonly peer: Peer,
    private readonly options: LineOptions = {},
  ) {}

  readonly openTransport = async (listener: TransportListener): Promise<Transport> => {
    this.listener = listener;
    this.pending = [];
    const isOpen = (): boolean => this.listener === listener;
    const receive = this.peer.connect((bytes) => isOpen() && this.say(bytes));
    const noLines = (): Promise<void> => Promise.reject(new Error('no control lines'));
    return {
      bootMs: this.options.bootMs ?? 0,
      write: async (bytes) => {
        if (!isOpen()) throw new Error('the line is closed');
        receive(Buffer.from(bytes));
      },
      pause: () => {},
      resume: () => {},
      setSignals: noLines,
      resetBoard: noLines,
      close: async () => {
        if (isOpen()) this.listener = undefined;
      },
    };
  };

  /** Sends to the host, unasked. */
  say(bytes: Uint8Array): void {
    if (bytes.length > 0 && this.pending.push(bytes) === 1) setImmediate(() => this.deliver());
  }

  /** Takes effect after what was said so far has arrived. */
  unplug(): void {
    if (this.pending.length > 0) return void setImmediate(() => this.unplug());
    const { listener } = this;
    this.listener = undefined;
    listener?.closed(new Error('the device was unplugged'));
  }

  private deliver(): void {
    const [first] = this.pending;
    if (!first) return;
    const { chunkBytes = Infinity } = this.options;
    const size = typeof chunkBytes === 'number' ? chunkBytes : chunkBytes();
    if (size >= first.length) this.pending.shift();
    else this.pending[0] = first.subarray(size);
    if (this.pending.length > 0) setImmediate(() => this.deliver());
    this.listener?.data(first.subarray(0, size));
  }
}

export interface Served {
  /** For `connect` or the command line. */
  address: string;
  close(): Promise<void>;
}

export async function serveOnTcp(peer: Peer): Promise<Served & { connections(): number }> {
  const sockets: Socket[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket);
    socket.on('error', () => socket.destroy());
    socket.on(
      'data',
      peer.connect((bytes) => socket.write(bytes)),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`,
    connections: () => sockets.length,
    close: async () => {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}

/** The peer cannot see the port being opened, so a greeting is sent before anybody listens. */
export async function serveOnPty(peer: Peer): Promise<Served> {
  const folder = mkdtempSync(join(tmpdir(), 'serial-lens-'));
  const address = join(folder, 'port');
  const socat = spawn('socat', [`PTY,link=${address},raw,echo=0,ignoreeof`, 'STDIO']);
  await once(socat, 'spawn');
  const exited = once(socat, 'exit');
  while (!existsSync(address)) {
    if (socat.exitCode !== null) throw new Error('socat could not make a pseudo-terminal');
    await sleep(5);
  }
  socat.stdin.on('error', () => socat.kill());
  socat.stdout.on(
    'data',
    peer.connect((bytes) => socat.stdin.write(bytes)),
  );
  return {
    address,
    close: async () => {
      socat.kill();
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
