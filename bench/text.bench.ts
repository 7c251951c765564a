import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { atMost, bestOf, inScratchFolder, measureProgram, SERIAL_LENS, whole } from './measure';
import type { Usage } from './measure';
import type { Row } from './row';

const LINES = 2_000_000;
const READLINE = `
let lines = [];
const flush = () => process.stdout.write(lines.splice(0).join(''));
require('node:readline')
  .createInterface({ input: require('node:fs').createReadStream(process.argv[1]), crlfDelay: Infinity })
  .on('line', (line) => lines.push(line + '\\n') > 1000 && flush())
  .on('close', flush);`;

const SHAPES: Record<string, (n: number) => string> = {
  plain: (n) => `I (${n}) pump: temp=${n % 90} state=idle`,
  coloured: (n) => `\x1b[0;32mI (${n}) pump: temp=${n % 90} state=idle\x1b[0m`,
  'UTF-8': (n) => `I (${n}) pump: temp=${n % 90}°C state=idle`,
};

export default async function textBench(): Promise<Row[]> {
  return inScratchFolder(async (cwd) => {
    const rows: Row[] = [];
    for (const [shape, line] of Object.entries(SHAPES)) {
      const path = join(cwd, 'capture.txt');
      const lines = Array.from({ length: LINES }, (_, n) => line(n));
      writeFileSync(path, `${lines.join('\r\n')}\r\n`);
      const digest = createHash('sha1').update(lines.join('\n')).update('\n').digest('hex');
      const [ours, baseline] = (await bestOf(
        2,
        () => measureProgram([SERIAL_LENS, 'decode', path], digest, { cwd }),
        () => measureProgram(['-e', READLINE, path], digest),
      )) as [Usage, Usage];
      rows.push({
        work: `decode 2 million ${shape} lines`,
        measured: `${ours.seconds.toFixed(2)} s, ${whole(LINES / ours.seconds)} a second`,
        baseline: `Node's readline: ${baseline.seconds.toFixed(2)} s`,
        ...atMost(4, ours.seconds / baseline.seconds),
      });
    }
    return rows;
  });
}
