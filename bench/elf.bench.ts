import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Frame } from '../src/elf/debug-info';
import { ElfFile } from '../src/elf/elf-file';
import { codeAddresses, llvmFrames, spellFrames } from '../test/elf/expected-frames';
import { run } from '../test/support/compilers';
import { bestOf, inScratchFolder, timed, whole } from './measure';
import type { Row } from './row';

const BYTES = 30e6;
const FRAMES = 20;
const LIMIT_MS = 200;
const FLAGS = '-mcpu=cortex-m4 -mthumb -g -Os -ffunction-sections -fno-exceptions'.split(' ');

/** All names are local, so that one object can be linked many times. */
function source(functions: number): string {
  const parts = Array.from(
    { length: functions },
    (_, n) => `
      struct Sample${n} { int values[4]; float gain; };
      static inline int scaled${n}(const Sample${n} &sample, int at) {
        return sample.values[at & 3] * ${n + 2} + port;
      }
      __attribute__((used)) static int step${n}(Sample${n} *sample, int count) {
        int sum = 0;
        for (int at = 0; at < count; at++) sum += scaled${n}(*sample, at);
        return sum;
      }`,
  );
  return `namespace { volatile int port; ${parts.join('')} }`;
}

export default async function elfBench(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const functions of [20, 400]) {
    await inScratchFolder(async (folder) => {
      const { path, units } = await link(folder, functions);
      const all = codeAddresses(new ElfFile(readFileSync(path)));
      const addresses = Array.from(
        { length: FRAMES },
        (_, n) => all[Math.floor(((n + 0.5) * all.length) / FRAMES)]!,
      );
      const work = `${FRAMES} frames from ${whole(statSync(path).size / 1e6)} MB in ${whole(units)} units`;
      rows.push({ work, ...(await measure(path, addresses)) });
      await run('arm-none-eabi-objcopy', ['-R', '.debug_aranges', path]);
      rows.push({ work: 'the same without .debug_aranges', ...(await measure(path, addresses)) });
    });
  }
  return rows;
}

async function link(folder: string, functions: number): Promise<{ path: string; units: number }> {
  const path = join(folder, 'firmware.elf');
  writeFileSync(join(folder, 'unit.cpp'), source(functions));
  await run('arm-none-eabi-g++', [...FLAGS, '-c', 'unit.cpp'], folder);
  const sizeWith = async (units: number): Promise<number> => {
    await run('ld.lld', ['-e', '0', '-o', path, ...Array<string>(units).fill('unit.o')], folder);
    return statSync(path).size;
  };
  const units = Math.ceil((10 * BYTES) / ((await sizeWith(20)) - (await sizeWith(10))));
  await sizeWith(units);
  return { path, units };
}

async function measure(path: string, addresses: number[]): Promise<Omit<Row, 'work'>> {
  const expected = (await llvmFrames(path, addresses)).map(spellFrames).join('\n');
  const ours = async (): Promise<{ seconds: number }> => {
    const args = [resolve('build/bench/elf.program.js'), path, ...addresses.map(String)];
    const result = JSON.parse(await run(process.execPath, args));
    const found = (result.frames as Frame[][]).map(spellFrames).join('\n');
    if (found !== expected) throw new Error(`wrong frames:\n${found}\n\nnot\n${expected}`);
    return result;
  };
  const [measured, baseline] = await bestOf(5, ours, () =>
    timed(() => llvmFrames(path, addresses)),
  );
  return {
    measured: `${whole(1000 * measured!.seconds)} ms`,
    baseline: `llvm-addr2line: ${whole(1000 * baseline!.seconds)} ms`,
    ratio: measured!.seconds / baseline!.seconds,
    target: `under ${LIMIT_MS} ms`,
    holds: 1000 * measured!.seconds < LIMIT_MS,
  };
}
