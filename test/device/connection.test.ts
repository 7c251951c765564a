import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Catalog } from '../../src/log/catalog';
import { simpleRpc } from '../../src/rpc/simplerpc';
import { PortTracker } from '../../src/transport/port-tracker';
import type { PortInfo } from '../../src/transport/ports';
import { catalogOf, hashed, int32 } from '../log/streams';
import { compile, UNO } from '../support/compilers';
import { ptyDevice, type PtyDevice } from '../support/pty';
import { FakeLine, loadRecording, Replay } from '../support/replay';
import { scratchFolder } from '../support/scratch';
import { until } from '../support/until';
import { observed } from './observed';

const USB = { vendorId: '2341', productId: '0043' };

async function plug(path?: string, receive?: (bytes: Uint8Array) => void): Promise<PtyDevice> {
  const board = await ptyDevice(receive, path);
  onTestFinished(() => board.close());
  return board;
}

const flasherCanOpen = (path: string): void => void execFileSync('flock', ['-n', path, 'true']);

describe('unplugging', () => {
  it('closes the device with the cause, unless it is to reconnect', async () => {
    const board = await plug();
    const { device, becomes } = observed({ address: board.path });
    await device.open();
    await board.close();
    await becomes('closed');
    expect(device.state).toMatchObject({ cause: { message: `${board.path} was disconnected` } });
  });

  it('in mid-frame counts the loss, marks the break, and goes on after replugging', async () => {
    const address = join(scratchFolder(), 'port');
    const first = await plug(address);
    const catalog = catalogOf('count %d');
    const { device, texts, shows, becomes } = observed({ address, catalog, reconnect: true });
    await device.open();
    const arrived = once(device, 'bytes');
    await first.write(hashed('count %d', int32(1)).subarray(0, 8));
    await arrived;
    await first.close();
    await becomes('waiting');
    const second = await plug(address);
    await becomes('connected');
    await second.write(hashed('count %d', int32(2)));
    await shows('count 2');
    expect([texts()[0], ...texts().slice(-2)]).toEqual([
      'loss',
      `Reconnected to ${address}`,
      'count 2',
    ]);
  });

  it('finds a USB board again under a new name, and leaves another board alone', async () => {
    const [first, stranger, second] = [await plug(), await plug(), await plug()];
    let ports: PortInfo[] = [{ path: first.path, ...USB, serialNumber: '7513A0' }];
    const listPorts = async () => ports;
    const { device, shows, becomes } = observed({
      address: first.path,
      reconnect: true,
      listPorts,
    });
    await device.open();
    ports = [{ path: stranger.path, ...USB, serialNumber: '7513B0' }];
    await first.close();
    await becomes('waiting');
    ports = [...ports, { path: second.path, ...USB, serialNumber: '7513A0' }];
    await becomes('connected');
    await second.write('back\n');
    await shows('back');
    expect(device.address).toBe(second.path);
  });

  it('never takes a twin without a serial number that was there all along', async () => {
    const [ours, twin, moved] = ['1-1', '1-2', '1-3'].map((location, index) => ({
      ...{ path: `COM${index + 1}`, location },
      ...USB,
    }));
    let ports = [ours!, twin!];
    const tracker = (await PortTracker.of('COM1', async () => ports))!;
    ports = [twin!];
    tracker.lose();
    expect(await tracker.find('COM1')).toBeUndefined();
    ports = [twin!, moved!];
    expect(await tracker.find('COM1')).toBe('COM3');
  });

  it.each(['discovery', 'a call'])(
    'in the middle of %s fails it, and the next call works',
    async (what) => {
      const replay = Replay.of(loadRecording('simplerpc', 'v4-avr'));
      const line = new FakeLine(replay);
      const { device, becomes } = observed({
        ...{ address: 'COM1', protocol: simpleRpc, reconnect: true },
        ...{ openTransport: line.openTransport, listPorts: async () => [] },
      });
      const { remote } = device;
      await device.open();
      if (what === 'a call') await remote.discover();
      replay.faults.push((answer) => {
        setImmediate(() => line.unplug());
        return answer.subarray(0, answer.length / 2);
      });
      const request = what === 'a call' ? remote.call('inc', [1]) : remote.discover();
      await expect(request).rejects.toMatchObject({ kind: 'disconnected' });
      await becomes('connected');
      if (what === 'discovery') await remote.discover();
      expect(await remote.call('inc', [1])).toBe(2);
    },
  );
});

describe('releasing', () => {
  it('frees the port at once, every time, and takes it again', async () => {
    const board = await plug();
    const { device, shows } = observed({ address: board.path, reconnect: true });
    await device.open();
    for (let upload = 0; upload < 10; upload++) {
      expect(() => flasherCanOpen(board.path)).toThrow();
      await device.release();
      flasherCanOpen(board.path);
      await device.resume();
    }
    await board.write('new firmware\n');
    await shows('new firmware');
  });

  it('wins over an opening that is under way', async () => {
    const board = await plug();
    const { device } = observed({ address: board.path, reconnect: true });
    await device.open();
    await device.release();
    const resuming = device.resume();
    await device.release();
    await resuming;
    flasherCanOpen(board.path);
    expect(device.state.kind).toBe('released');
  });

  it('waits for a port that the flasher still holds', async () => {
    const board = await plug();
    const { device, becomes } = observed({ address: board.path });
    const flasher = observed({ address: board.path }).device;
    await device.open();
    await device.release();
    await flasher.open();
    await device.resume();
    expect(device.state).toMatchObject({ kind: 'waiting', cause: { kind: 'busy' } });
    await flasher.close();
    await becomes('connected');
  });
});

describe('the log of a device', () => {
  it('shows a prompt that has no line end', async () => {
    const board = await plug();
    const { device, events, shows } = observed({ address: board.path });
    await device.open();
    await board.write('> ');
    await shows('> ');
    expect(events).toMatchObject([{ kind: 'text', text: '> ', open: true }]);
  });

  it('decodes an earlier message once a build supplies its descriptor', async () => {
    const board = await plug();
    const catalog = new Catalog();
    const { device, events, shows } = observed({ address: board.path, catalog });
    await device.open();
    await board.write(hashed('count %d', int32(3)));
    await shows('unknown');
    catalog.add(catalogOf('count %d').all());
    expect(events[1]).toMatchObject({ kind: 'late', message: { text: 'count 3' }, was: events[0] });
  });
});

describe('nothing leaks', () => {
  const inUse = () => ({
    descriptors: readdirSync('/proc/self/fd').length,
    threads: readdirSync('/proc/self/task').length,
    handles: process.getActiveResourcesInfo().length,
  });

  async function expectNoGrowth(count: number, cycle: () => Promise<unknown>): Promise<void> {
    const warnings: Error[] = [];
    const note = (warning: Error): number => warnings.push(warning);
    process.on('warning', note);
    onTestFinished(() => void process.off('warning', note));
    await cycle();
    const before = inUse();
    for (let done = 0; done < count; done++) await cycle();
    const isBack = () =>
      Object.entries(inUse()).every(
        ([kind, now]) => now <= before[kind as keyof typeof before] + 2,
      );
    await until('handles to close', isBack, 10_000);
    expect(warnings).toEqual([]);
  }

  it('in 500 openings of a port', async () => {
    const board = await plug();
    const catalog = new Catalog();
    let subscriptions = 0;
    catalog.onChange = () => (subscriptions++, () => subscriptions--);
    const { device } = observed({ address: board.path, catalog, listPorts: async () => [] });
    await expectNoGrowth(500, async () => {
      await device.open();
      await device.release();
      await device.resume();
      await device.close();
    });
    expect(subscriptions).toBe(0);
  });

  it('in 500 reconnections to a peer that hangs up', async () => {
    const server = createServer((socket) => socket.on('error', () => {}).end('hello\n'));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const address = `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
    // Each waits a moment before it tries again, so 20 devices share the count.
    await expectNoGrowth(1, () =>
      Promise.all(
        Array.from({ length: 20 }, async () => {
          const { device, texts } = observed({ address, reconnect: true });
          await device.open();
          await until('25 greetings', () => texts().filter((it) => it === 'hello').length > 25);
          await device.close();
        }),
      ),
    );
  });

  it('in ten starts of the simulator', async () => {
    const sources = ['test/fixtures/simulator/polled-echo.c'];
    const { elf } = await compile('avr-gcc', { sources, flags: [...UNO, '-Os'] });
    const { device } = observed({ address: `sim:${elf}` });
    await expectNoGrowth(10, () => device.open().then(() => device.close()));
  });
});
