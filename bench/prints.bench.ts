import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { atMost, bestOf, inScratchFolder, measureProgram, SERIAL_LENS, whole } from './measure';
import type { Usage } from './measure';
import type { Row } from './row';

const LINES = 1_000_000;
const [FILES, CALLS_IN_FILE] = [50, 100];
const THINGS = 'pump valve radio heater sensor motor relay battery flash clock'.split(' ');
const STATES = 'ready stalled started stopped drifting idle busy reset locked low'.split(' ');

/** Knows the one shape of these lines, and nothing of the source. */
const ONE_EXPRESSION = `
const levels = { E: 'error', W: 'warn', I: 'info' };
let lines = [];
const flush = () => process.stdout.write(lines.splice(0).join(''));
require('node:readline')
  .createInterface({ input: require('node:fs').createReadStream(process.argv[1]), crlfDelay: Infinity })
  .on('line', (text) => {
    const [, level, time, tag] = /^([EWI]) \\((\\d+)\\) ([^:]+): (.*)$/.exec(text);
    const line = { kind: 'text', text, level: levels[level], tag, time: Number(time) };
    if (lines.push(JSON.stringify(line) + '\\n') > 1000) flush();
  })
  .on('close', flush);`;

const wording = (call: number, count: number | string, load: number | string): string =>
  `${THINGS[call % 10]} ${STATES[Math.floor(call / 10)]}, count=${count} load=${load}`;

function writeSource(folder: string): void {
  mkdirSync(folder);
  for (let file = 0; file < FILES; file++) {
    const calls = Array.from(
      { length: CALLS_IN_FILE },
      (_, call) => `  ESP_LOGI(TAG, "${wording(call, '%d', '%.1f')}", count, load);\n`,
    );
    const head = `static const char *TAG = "unit${file}";\nvoid run(int count, float load) {\n`;
    writeFileSync(join(folder, `unit${file}.c`), `${head}${calls.join('')}}\n`);
  }
}

export default async function printsBench(): Promise<Row[]> {
  return inScratchFolder(async (cwd) => {
    writeSource(join(cwd, 'src'));
    const [wanted, wantedOfLoop] = [createHash('sha1'), createHash('sha1')];
    const lines = Array.from({ length: LINES }, (_, time) => {
      const index = (time * 7919) % (FILES * CALLS_IN_FILE);
      const [call, tag] = [index % CALLS_IN_FILE, `unit${Math.floor(index / CALLS_IN_FILE)}`];
      const [count, load] = [time % 1000, (time % 90) + 0.5];
      const text = `I (${time}) ${tag}: ${wording(call, count, load)}`;
      const [start, prefix] = [
        { kind: 'text', text },
        { level: 'info', tag, time },
      ];
      const place = { file: `${tag}.c`, line: call + 3 };
      const fields = [
        { name: 'count', value: count },
        { name: 'load', value: load },
      ];
      wanted.update(
        `${JSON.stringify({ ...start, ...place, ...prefix, args: [count, load], fields })}\n`,
      );
      wantedOfLoop.update(`${JSON.stringify({ ...start, ...prefix })}\n`);
      return `${text}\r\n`;
    });
    const path = join(cwd, 'capture.txt');
    writeFileSync(path, lines.join(''));
    const [digest, digestOfLoop] = [wanted.digest('hex'), wantedOfLoop.digest('hex')];
    const [ours, baseline] = (await bestOf(
      2,
      () =>
        measureProgram([SERIAL_LENS, 'decode', path, '--json', '--source', 'src'], digest, { cwd }),
      () => measureProgram(['-e', ONE_EXPRESSION, path], digestOfLoop),
    )) as [Usage, Usage];
    return [
      {
        work: 'link a million ESP-IDF lines to 5,000 calls, as JSON',
        measured: `${ours.seconds.toFixed(2)} s, ${whole(LINES / ours.seconds)} a second`,
        baseline: `a loop with one expression: ${baseline.seconds.toFixed(2)} s`,
        ...atMost(3, ours.seconds / baseline.seconds),
      },
    ];
  });
}
