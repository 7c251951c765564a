import { resolve } from 'node:path';
import { cserHash } from '../src/log/cser/descriptors';
import { lensId } from '../src/log/lens/descriptors';
import { FORMAT, writeCapture, type Capture, type Scheme } from './captures';
import { atMost, bestOf, inScratchFolder, measureProgram, SERIAL_LENS, whole } from './measure';
import type { Usage } from './measure';
import type { Row } from './row';

const MESSAGES = 2_000_000;
const SLOW_PIPE_BYTES_PER_SECOND = 40e6;
const MAX_MEGABYTES = 200;

export default async function decodeBench(): Promise<Row[]> {
  return inScratchFolder(async (folder) => [
    ...(await rowsFor('cser', cserHash(FORMAT), folder)),
    ...(await rowsFor('lens', lensId('info', FORMAT), folder)),
  ]);
}

async function rowsFor(scheme: Scheme, id: number, cwd: string): Promise<Row[]> {
  const decode = ({ path, buildLog, digest }: Capture, bytesPerSecond?: number): Promise<Usage> =>
    measureProgram([SERIAL_LENS, 'decode', path, '--messages', buildLog], digest, {
      cwd,
      bytesPerSecond,
    });
  const plain = writeCapture(cwd, scheme, 'plain', MESSAGES);
  const loop = [resolve('build/bench/one-format.program.js'), scheme, plain.path, String(id)];
  const [first, baseline] = (await bestOf(
    3,
    () => decode(plain),
    () => measureProgram(loop, plain.digest),
  )) as [Usage, Usage];
  const rows: Row[] = [
    {
      work: `${scheme}: decode 2 million messages`,
      measured: `${show(first)}, ${whole(plain.count / first.seconds)} a second`,
      baseline: `a loop for that format: ${show(baseline)}`,
      ...atMost(2, first.seconds / baseline.seconds),
    },
  ];
  const beside = (work: string, usage: Usage, limit: number): Row => ({
    work: `${scheme}: ${work}`,
    measured: show(usage),
    baseline: 'its first row',
    ...atMost(limit, usage.seconds / first.seconds),
  });

  for (const [shape, work] of [
    ['floats', 'with floats'],
    ['formats', 'with 10,000 formats that differ at their start'],
    ['unlike', 'with 10,000 formats that differ throughout'],
  ] as const) {
    const capture = writeCapture(cwd, scheme, shape, MESSAGES);
    rows.push(beside(work, (await bestOf(2, () => decode(capture)))[0]!, 3));
  }

  const long = writeCapture(cwd, scheme, 'plain', 10 * plain.count);
  for (const [work, pace] of [
    ['10 times as long', undefined],
    ['the same into a pipe that takes 40 MB a second', SLOW_PIPE_BYTES_PER_SECOND],
  ] as const) {
    const usage = (await bestOf(2, () => decode(long, pace)))[0]!;
    const row = beside(work, usage, 10);
    const holds = row.holds && usage.megabytes < MAX_MEGABYTES;
    rows.push({ ...row, target: `${row.target}, under ${MAX_MEGABYTES} MB`, holds });
  }
  return rows;
}

function show({ seconds, megabytes }: Usage): string {
  return `${seconds.toFixed(2)} s, ${whole(megabytes)} MB`;
}
