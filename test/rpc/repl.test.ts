import { describe, expect, test } from 'vitest';
import { runOnConsole } from '../../src/rpc/repl';
import type { RequestOptions } from '../../src/rpc/session';
import { microbit } from '../support/microbit';
import {
  loadRecording,
  recordingNames,
  Replay,
  type Recording,
  type WireExchange,
} from '../support/replay';
import { CHUNKINGS, expectFailure, hostBytes, openFake, type Opened } from './replayed-device';

const toHex = (text: string) => Buffer.from(text, 'latin1').toString('hex');
const turn = (host: string, device: string) => ({ host: toHex(host), device: toHex(device) });
const ENTERING = [turn('\r\x03\x03', '\r\n>>> '), turn('\x01', 'raw REPL; CTRL-B to exit\r\n>')];
const LEAVING = turn('\x02', '\r\n>>> ');

async function run({ remote }: Opened, source: string, options: RequestOptions = {}) {
  let output = '';
  await remote.runRaw('run', options, (it) => runOnConsole(it, source, (text) => (output += text)));
  return output;
}

describe.each(CHUNKINGS)('recordings, %s', (_, chunkBytes) => {
  test.each(recordingNames('serialtalk/repl'))('%s', async (name) => {
    const { calls, other } = loadRecording<Recording & { other: WireExchange[] }>(
      'serialtalk/repl',
      name,
    );
    const [leave, , interrupt, enter] = other;
    for (const call of calls) {
      // A call that the original made in plain raw mode is ours to a device that declines to paste.
      const request = hostBytes(call).startsWith('054101') ? [] : [turn('\x05A\x01', 'R\0')];
      const script = [interrupt!, enter!, ...request, ...call.wire, leave!];
      const replay = new Replay(script);
      const running = run(await openFake(replay, { chunkBytes }), call.args[0] as string);
      if (call.error)
        await expect(running).rejects.toMatchObject({ kind: 'device', message: call.error });
      else expect((await running).trim()).toBe(call.result);
      expect(replay.heard).toBe(script.map(({ host }) => host).join(''));
    }
  });
});

describe('raw-paste', () => {
  const pasting = (window: string, ...script: WireExchange[]) =>
    new Replay([...ENTERING, turn('\x05A\x01', `R\x01${window}`), ...script, LEAVING]);

  test('reads both bytes of the window, and sends no more than it allows', async () => {
    const source = '#'.repeat(600);
    const replay = pasting('\0\x01', turn(source.slice(0, 256), ''));
    await expectFailure(
      run(await openFake(replay, {}), source, { timeoutMs: 100 }),
      'timeout',
      /run/,
    );
    expect(replay.unexpected).toBe('03');
    expect(replay.heard).toContain(toHex(source.slice(0, 256)));
  });

  test('stops when the device has read enough', async () => {
    const replay = pasting('\x02\0', turn('))', '\x04'), turn('\x04', '\x04SyntaxError\r\n\x04>'));
    await expectFailure(run(await openFake(replay, {}), '))))))'), 'device', /^SyntaxError$/);
    expect(replay.unexpected).toBe('');
  });

  test('fails on garbage and on an unplug', async () => {
    await expectFailure(run(await openFake(pasting('\x01\0?'), {}), 'pass'), 'garbled', /63/);
    const replay = pasting('\x80\0', turn('pass\x04', '\x04half'));
    const { remote, line } = await openFake(replay, {});
    const running = remote.runRaw('run', {}, (it) => runOnConsole(it, 'pass', () => line.unplug()));
    await expectFailure(running, 'disconnected', /unplugged/);
  });
});

test('a console behind a terminal that doubles each CR reads the same', async () => {
  const script = [turn('\x05A\x01', 'R\x01\x80\0'), turn('f()\x04', '\x04a\r\nb\r\x04\x04>')];
  const doubled = [...ENTERING, ...script, LEAVING].map(({ host, device }) => ({
    host,
    device: device.replaceAll('0d0a', '0d0d0a'),
  }));
  expect(await run(await openFake(new Replay(doubled), { chunkBytes: 1 }), 'f()')).toBe('a\nb\r');
});

test('a port that is no console is named as the cause', async () => {
  const opened = await openFake(new Replay([]), {});
  await expectFailure(run(opened, 'pass', { timeoutMs: 50 }), 'timeout', /raw REPL/);
});

test.each([
  [' \n', /no code/],
  ['print("\x04")', /control character 4/],
  ['#'.repeat(2 ** 20 + 1), /longer than/],
])('unfit code is refused before any byte (%#)', async (source, message) => {
  const replay = new Replay([]);
  await expectFailure(run(await openFake(replay, {}), source), 'refused', message);
  expect(replay.heard).toBe('');
});

test("the micro:bit's MicroPython runs code, fails, is interrupted, and keeps its variables", async () => {
  const opened = await openFake(microbit, { timeoutMs: 60_000 });
  await expect.poll(() => opened.remote.greeting.toString(), { timeout: 60_000 }).toContain('>>> ');

  expect(await run(opened, '    for i in (1, 2):\r\n        print("ü", i)\r\n    kept = 7')).toBe(
    'ü 1\nü 2\n',
  );
  expect(await run(opened, `${'kept += 1\n'.repeat(60)}print(kept)`)).toBe('67\n');
  expect(await run(opened, String.raw`print("a\x04b\x04c")`)).toBe('a\x04b\x04c\n');
  await expectFailure(run(opened, '1/0'), 'device', /^Traceback[^]*\nZeroDivisionError/);
  await expectFailure(run(opened, `)\n${'#\n'.repeat(200)}`), 'device', /SyntaxError/);

  const stop = new AbortController();
  const endless = opened.remote.runRaw('run', { signal: stop.signal }, (exchange) =>
    runOnConsole(exchange, 'print("going")\nwhile True: pass', () => stop.abort()),
  );
  await expectFailure(endless, 'cancelled', /cancelled/);
  expect(await run(opened, 'print(kept)')).toBe('67\n');
  expect(await run(opened, 'print("bye")\nraise SystemExit')).toBe('bye\n');
});
