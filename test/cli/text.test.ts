import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connect } from '../../src';
import { textRenderer } from '../../src/cli/event-lines';
import type { LogEvent } from '../../src/log/events';
import { bytesOf, eventsOf, joined, PAUSE } from '../log/lines/rows';
import { jsonLines, runCli } from '../support/cli';
import { until } from '../support/until';

const sample = (name: string) => resolve(`test/recordings/text/${name}.bin`);
const PROMPT = '\x1b[1;32m$ \x1b[m';
const ERASE = '\x1b[2D\x1b[J';
const READS = ['10%\r', '60%\r', `100%\r\n${PROMPT}`, `${ERASE}tick\r\n${PROMPT}`];

/** Sends each read after a pause that is long enough for every view, and then hangs up. */
async function slowDevice(reads: string[]): Promise<string> {
  const server = createServer(async (socket) => {
    socket.on('error', () => {});
    for (const read of reads) {
      socket.write(bytesOf(read));
      await sleep(400);
    }
    socket.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describe('the encoding', () => {
  it('is an option of decode, of monitor and of the library', async () => {
    const decoded = await runCli(['decode', sample('gbk-text'), '--text-encoding', 'GBK']);
    expect(decoded.stdout).toBe('电机已经启动\n电压: 5.02 V\n');
    const address = await slowDevice(['\xcd\xe0\xf1\xee\xf1\n']);
    const live = await runCli(['monitor', address, '--text-encoding', 'cp1251', '--count', '1']);
    expect(live.stdout).toBe('Насос\n');
    const device = await connect(address, { textEncoding: 'windows-1251' });
    onTestFinished(() => device.close());
    expect(await new Promise((heard) => device.once('log', heard))).toMatchObject({
      text: 'Насос',
    });
  });

  it('must be known', async () => {
    expect(await runCli(['decode', '-', '--text-encoding', 'gkb'])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/'gkb' is invalid. It must be the WHATWG name/),
    });
    await expect(connect('sim:demo', { textEncoding: 'gkb' })).rejects.toThrow(
      /textEncoding must be the WHATWG name .* not "gkb"/,
    );
  });
});

it('shows the bytes of noise', async () => {
  const input = bytesOf('\x01b"\x1b\xfe\n');
  expect((await runCli(['decode', '-'], { input })).stdout).toBe(
    '! lost 6 bytes: neither a valid frame nor text "\\x01b\\x22\\x1b\\xfe\\x0a"\n',
  );
  expect(jsonLines((await runCli(['decode', '-', '--json'], { input })).stdout)).toEqual([
    { kind: 'loss', bytes: 6, reason: 'neither a valid frame nor text', data: '0162221bfe0a' },
  ]);
});

it("gives all of a GPS receiver's sentences", async () => {
  const { stdout } = await runCli(['decode', sample('ubx-nmea'), '--format', 'lens']);
  expect(stdout).toMatch(/^(! lost 80 bytes.*\n(\$GN.*\*..\n){3}){3}$/);
});

describe('a line that is rewritten after a pause', () => {
  it('reaches a pipe and JSON once', async () => {
    const address = await slowDevice(READS);
    const [plain, json] = await Promise.all([
      runCli(['monitor', address]),
      runCli(['monitor', address, '--json']),
    ]);
    expect(plain.stdout).toBe(`100%\ntick\n${PROMPT}`);
    expect(jsonLines(json.stdout)).toEqual([
      { kind: 'text', text: '100%', fields: [{ name: '%', value: 100 }] },
      { kind: 'text', text: 'tick' },
      { kind: 'text', text: PROMPT, open: true },
    ]);
  });

  it('is drawn again in a terminal', async () => {
    const address = (await slowDevice(['10%\r', '60%\r', '100%\r\n'])).replaceAll(':', '\\:');
    const command = `EXEC:${process.execPath} node/serial-lens.js monitor ${address} --count 1`;
    const socat = spawn('socat', ['-u', `${command},pty,raw`, '-'], { cwd: 'dist' });
    onTestFinished(() => void socat.kill());
    let output = '';
    socat.stdout.on('data', (bytes) => (output += bytes));
    await until('the last step', () => output.includes('100%'));
    // A busy machine may miss one pause.
    expect(output.split('\r\x1b[J').join(' ')).toMatch(/^(10% 60%|10%|60%) 100%\n$/);
  });

  it("is replaced in the library's events", async () => {
    const device = await connect(await slowDevice(READS), { reconnect: false });
    onTestFinished(() => device.close());
    const events: LogEvent[] = [];
    device.on('log', (event) => events.push(event));
    await until('the end', () => device.state.kind === 'closed');
    expect(joined(events).slice(0, 2)).toEqual(['100%', 'tick']);
    expect(events).toContainEqual(expect.objectContaining({ text: 'tick', replaces: true }));
  });

  it('is erased with its wrapped rows and its colour', () => {
    const events = eventsOf(['\x1b[31m0123456789ab', PAUSE, '\x1b[m\r\x1b[Kok\n']);
    expect(textRenderer({ isTTY: true, columns: 10 })(events)).toBe(
      '\x1b[31m0123456789ab\r\x1b[1A\x1b[J\x1b[0mok\n',
    );
  });

  it('follows on its own line, in a pipe that has its start already', () => {
    const events = eventsOf(['> helq', PAUSE, '\bp', PAUSE, ' me\n']);
    expect(textRenderer({})(events)).toBe('> helq\n> help me\n');
  });
});
