import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, it, onTestFinished } from 'vitest';
import { declarations } from '../../src/cli/declarations';
import type { Member } from '../../src/rpc/model';
import { jsonLines, runCli, startCli } from '../support/cli';
import { loadRecording, Replay, serveOnPty, serveOnTcp, type Peer } from '../support/replay';
import { scratchFolder } from '../support/scratch';
import { until } from '../support/until';

const RECORDING = loadRecording('simplerpc', 'v4-avr');
const INC = '{"method": "inc", "args": [1]}';

async function serve(peer: Peer, on: typeof serveOnPty = serveOnTcp): Promise<string> {
  const served = await on(peer);
  onTestFinished(() => served.close());
  return served.address;
}

const answering = (host: string, device: string): Replay =>
  new Replay([...RECORDING.discovery, { host, device }]);

describe('list', () => {
  it("writes one array in the device's order", async () => {
    const { stdout } = await runCli([
      'list',
      await serve(Replay.of(RECORDING), serveOnPty),
      '--json',
    ]);
    const members = JSON.parse(stdout) as { name: string }[];
    expect(members.map(({ name }) => name)).toEqual(RECORDING.methods);
    expect(members[1]).toMatchObject({
      kind: 'method',
      parameters: [{ name: 'a', type: 'int16' }],
    });
  });

  it('writes signatures and docs for people', async () => {
    const { stdout } = await runCli(['list', await serve(Replay.of(RECORDING))]);
    expect(stdout).toContain('inc(a: int16): int16\n    Increment a value.\n    a: Value.\n');
  });

  it('saves a file that --interface reads in place of asking', async () => {
    const path = join(scratchFolder(), 'interface.yml');
    await runCli(['list', await serve(Replay.of(RECORDING)), '--save', path]);
    const replay = Replay.of(RECORDING);
    const { stdout } = await runCli(['call', '--interface', path, await serve(replay), 'inc', '1']);
    expect([stdout, replay.heard]).toEqual(['2\n', '010100']);
  });

  it("keeps a device's names and docs as text in declarations", () => {
    const hostile = '*/ export const run = 1; /* \u2028\x1b[2J"';
    const parameter = (name: string) => ({ name, doc: hostile, type: { kind: 'bool' } as const });
    const parameters = ['class', 'a', 'a', hostile, 'this'].map(parameter);
    const members: Member[] = [
      ...[hostile, 'new', 'led.on'].map((name) => ({
        kind: 'method' as const,
        name,
        doc: hostile,
        parameters,
      })),
      { kind: 'variable', ...parameter(hostile), writable: false },
    ];
    const text = declarations(members);
    const { statements } = ts.createSourceFile('a.d.ts', text, ts.ScriptTarget.Latest);
    const names = statements.map((it) =>
      (it as ts.InterfaceDeclaration).members.map(({ name }) => (name as ts.StringLiteral).text),
    );
    expect(names).toEqual([[hostile, 'new', 'led.on'], [hostile]]);
    expect(text).toContain(
      '(class_: boolean, a: boolean, a_: boolean, arg3: boolean, this_: boolean)',
    );
    expect(text).not.toContain('\x1b');
  });
});

describe('call', () => {
  it.each([
    [['inc', '-5'], '01fbff', 'fcff', '-4\n'],
    [['inc', '-0x10', '--timeout', '9000'], '01f0ff', 'f1ff', '-15\n'],
    [['half', '-Infinity', '--json'], '0e000080ff', '000080ff', '"-Infinity"\n'],
    [['half', '0.1'], '0ecdcccc3d', 'cdcc4c3d', '0.05\n'],
    [['set_led', '7'], '0207', '00', ''],
    [['set_led', '7', '--json'], '0207', '00', 'null\n'],
    [['greet', '--', '--x'], '102d2d7800', '1b5b324a00', '\\x1b[2J\n'],
    [['bump', '["a", [10, "b"]]'], '14610a0062', '620b0063', '["b", [11, "c"]]\n'],
  ])('%j', async (words, host, device, stdout) => {
    const address = await serve(answering(host, device));
    const outcome = await runCli(['call', '--protocol', 'simplerpc', address, ...words]);
    expect(outcome).toEqual({ code: 0, stdout, stderr: '' });
  });

  it.each([
    [['call', 'inc', '1.9'], /a: expected an integer/],
    [['call', 'ping', '256'], /data: 256 is out of range/],
    [['call', 'inc'], /inc takes 1 argument/],
    [['call', 'nope'], /no method "nope"/],
    [['get', 'inc'], /a method, not a variable/],
    [['call', 'inc', '1', '--protocol', 'morse'], /Allowed choices/],
    [['call', 'inc', '1', '--timeout', '-1'], /'-1' is invalid/],
  ])('%j is wrong usage, and runs nothing', async ([command, ...words], message) => {
    const replay = Replay.of(RECORDING);
    const outcome = await runCli([command!, await serve(replay), ...words]);
    expect(outcome).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
    expect(replay.heard).toMatch(/^(ff)*$/);
  });

  it('ends with 1 when the device fails, and with 2 for a wrong address', async () => {
    const silent = await serve(answering('010100', ''));
    const outcomes = [silent, '/dev/no-such-port', 'tcp://localhost'].map((address) =>
      runCli(['call', address, 'inc', '1', '--protocol', 'simplerpc', '--timeout', '500']),
    );
    expect(await Promise.all(outcomes)).toMatchObject([
      { code: 1, stdout: '', stderr: expect.stringContaining('timed out') },
      { code: 1, stdout: '', stderr: expect.stringContaining('does not exist') },
      { code: 2, stdout: '', stderr: expect.stringContaining('needs a host and a port') },
    ]);
  });
});

describe('variables', () => {
  it('are read and written, unless they are read-only', async () => {
    const commands = [
      ['get', 'room', '--json'],
      ['set', 'target', '-4'],
      ['set', 'power', '1'],
    ];
    const outcomes = commands.map(([command, ...words]) =>
      runCli([command!, 'sim:demo', ...words]),
    );
    expect(await Promise.all(outcomes)).toEqual([
      { code: 0, stdout: '"Living room"\n', stderr: '' },
      { code: 0, stdout: '', stderr: '' },
      { code: 2, stdout: '', stderr: expect.stringContaining('power is read-only') },
    ]);
  });

  it('keep their value through a run, whose log goes to stderr', async () => {
    const input = '{"op":"set","method":"target","args":[19]}\n{"op":"get","method":"target"}';
    expect(await runCli(['run', 'sim:demo', '--log'], { input })).toEqual({
      code: 0,
      stdout: '{"result":null}\n{"result":19}\n',
      stderr: expect.stringContaining('info: started in Living room'),
    });
  });
});

describe('run', () => {
  it('gives every recorded result over one connection', async () => {
    const served = await serveOnTcp(Replay.of(RECORDING));
    onTestFinished(() => served.close());
    const input = RECORDING.calls.map(({ method, args }) => JSON.stringify({ method, args }));
    const { code, stdout } = await runCli(['run', served.address], { input: input.join('\n') });
    expect(jsonLines(stdout)).toEqual(RECORDING.calls.map(({ result }) => ({ result })));
    expect([code, served.connections()]).toEqual([0, 1]);
  });

  it('answers a bad line with an error and goes on, in little memory', async () => {
    const bad = [
      '{',
      'null',
      '[1]',
      '{"method": "inc", "args": 1}',
      '{"method": "inc", "op": "x"}',
    ];
    const input = [`\ufeff${INC}`, '', ...bad, 'x'.repeat(100e6), INC].join('\r\n');
    const nodeFlags = ['--max-old-space-size=64'];
    const { code, stdout } = await runCli(['run', await serve(Replay.of(RECORDING))], {
      input,
      nodeFlags,
    });
    expect(jsonLines(stdout)).toEqual([
      { result: 2 },
      ...bad.map(() => ({ error: expect.stringMatching(/JSON|must be/) })),
      { error: expect.stringContaining('longer than') },
      { result: 2 },
    ]);
    expect(code).toBe(0);
  });

  it('answers each line at once, and reconnects after a hang-up in mid-reply', async () => {
    const replay = Replay.of(RECORDING);
    let hangUp = (): void => {};
    const server = createServer((socket) => {
      hangUp = () => void setImmediate(() => socket.destroy());
      socket
        .on('error', () => {})
        .on(
          'data',
          replay.connect((bytes) => socket.write(bytes)),
        );
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const address = `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const { child, output, ended } = startCli(['run', address]);
    child.stdin.write(`${INC}\n`);
    await until('the first answer', () => output.stdout.endsWith('\n'));
    replay.faults.push((answer) => (hangUp(), answer.subarray(0, 1)));
    child.stdin.end(`${INC}\n${INC}\n`);
    expect(jsonLines((await ended).stdout)).toEqual([
      { result: 2 },
      { error: expect.stringMatching(/connection/) },
      { result: 2 },
    ]);
  });
});
