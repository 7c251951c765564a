import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CallError, connect, ConnectionError, type ConnectOptions, type Value } from '../../src';
import { captureOf, CSER, expectedOf } from '../log/streams';
import { loadRecording, Replay, serveOnPty, serveOnTcp, type Peer } from '../support/replay';
import { scratchFolder } from '../support/scratch';
import { until } from '../support/until';

const uno = (): Replay => Replay.of(loadRecording('simplerpc', 'v4-avr'));

async function connected(peer: Peer, options?: ConnectOptions) {
  const served = await serveOnTcp(peer);
  onTestFinished(() => served.close());
  const device = await connect(served.address, options);
  onTestFinished(() => device.close());
  return device;
}

describe('the library', () => {
  it('only listens until the first call, which finds the protocol and the methods', async () => {
    const replay = uno();
    const device = await connected(replay);
    expect([replay.heard, device.protocol, JSON.stringify(device.methods)]).toEqual([
      '',
      undefined,
      '{}',
    ]);
    expect(await Promise.all([device.methods.inc!(1), device.call('inc', [1])])).toEqual([2, 2]);
    expect(device.protocol).toBe('simplerpc');
    expect(Object.keys(device.methods)).toEqual(loadRecording('simplerpc', 'v4-avr').methods);
    expect(await Promise.resolve(device.methods)).toBe(device.methods);
  });

  it('lists the commands of a loaded module when asked, and not between calls', async () => {
    const recording = loadRecording('serialtalk', 'micropython');
    const loaded = recording.calls.findIndex((it) => it.method === 'module' && !it.error);
    const calls = recording.calls.slice(loaded, loaded + 2);
    const replay = Replay.of({ ...recording, calls });
    const device = await connected(replay, { protocol: 'serialtalk' });
    replay.takeHeard();
    expect(await device.call('module', ['extras'])).toBeNull();
    expect(await device.methods.double!(4)).toBe(8);
    expect(replay.takeHeard()).toBe(calls.map(({ wire }) => wire[0]?.host).join(''));
    await device.list();
    expect(replay.takeHeard()).toContain(recording.discovery.at(-1)?.host);
    await device.list();
    expect(replay.heard).toBe('');
  });

  it('frees the port at the end of `await using`, and can open it again', async () => {
    const served = await serveOnPty(uno());
    onTestFinished(() => served.close());
    const use = async () => {
      await using device = await connect(served.address, { protocol: 'simplerpc' });
      expect(await device.call('inc', [1])).toBe(2);
      return device;
    };
    await use();
    await using device = await use();
    await expect(device.call('inc', [1])).rejects.toMatchObject({ kind: 'disconnected' });
    await device.open();
    expect(await device.call('inc', [1])).toBe(2);
  });

  it('refuses a wrong request before a byte is sent', async () => {
    const replay = uno();
    const device = await connected(replay, { protocol: 'simplerpc' });
    replay.takeHeard();
    await expect(device.methods.inc!(1.9)).rejects.toThrow(/^a: expected an integer/);
    await expect(device.methods.nope!()).rejects.toThrow(CallError);
    await expect(device.call('inc', 1 as never)).rejects.toThrow(/must be a list/);
    await expect(device.call('inc', [1], { timeoutMs: NaN })).rejects.toThrow(/timeoutMs/);
    const signal = AbortSignal.abort();
    await expect(device.call('inc', [1], { signal })).rejects.toMatchObject({ kind: 'cancelled' });
    expect(replay.heard).toBe('');
  });

  it('names a wrong option or a missing port', async () => {
    await expect(connect('COM1', { protocol: 'morse' })).rejects.toThrow(/protocol must be one of/);
    await expect(connect('/dev/no-such-port')).rejects.toThrow(ConnectionError);
  });

  it('saves the interface, and loads it in place of discovery', async () => {
    const path = join(scratchFolder({ 'bad.yml': 'protocol: other' }), 'interface.yml');
    await (await connected(uno())).save(path);
    expect(readFileSync(path, 'utf8')).toContain('protocol: simpleRPC');
    const [byOption, byLoad] = [uno(), uno()];
    const loaded = await connected(byLoad);
    await expect(loaded.load(join(path, '../bad.yml'))).rejects.toThrow(/bad\.yml/);
    await loaded.load(path);
    for (const device of [await connected(byOption, { interface: path }), loaded]) {
      expect(await device.call('inc', [1])).toBe(2);
    }
    expect([byOption.heard, byLoad.heard]).toEqual(['010100', '010100']);
  });

  it('gives a listener what the device logged while it was connecting', async () => {
    const { discovery } = loadRecording('simplerpc', 'v4-avr');
    const replay = new Replay(discovery, captureOf('gcc12-basic').toString('hex'));
    const messages = [`${CSER}/gcc12-basic/build.log`];
    const device = await connected(replay, { protocol: 'simplerpc', messages });
    const logged: unknown[] = [];
    device.on('log', (event) => logged.push(event));
    await until('the messages', () => logged.length >= expectedOf('gcc12-basic').length);
    expect(logged).toMatchObject(expectedOf('gcc12-basic'));
  });

  it('watches a method until it is stopped', async () => {
    const replay = uno();
    const device = await connected(replay);
    const values: Value[] = [];
    const watch = await device.watch('inc', (it) => values.push(it), { intervalMs: 1, args: [1] });
    await until('three values', () => values.length >= 3);
    watch.stop();
    const count = values.length;
    await device.call('inc', [1]);
    replay.takeHeard();
    await device.call('inc', [1]);
    expect([values, replay.heard]).toEqual([Array(count).fill(2), '010100']);
  });

  it('watches a variable that the device reports by itself', async () => {
    await using device = await connect('sim:demo');
    const [watched, told]: Value[][] = [[], []];
    device.on('value', (name) => told!.push(name));
    await device.watch('target', (value) => watched!.push(value), { intervalMs: 20 });
    await device.set('target', 25);
    await until('the new value', () => watched!.includes(25));
    expect(told).toEqual(watched!.map(() => 'target'));
  });

  it('answers a call from the device with a handler', async () => {
    const frame = (name: string, payload: string): string =>
      `<${String.fromCharCode(1 + name.length + payload.length, name.length)}${name}${payload}>`;
    let [heard, say] = ['', (text: string): void => void text];
    const device = await connected(
      {
        connect(send) {
          say = (text) => send(Buffer.from(text));
          return (bytes) => {
            heard += bytes;
            if (bytes.includes('get_num')) say(frame('get_num_commandsack', '\x04repr(0,)'));
          };
        },
      },
      { protocol: 'serialtalk' },
    );
    device.handle('sum', (a, b) => Number(a) + Number(b));
    say(frame('sum', '\x04repr(1, 2)'));
    await until('the answer', () => heard.endsWith(frame('sumack', '\x04repr(3,)')));
  });

  it('loads no native module and keeps nothing running when it is imported', () => {
    const script = `
      process.dlopen = () => { throw new Error('a native module was loaded'); };
      const names = Object.keys(require('./dist/node/index.js')).sort();
      console.log(JSON.stringify([process.getActiveResourcesInfo().includes('Timeout'), names]));`;
    expect(JSON.parse(String(execFileSync(process.execPath, ['-e', script])))).toEqual([
      false,
      ['CallError', 'ConnectionError', 'connect', 'listPorts'],
    ]);
  });
});
