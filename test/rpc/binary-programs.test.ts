import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { jsonLines, runCli, type RunOptions } from '../support/cli';
import { loadRecording, Replay, serveOnTcp, type Peer, type RecordedCall } from '../support/replay';
import { headerSource, proxySource, type NodeRecording } from './base-node-project';
import { CerebrumLine } from './cerebrum-line';

// Libraries that are loaded on first use can work from source and fail in the bundle.

async function run(peer: Peer, args: string[], requests: object[], options: RunOptions = {}) {
  const served = await serveOnTcp(peer);
  onTestFinished(() => served.close());
  const input = requests.map((it) => `${JSON.stringify(it)}\n`).join('');
  return runCli(['run', served.address, ...args], { input, ...options });
}

const answers = (calls: RecordedCall[]) =>
  calls.map(({ result, error }) => (error ? { error } : { result }));

test.each([
  ['cerebrum', 'unassigned-avr'],
  ['serialtalk', 'cpython'],
])('the built program replays %s', async (protocol, name) => {
  const recording = loadRecording(protocol, name);
  const requests = recording.calls.map(({ op, method, args }) => ({ op, method, args }));
  const { stdout } = await run(Replay.of(recording), ['--protocol', protocol], requests);
  expect(jsonLines(stdout)).toEqual(answers(recording.calls));
});

test('it refuses a descriptor of 200 MB in a heap of 64', async () => {
  const bomb = execFileSync('xz', ['-0'], { input: Buffer.alloc(200e6, ' ') });
  const nodes = new CerebrumLine([
    { mac: 1n, descriptor: Buffer.concat([Buffer.from('#'), bomb]) },
  ]);
  const outcome = await run(nodes, ['--protocol', 'cerebrum'], [], {
    nodeFlags: ['--max-old-space-size=64'],
  });
  expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining('over 1048576 bytes') });
});

test('it reads a base-node-rpc project that Windows saved as UTF-16', async () => {
  const recording = loadRecording<NodeRecording>('base-node-rpc', 'demo-avr');
  const folder = mkdtempSync(join(tmpdir(), 'serial-lens-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = {
    'node.py': proxySource(recording),
    'Commands.h': headerSource(recording, 'demo_node'),
    'config.proto': '// Größe\nmessage Config {\n  optional float gain = 2 [default = 1.5];\n}',
  };
  for (const [name, text] of Object.entries(files)) {
    writeFileSync(join(folder, name), `\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  }
  const outcome = await run(
    Replay.of(recording),
    ['--protocol', 'base-node-rpc', '--source', folder],
    [
      { method: 'invert', args: [true] },
      { op: 'get', method: 'config.gain' },
    ],
  );
  expect([...jsonLines(outcome.stdout), outcome.stderr]).toEqual([
    { result: false },
    { result: 1.5 },
    '',
  ]);
});
