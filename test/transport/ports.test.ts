import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseAddress } from '../../src/transport/address';
import { openTransport } from '../../src/transport/open';
import { describePort, listSysfsPorts } from '../../src/transport/ports';
import { loadBinding } from '../../src/transport/serial/binding';
import { explainOpenFailure } from '../../src/transport/serial/failures';
import { BindingPump } from '../../src/transport/serial/pump';
import type { PortSettings } from '../../src/transport/transport';
import { ptyDevice, ptyPair } from '../support/pty';
import { serveOnPty, serveOnTcp, type Peer } from '../support/replay';
import { scratchFolder } from '../support/scratch';
import { until } from '../support/until';

const NOBODY = 65534;
const ECHO: Peer = { connect: (send) => send };
const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

async function open(address: string, settings: PortSettings = {}) {
  const heard = { chunks: [] as Uint8Array[], causes: [] as (Error | undefined)[] };
  const transport = await openTransport(address, settings, {
    data: (bytes) => heard.chunks.push(bytes),
    closed: (cause) => heard.causes.push(cause),
  });
  onTestFinished(() => transport.close());
  return { transport, causes: heard.causes, received: () => Buffer.concat(heard.chunks) };
}

async function closing<T extends { close(): Promise<void> }>(opening: Promise<T>): Promise<T> {
  const opened = await opening;
  onTestFinished(() => opened.close());
  return opened;
}

const fails = (opening: Promise<unknown>, kind: string, words: RegExp) =>
  expect(opening).rejects.toMatchObject({ kind, message: expect.stringMatching(words) });

describe('addresses', () => {
  it.each([
    ['COM12', { kind: 'serial', path: 'COM12' }],
    ['/dev/ttyUSB99', { kind: 'serial', path: '/dev/ttyUSB99' }],
    ['socket://localhost:23', { kind: 'tcp', host: 'localhost', port: 23 }],
    ['tcp://[::1]:2000/', { kind: 'tcp', host: '::1', port: 2000 }],
    ['sim:C:\\a b.hex', { kind: 'simulator', image: 'C:\\a b.hex' }],
    ['package.json', { kind: 'file', path: 'package.json' }],
  ])('reads %s', (text, address) => {
    expect(parseAddress(text)).toEqual(address);
  });

  it.each(['', 'sim:', 'tcp://localhost', 'tcp://localhost:70000', 'udp://localhost:1'])(
    'refuses %j',
    (text) => fails(open(text), 'invalid', /needs|Give/),
  );

  it('refuses a wrong setting by name', async () => {
    await fails(open('COM1', { baudRate: 9600.5 }), 'invalid', /baudRate must be/);
    await fails(open('COM1', { parity: 'all' as 'odd' }), 'invalid', /parity must be one of/);
  });
});

describe('a port that cannot be opened names the cause and the cure', () => {
  it('missing', () => fails(open('/dev/no-such-port'), 'missing', /does not exist\. Plug/));

  it('not a port', () => fails(open('/dev/null'), 'failed', /not a working serial port/));

  it('busy, until the other program closes it', async () => {
    const { path } = await closing(ptyPair());
    const { transport } = await open(path);
    await fails(open(path), 'busy', /another program.*Close/);
    await transport.close();
    await open(path);
  });

  it('forbidden', async () => {
    const { path } = await closing(ptyPair());
    chmodSync(path, 0);
    await loadBinding();
    const isRoot = process.geteuid!() === 0;
    if (isRoot) process.seteuid!(NOBODY);
    const opening = open(path).finally(() => isRoot && process.seteuid!(0));
    await fails(opening, 'forbidden', /Permission denied.*dialout/);
  });

  it("in Windows' words", () => {
    const kindOf = (words: string) => explainOpenFailure('COM3', words, 'win32').kind;
    expect(kindOf('Opening COM3: Access denied')).toBe('busy');
    expect(kindOf('Opening COM3: File not found')).toBe('missing');
  });

  it('a TCP port without a server', async () => {
    const server = await serveOnTcp(ECHO);
    await server.close();
    await fails(open(server.address), 'missing', /refused the connection\. Start/);
  });
});

describe.each([
  ['a pseudo-terminal', serveOnPty],
  ['TCP', serveOnTcp],
])('%s', (_, serve) => {
  it('carries every byte value, and more than its buffers hold', async () => {
    const { transport, received } = await open((await closing(serve(ECHO))).address);
    const bytes = Buffer.alloc(1 << 19, EVERY_BYTE);
    await Promise.all([transport.write(bytes), transport.write(bytes)]);
    await until('the echo', () => received().length >= 2 * bytes.length);
    expect(received().equals(Buffer.concat([bytes, bytes]))).toBe(true);
  });

  it('holds input back while paused, and loses none', async () => {
    let echoed = false;
    const peer: Peer = { connect: (send) => (bytes) => (send(bytes), (echoed = true)) };
    const { transport, received } = await open((await closing(serve(peer))).address);
    transport.pause();
    await transport.write(Buffer.from('held'));
    await until('the echo', () => echoed);
    expect(received()).toHaveLength(0);
    transport.resume();
    await expect.poll(() => String(received()), { timeout: 60_000 }).toBe('held');
  });

  it('tells once that the other end went, and then refuses to write', async () => {
    const served = await serve(ECHO);
    const { transport, causes, received } = await open(served.address);
    await transport.write(Buffer.of(1));
    await until('the echo', () => received().length > 0);
    await served.close();
    await until('the loss', () => causes.length > 0);
    await expect(transport.write(Buffer.of(1))).rejects.toThrow(/disconnected|closed/);
    expect(causes).toMatchObject([{ kind: 'missing' }]);
  });

  it('says that it has no control lines', async () => {
    const { transport } = await open((await closing(serve(ECHO))).address, { dtr: false });
    await expect(transport.resetBoard()).rejects.toThrow(/DTR/);
  });
});

it("moves bytes through serialport's own reads and writes, as on Windows", async () => {
  const device = await closing(ptyDevice((bytes) => void device.write(bytes)));
  const port = await closing((await loadBinding()).open({ path: device.path, baudRate: 9600 }));
  const chunks: Uint8Array[] = [];
  const pump = new BindingPump(port, { data: (bytes) => chunks.push(bytes), lost() {} });
  pump.setPaused(false);
  await Promise.all([pump.write(EVERY_BYTE), pump.write(EVERY_BYTE)]);
  await until('the echo', () => Buffer.concat(chunks).length >= 512);
  pump.stop(new Error('stopped'));
  expect(Buffer.concat(chunks)).toEqual(Buffer.alloc(512, EVERY_BYTE));
  await expect(pump.write(EVERY_BYTE)).rejects.toThrow('stopped');
});

it("lists Linux's ports with their USB names, and no absent legacy port", async () => {
  const root = scratchFolder({
    'usb/1-2/manufacturer': 'Arduino\n',
    'usb/1-2/product': 'Uno R3\n',
    'usb/1-2/idVendor': '2341\n',
    'usb/1-2/idProduct': '0043\n',
    'usb/1-2/1-2:1.0/bInterfaceNumber': '00\n',
    'tty/ttyACM0/dev': '',
    'tty/ttyS0/type': '4\n',
    'tty/ttyS0/device/id': '',
    'tty/ttyS1/type': '0\n',
    'tty/ttyS1/device/id': '',
    'tty/tty1/dev': '',
  });
  symlinkSync(join(root, 'usb/1-2/1-2:1.0'), join(root, 'tty/ttyACM0/device'));
  const ports = await listSysfsPorts(join(root, 'tty'));
  expect(ports.map((port) => [port.path, describePort(port)])).toEqual([
    ['/dev/ttyACM0', 'Arduino Uno R3 (2341:0043)'],
    ['/dev/ttyS0', ''],
  ]);
});
