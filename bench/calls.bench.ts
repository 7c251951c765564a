import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { SerialPort } from 'serialport';
import { connect, type Device } from '../src';
import { openTransport } from '../src/transport/open';
import { compile } from '../test/support/compilers';
import { buildPcDevice } from '../test/support/lens-device';
import { until } from '../test/support/until';
import { atMost, bestOf, inScratchFolder, timed, whole } from './measure';
import type { Row } from './row';

const CALLS = 20_000;
const VECTORS = 300;
const FLOATS = 10_000;
const IN_FLIGHT = 8;
const ROUNDS = 5;

type Run = () => Promise<{ seconds: number }>;
/** Runs a program as the device, with nothing between it and the line, for as long as `use` takes. */
type Line = <T>(program: string, use: (address: string) => Promise<T>) => Promise<T>;

const onPty: Line = (program, use) =>
  inScratchFolder(async (folder) => {
    const port = join(folder, 'port');
    const device = spawn('socat', [`PTY,link=${port},raw,echo=0`, `EXEC:${program},nofork`]);
    try {
      await until('the pseudo-terminal', () => existsSync(port));
      return await use(port);
    } finally {
      device.kill();
    }
  });

const onTcp: Line = async (program, use) => {
  const server = createServer({ noDelay: true, pauseOnConnect: true }, (socket) => {
    spawn(program, { stdio: [socket, socket, 'inherit'] }).on('exit', () => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return use(`tcp://127.0.0.1:${port}`).finally(() => server.close());
};

export default async function callsBench(): Promise<Row[]> {
  const sources = ['bench/simplerpc-device.c'];
  const simple = (await compile('gcc', { sources, flags: ['-O2', '-Wall', '-Werror'] })).elf;
  const lens = (await buildPcDevice()).elf;
  const rows: Row[] = [];
  for (const [name, line] of [
    ['a pseudo-terminal', onPty],
    ['TCP', onTcp],
  ] as const) {
    const on = (program: string, run: (address: string) => ReturnType<Run>): Run => {
      return () => line(program, run);
    };
    const [echo, calls, lensCalls, bytes, vectors] = (
      await bestOf(
        ROUNDS,
        on(simple, (it) => bareLoop(it, CALLS, Buffer.of(0, 1), 1)),
        on(simple, (it) => withDevice(it, 'simplerpc', (device) => increments(device, CALLS))),
        on(lens, (it) => withDevice(it, 'lens', overlappingIncrements)),
        on(simple, (it) => bareLoop(it, VECTORS, Buffer.of(1), 4 + 4 * FLOATS)),
        on(simple, (it) => withDevice(it, 'simplerpc', readVectors)),
      )
    ).map(({ seconds }) => seconds) as [number, number, number, number, number];
    const rate = (work: string, seconds: number, least: number): Row => ({
      work: `${work} on ${name}`,
      measured: perSecond(seconds),
      baseline: `a bare echo loop on our transport: ${perSecond(echo)}`,
      ratio: echo / seconds,
      target: `at least ${least}`,
      holds: echo / seconds >= least,
    });
    const each = (seconds: number): string => `${((1000 * seconds) / VECTORS).toFixed(3)} ms`;
    rows.push(
      rate('one-byte simpleRPC calls', calls, 0.8),
      rate(`one-byte Lens calls, ${IN_FLIGHT} at a time,`, lensCalls, 1),
      {
        work: `read a vector of 10,000 floats on ${name}`,
        measured: each(vectors),
        baseline: `receive its bytes: ${each(bytes)}`,
        ...atMost(2, vectors / bytes),
      },
    );
    if (line !== onPty) continue;
    const [stream] = await bestOf(2, on(simple, serialportLoop));
    const baseline = `a bare echo loop on serialport: ${perSecond(stream!.seconds)}`;
    const ratio = stream!.seconds / calls;
    rows.push({
      ...rate('one-byte simpleRPC calls', calls, 0.8),
      baseline,
      ratio,
      holds: ratio >= 0.8,
    });
  }
  return rows;
}

function perSecond(seconds: number): string {
  return `${whole(CALLS / seconds)} a second`;
}

async function bareLoop(address: string, count: number, request: Buffer, replyBytes: number) {
  let missing = 0;
  let complete = (): void => {};
  const data = ({ length }: Uint8Array): unknown => (missing -= length) === 0 && complete();
  const transport = await openTransport(address, {}, { data, closed() {} });
  return timed(async () => {
    for (let done = 0; done < count; done++) {
      missing = replyBytes;
      await new Promise<void>((resolve) => ((complete = resolve), void transport.write(request)));
    }
  }).finally(() => transport.close());
}

async function serialportLoop(path: string) {
  const port = new SerialPort({ path, baudRate: 115200 });
  await once(port, 'open');
  let complete = (): void => {};
  port.on('data', () => complete());
  return timed(async () => {
    for (let done = 0; done < CALLS; done++) {
      await new Promise<void>((resolve) => ((complete = resolve), port.write(Buffer.of(0, 1))));
    }
  }).finally(() => new Promise((resolve) => port.close(resolve)));
}

async function withDevice(
  address: string,
  protocol: string,
  task: (it: Device) => Promise<unknown>,
) {
  const device = await connect(address, { protocol });
  return timed(() => task(device)).finally(() => device.close());
}

async function increments(device: Device, count: number): Promise<void> {
  for (let done = 0; done < count; done++) {
    const result = await device.call('inc', [done & 0x7f]);
    if (result !== (done & 0x7f) + 1) throw new Error(`call ${done} gave ${result}`);
  }
}

function overlappingIncrements(device: Device): Promise<unknown> {
  return Promise.all(
    Array.from({ length: IN_FLIGHT }, () => increments(device, CALLS / IN_FLIGHT)),
  );
}

async function readVectors(device: Device): Promise<void> {
  for (let done = 0; done < VECTORS; done++) {
    const values = (await device.call('floats')) as number[];
    const index = (done * 37) % FLOATS;
    if (values.length !== FLOATS || values[index] !== index / 4) throw new Error('a wrong vector');
  }
}
