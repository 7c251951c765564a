import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cserHash } from '../src/log/cser/descriptors';
import { loadCatalog } from '../src/log/harvest/files';
import { atMost, bestOf, inScratchFolder, timed, whole } from './measure';
import type { Row } from './row';

const DESCRIPTORS = 10_000;
const BYTES = 50e6;

const formatOf = (n: number): string => `sensor ${n}: temp=%d hum=%u state=%s\n`;

const COMPILERS = {
  gcc: (file: string, n: number) =>
    `cser_dbg.h:27:26: note: ‘#pragma message: ${file}:${n}:${formatOf(n)}     ’\n`,
  clang: (file: string, n: number) =>
    `${file}:${n}:3: warning: ${file}:${n}:${formatOf(n).trim()} [-W#pragma-messages]\n`,
};

export default async function harvestBench(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [compiler, diagnostic] of Object.entries(COMPILERS)) {
    const row = await inScratchFolder(async (folder) => {
      const path = join(folder, 'build.log');
      await writeFile(path, buildLog(compiler, diagnostic));
      return measure(path);
    });
    rows.push({ work: `harvest a 50 MB log of ${compiler} with 10,000 descriptors`, ...row });
  }
  return rows;
}

function buildLog(compiler: string, diagnostic: (file: string, n: number) => string): string {
  return Array.from({ length: DESCRIPTORS }, (_, n) => {
    const file = `src/module${n % 200}.c`;
    const other = `${compiler} -O2 -Wall -Iinclude -DBOARD=3 -c ${file}\n${file}:${n}:3: note: in expansion of macro ‘cser_dbg’\n   ${n} |   cser_dbg("sensor", t, h, s);\n      |   ^~~~~~~~\n`;
    const own = diagnostic(file, n);
    const room = BYTES / DESCRIPTORS - Buffer.byteLength(own);
    return own + other.repeat(Math.round(room / Buffer.byteLength(other)));
  }).join('');
}

async function measure(path: string): Promise<Omit<Row, 'work'>> {
  const harvest = async (): Promise<void> => {
    const catalog = await loadCatalog({ messages: [path] });
    for (let n = 0; n < DESCRIPTORS; n++) {
      const [found] = catalog.find('cser', ids[n]!);
      if (found?.line !== n) throw new Error(`descriptor ${n} was not harvested`);
    }
  };
  const ids = Array.from({ length: DESCRIPTORS }, (_, n) => cserHash(formatOf(n)));
  const split = async (): Promise<unknown> => (await readFile(path, 'latin1')).split('\n');
  const [ours, baseline] = await bestOf(
    3,
    () => timed(harvest),
    () => timed(split),
  );
  return {
    measured: `${whole(1000 * ours!.seconds)} ms`,
    baseline: `read it as bytes and split lines: ${whole(1000 * baseline!.seconds)} ms`,
    ...atMost(5, ours!.seconds / baseline!.seconds),
  };
}
