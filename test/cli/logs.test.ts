import { readFileSync, truncateSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { BOOT_MS, Count, MAX_BOOT_EVENTS } from '../../src/cli/count';
import { listen } from '../../src/cli/listen';
import { Device } from '../../src/device/device';
import type { DeviceEvent } from '../../src/device/events';
import { captureOf, CSER, elfWithDescriptors, expectedOf, packet } from '../log/streams';
import { jsonLines, runCli, startCli } from '../support/cli';
import { ptyDevice } from '../support/pty';
import { FakeLine, serveOnTcp } from '../support/replay';
import { scratchFolder } from '../support/scratch';
import { until } from '../support/until';

const BASIC = resolve(CSER, 'gcc12-basic');
const LOG = ['--messages', join(BASIC, 'build.log')];
const EXPECTED = expectedOf('gcc12-basic');

async function sending(bytes: Uint8Array) {
  const served = await serveOnTcp({ connect: (send) => (send(bytes), () => {}) });
  onTestFinished(() => served.close());
  return served;
}

describe('decode', () => {
  it('writes an object a line, from a file or from standard input', async () => {
    const fromFile = await runCli(['decode', join(BASIC, 'capture.bin'), ...LOG, '--json']);
    const input = captureOf('gcc12-basic');
    expect(await runCli(['decode', '-', ...LOG, '--json'], { input })).toEqual(fromFile);
    const messages = jsonLines(fromFile.stdout);
    expect(messages).toMatchObject(EXPECTED.map((it) => ({ kind: 'message', ...it })));
    expect(messages[4]!.args).toEqual([255, 65535, '18446744073709551615']);
  });

  it('gives the same output however slowly its input comes', async () => {
    const input = Buffer.concat([Buffer.from('hello\nopen '), captureOf('gcc12-basic')]);
    const { child, output, ended } = startCli(['decode', '-', ...LOG, '--json']);
    child.stdin.write(input.subarray(0, 14));
    await until('the first line', () => output.stdout !== '');
    // Longer than a live line waits for the rest of a frame.
    await sleep(400);
    child.stdin.end(input.subarray(14));
    expect(await ended).toEqual(await runCli(['decode', '-', ...LOG, '--json'], { input }));
  });

  it('does not end as a success when it is interrupted', async () => {
    const { child, output, ended } = startCli(['decode', '-']);
    child.stdin.write('hello\n');
    await until('the first line', () => output.stdout !== '');
    child.kill('SIGINT');
    expect((await ended).code).not.toBe(0);
  });

  it('reads the source in the current folder', async () => {
    const { stdout } = await runCli(['decode', 'capture.bin'], { cwd: BASIC });
    expect(stdout).toMatch(/^src\/main\.c:9: boot\nsrc\/main\.c:10: count 12\n/);
  });

  it('lets no escape sequence but colour through to a terminal', async () => {
    const hostile = '\x1b[31mred\x1b[0m\x1b]0;title\x07\x1b[2J\u009b';
    const input = Buffer.concat([
      Buffer.from(`${hostile}\n`),
      packet(Buffer.from(`say ${hostile}\0`)),
    ]);
    const safe = '\x1b[31mred\x1b[0m\\x1b]0;title\\x07\\x1b[2J\\x9b';
    // The line has erased itself, up to its last character.
    expect((await runCli(['decode', '-'], { input })).stdout).toBe(`\\x9b\nsay ${safe}\n`);
    const { stdout } = await runCli(['decode', '-', '--json'], { input });
    expect(stdout).toMatch(/^[ -~\n]+$/);
    expect(jsonLines(stdout)).toMatchObject([{ text: '\u009b' }, { text: `say ${hostile}` }]);
  });

  it('reads a recording up to its damage', async () => {
    const recording = readFileSync('test/fixtures/formats/recording-v1.slrec');
    const input = Buffer.concat([recording, Buffer.alloc(20, 9)]);
    expect(await runCli(['decode', '-', ...LOG], { input })).toEqual({
      code: 1,
      stdout: expect.stringMatching(/^hello\n.*boot\n! lost 3 bytes.*\n.*count 12\n$/),
      stderr: expect.stringMatching(/Board reset\n.*damaged at byte/),
    });
  });

  it('stays within a memory cap on an endless line and on absurd widths', async () => {
    const wide = packet(Buffer.from('wide %999999999d\0'), Buffer.alloc(4));
    const input = Buffer.concat([Buffer.alloc(40e6, 'x'), wide]);
    const nodeFlags = ['--max-old-space-size=32'];
    const { code, stdout } = await runCli(['decode', '-'], { input, nodeFlags });
    expect([code, stdout.indexOf('\n')]).toEqual([0, 40e6]);
    expect(stdout.slice(40e6)).toBe('\nwide <width 999999999 is over the limit of 2048>\n');
  });

  it('ends quietly when its reader has had enough', async () => {
    const { child, ended } = startCli(['decode', '-']);
    child.stdout.once('data', () => child.stdout.destroy());
    child.stdin.end('line\n'.repeat(1e6));
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
  });

  it.each([
    [['decode', 'absent.bin'], 1, /cannot read absent\.bin: no such file/],
    [['decode', '-', '--messages', 'absent.log'], 1, /cannot read absent\.log: no such file/],
    [['decode', '-', '--source', 'absent'], 1, /absent: no such file/],
    [['decode', '-', '--format', 'morse'], 2, /Allowed choices/],
    [['decode'], 2, /missing required argument/],
    [['dekode'], 2, /Did you mean decode/],
    [[], 2, /Usage/],
  ])('%j ends with %i', async (args, code, message) => {
    expect(await runCli(args)).toEqual({
      code,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('monitor', () => {
  it('ends after a count of messages, and records what decode reads back', async () => {
    const { address } = await sending(captureOf('gcc12-basic'));
    const path = join(scratchFolder(), 'a.slrec');
    const count = ['--count', String(EXPECTED.length)];
    const live = await runCli(['monitor', address, ...LOG, '--json', ...count, '--record', path]);
    expect(jsonLines(live.stdout)).toMatchObject(EXPECTED);
    expect(await runCli(['decode', path, ...LOG, '--json'])).toEqual(live);
    const two = await runCli(['monitor', address, ...LOG, '--count', '2']);
    expect(two).toEqual({
      code: 0,
      stdout: 'src/main.c:9: boot\nsrc/main.c:10: count 12\n',
      stderr: '',
    });
  });

  describe('--count in a folder with a log call', () => {
    const cwd = BASIC;

    it('ends for a board that sends only text', async () => {
      const { address } = await sending(Buffer.from('one\ntwo\nthree\n'));
      const outcome = await runCli(['monitor', address, '--count', '2'], { cwd });
      expect(outcome).toEqual({ code: 0, stdout: 'one\ntwo\n', stderr: '' });
    });

    it('does not count boot text before messages', async () => {
      const boot = 'rom\nloader\nkernel\n';
      const { address } = await sending(
        Buffer.concat([Buffer.from(boot), captureOf('gcc12-basic')]),
      );
      const { stdout } = await runCli(['monitor', address, '--count', '2'], { cwd });
      expect(stdout).toBe(`${boot}src/main.c:9: boot\nsrc/main.c:10: count 12\n`);
    });
  });

  it('--count waits for a first message only where one may come, and not without end', () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const line: DeviceEvent = { kind: 'text', text: 'hi' };
    const message: DeviceEvent = { kind: 'unknown', reason: '', bytes: Buffer.of() };
    const afterThreeLines = (mayLog: boolean): Count => {
      const count = new Count(
        2,
        () => mayLog,
        () => {},
      );
      expect(count.take([line, line, line])).toHaveLength(2);
      return count;
    };
    expect(afterThreeLines(false).reached).toBe(true);

    const [silent, logging, flooding, closed] = [1, 2, 3, 4].map(() => afterThreeLines(true));
    flooding!.take(Array(MAX_BOOT_EVENTS).fill(line));
    closed!.end();
    vi.advanceTimersByTime(BOOT_MS - 1);
    expect([silent!.reached, flooding!.reached, closed!.reached]).toEqual([false, true, true]);
    expect(logging!.take([message])).toEqual([line, message]);
    vi.advanceTimersByTime(BOOT_MS);
    expect([silent!.reached, logging!.reached]).toEqual([true, false]);
  });

  it('ends after a duration', async () => {
    const { address } = await sending(Buffer.alloc(0));
    const outcome = await runCli(['monitor', address, '--duration', '0.1']);
    expect(outcome).toEqual({ code: 0, stdout: '', stderr: '' });
  });

  it('does not blame the line for a frame that its own end cuts short', async () => {
    const line = new FakeLine({ connect: () => () => {} });
    let receive: (bytes: Uint8Array) => void;
    const device = new Device({
      address: 'fake',
      openTransport: (listener) => ((receive = listener.data), line.openTransport(listener)),
    });
    device.once('state', () =>
      device.once('state', () => receive(Buffer.from('hi\n\xaa\x08', 'latin1'))),
    );
    const kinds: string[] = [];
    const render = (events: readonly DeviceEvent[]) => (
      kinds.push(...events.map((it) => it.kind)),
      ''
    );
    await listen(device, { output: process.stdout, render, durationMs: 0 });
    expect(kinds).toEqual(['text']);
  });

  it('reports a full disk and goes on', async () => {
    const { address } = await sending(Buffer.from('hello\n'));
    const { child, output, ended } = startCli(['monitor', address, '--record', '/dev/full']);
    await until(
      'both',
      () => output.stderr.includes('disk is full') && output.stdout === 'hello\n',
    );
    expect(child.kill('SIGINT')).toBe(true);
    expect((await ended).code).toBe(1);
  });

  it('leaves an earlier recording alone when the port is missing', async () => {
    const path = join(scratchFolder({ 'a.slrec': 'earlier' }), 'a.slrec');
    const { code } = await runCli(['monitor', '/dev/no-such-port', '--record', path]);
    expect([code, readFileSync(path, 'utf8')]).toEqual([1, 'earlier']);
  });

  it('sends nothing, and ends with 1 when the port is unplugged', async () => {
    const heard: Uint8Array[] = [];
    const board = await ptyDevice((bytes) => heard.push(bytes));
    onTestFinished(() => board.close());
    const { output, ended } = startCli(['monitor', board.path, '--baud', '250000']);
    await until('a line', () => board.write('tick\n').then(() => output.stdout.includes('tick')));
    await board.close();
    expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining('disconnected') });
    expect(heard).toEqual([]);
  });
});

describe('catalog', () => {
  it('says so when the source holds nothing', async () => {
    expect(await runCli(['catalog'], { cwd: scratchFolder() })).toEqual({
      code: 0,
      stdout: '',
      stderr: expect.stringContaining('holds no log calls'),
    });
  });

  it('lists descriptors, and saves a file that --messages reads', async () => {
    const path = join(scratchFolder(), 'catalog.json');
    const { stdout } = await runCli(['catalog', LOG[1]!, '--json', '--save', path]);
    expect(jsonLines(stdout)).toMatchObject(EXPECTED.map(({ file, line }) => ({ file, line })));
    const decoded = await runCli([
      'decode',
      join(BASIC, 'capture.bin'),
      '--messages',
      path,
      '--json',
    ]);
    expect(jsonLines(decoded.stdout)).toMatchObject(EXPECTED);
  });
});

describe('under a memory cap', () => {
  const catalog = (path: string) =>
    runCli(['catalog', path], { nodeFlags: ['--max-old-space-size=32'] });
  const fileOf = (content: string | Buffer): string => join(scratchFolder({ content }), 'content');
  const refusal = (limit: string) => ({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(`over the limit of ${limit}`),
  });

  it('an ELF file over the limit is refused', async () => {
    const path = fileOf(readFileSync('demo/thermostat.elf'));
    truncateSync(path, 2 ** 33);
    expect(await catalog(path)).toEqual(refusal('256 MB'));
  });

  it('so is input that tells no size and never ends', async () => {
    expect(await catalog('/dev/zero')).toEqual(refusal('256 MB'));
  });

  it('so are too many descriptors in an ELF file', async () => {
    const section = Buffer.alloc(40e6, 'a.c:1:lens:info:"x"\0');
    expect(await catalog(fileOf(elfWithDescriptors(section)))).toEqual(refusal('16 MB'));
  });

  it.each([
    [
      'a build log',
      40e6,
      (it: string[]) => `note: #pragma message: ${it.join('\nnote: #pragma message: ')}\n`,
    ],
    ['an ELF file', 15e6, (it: string[]) => elfWithDescriptors(Buffer.from(it.join('\0')))],
  ])('too long a descriptor in %s is named, and the next is read', async (_, length, pack) => {
    const entries = ['x'.repeat(length), 'short'].map((text) => `a.c:1:lens:info:"${text}"`);
    expect(await catalog(fileOf(pack(entries)))).toEqual({
      code: 0,
      stdout: expect.stringMatching(/^\w+ +a\.c:1 +info +"short"\n$/),
      stderr: expect.stringContaining('descriptors over the limit of 16 KB'),
    });
  });
});

it('ports writes an array', async () => {
  const { code, stdout } = await runCli(['ports', '--json']);
  expect([code, JSON.parse(stdout)]).toEqual([0, expect.any(Array)]);
});

describe('cser-dbg', () => {
  const program = 'cser-dbg';
  const GUESS = 'WARNING:root:That is a guess\n';
  const lines = (name: string): string =>
    expectedOf(name)
      .map(({ text }) => `INFO:root:Log Msg:${text.replaceAll('\n', '')}\n`)
      .join('');

  it.each([
    ['gcc12-awkward-text', ['--messages', resolve(CSER, 'gcc12-awkward-text/build.log')]],
    ['text-mode', []],
  ])("prints %s in the original's lines, on stderr", async (name, flags) => {
    const file = resolve(CSER, name, 'capture.bin');
    const { code, stdout, stderr } = await runCli([...flags, '--file', file], { program });
    expect([code, stdout, stderr.replaceAll(GUESS, '')]).toEqual([0, '', lines(name)]);
    expect(stderr.includes(`Log Msg:offset -2\n${GUESS}`)).toBe(name === 'text-mode');
  });

  it('warns of damage, and names a missing file', async () => {
    const file = join(scratchFolder({ a: packet(Buffer.from('hi %d\0\0')).fill(1, 8, 9) }), 'a');
    expect((await runCli(['--file', file], { program })).stderr).toMatch(
      /^WARNING:root:lost 10 bytes/,
    );
    expect(await runCli(['--file', 'absent'], { program })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('cannot read absent: no such file'),
    });
  });

  it('ends quietly when its reader has had enough', async () => {
    const file = join(scratchFolder({ a: Buffer.alloc(1e6, captureOf('text-mode')) }), 'a');
    const { child, ended } = startCli(['--file', file], { program });
    child.stderr.once('data', () => child.stderr.destroy());
    expect((await ended).code).toBe(0);
  });

  it('reads a socket, and needs one source', async () => {
    const { address } = await sending(captureOf('gcc12-basic'));
    const { output } = startCli([...LOG, '--ip', address.replace('tcp://', '')], { program });
    await until('all lines', () => output.stderr.replaceAll(GUESS, '') === lines('gcc12-basic'));
    expect((await runCli(LOG, { program })).code).toBe(2);
  });
});
