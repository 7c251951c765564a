import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { jsonLines, runCli } from '../support/cli';
import { buildSketch, type Build } from '../support/compilers';
import { loadRecording, serveOnPty, serveOnTcp } from '../support/replay';
import { replayOf, type TextRecording } from './text-faults';

/** It cuts a long line and runs it, as the libraries do. */
const SKETCH = String.raw`
char line[21];
byte length;
long position;

void run() {
  if (!strcmp(line, "ls")) Serial.print("Commands:\r\n  move <mm>  Move the slide\r\n  where      Tell its place\r\n");
  else if (!strncmp(line, "move,", 5)) position = atol(line + 5);
  else if (!strcmp(line, "where")) Serial.println(position);
  else Serial.println("Unknown command");
}

void setup() {
  Serial.begin(115200);
}

void loop() {
  int byte = Serial.read();
  if (byte == '\r') {
    line[length] = 0;
    length = 0;
    Serial.println();
    run();
    Serial.print("\033[32mslide? \033[0m");
  } else if (byte == '\b' && length > 0) {
    length--;
  } else if (byte >= ' ' && length < sizeof line - 1) {
    Serial.write(line[length++] = byte);
  }
}`;

describe('a home-made shell on the simulated Uno', () => {
  let build: Build;
  beforeAll(async () => {
    build = await buildSketch({ files: { 'slide.ino': SKETCH } });
  });

  it('is served by the settings, and never gets to run a cut line', async () => {
    const settings = [
      '--line-end',
      'cr',
      '--prompt',
      'slide? ',
      '--delimiter',
      ',',
      '--list-command',
      'ls',
    ];
    const requests = [['move', 1000], ['move', '00000000000000125'], ['where'], ['jump']];
    const input = requests.map(([method, ...args]) => JSON.stringify({ method, args })).join('\n');
    const { stdout } = await runCli(
      ['run', `sim:${build.elf}`, '--protocol', 'erriez', ...settings],
      { input },
    );
    expect(jsonLines(stdout)).toEqual([
      { result: '' },
      { error: 'move: the line is too long: 22 bytes, and the device takes 20' },
      { result: '1000' },
      { error: 'Unknown command' },
    ]);
  });
});

describe('the command line', () => {
  it('calls a recorded Commander on a pseudo-terminal', async () => {
    const port = await serveOnPty(replayOf(loadRecording<TextRecording>('commander', 'v3')));
    onTestFinished(() => port.close());
    const words = ['fan', '--protocol', 'commander', '--', '-s', '$limit', '-n', '"a b"'];
    expect(await runCli(['call', port.address, ...words])).toMatchObject({
      code: 0,
      stdout: '42/a b\n',
    });
  });

  it.each(['babbler', 'commander'])(
    'refuses an endless reply from %s in little memory',
    async (protocol) => {
      const flood = Buffer.alloc(8 * 1024 * 1024, 'no end ');
      const server = await serveOnTcp({ connect: (send) => () => send(flood) });
      onTestFinished(() => server.close());
      const nodeFlags = ['--max-old-space-size=64'];
      const { code, stderr } = await runCli(['list', server.address, '--protocol', protocol], {
        nodeFlags,
      });
      expect([code, stderr]).toEqual([
        1,
        expect.stringContaining('the reply is longer than 1048576 bytes'),
      ]);
    },
  );
});
