import { createHash } from 'node:crypto';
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
/** As for an ESP32-C3, whose dump has a hash of the file. */
const FLAGS = '-march=rv32imc -mabi=ilp32 -mno-relax -g -Os -ffunction-sections -fno-exceptions';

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
      await run('riscv64-unknown-elf-objcopy', ['-R', '.debug_aranges', path]);
      rows.push({ work: 'the same without .debug_aranges', ...(await measure(path, addresses)) });
    });
  }
  return rows;
}

async function link(folder: string, functions: number): Promise<{ path: string; units: number }> {
  const path = join(folder, 'firmware.elf');
  writeFileSync(join(folder, 'unit.cpp'), source(functions));
  await run('riscv64-unknown-elf-g++', [...FLAGS.split(' '), '-c', 'unit.cpp'], folder);
  const sizeWith = async (units: number): Promise<number> => {
    await run(
      'ld.lld',
      ['-e', '0', '-X', '-Ttext=0x42000000', '-o', path, ...Array<string>(units).fill('unit.o')],
      folder,
    );
    return statSync(path).size;
  };
  const units = Math.ceil((10 * BYTES) / ((await sizeWith(20)) - (await sizeWith(10))));
  await sizeWith(units);
  return { path, units };
}

async function measure(path: string, addresses: number[]): Promise<Omit<Row, 'work'>> {
  const expected = spellFrames((await llvmFrames(path, addresses)).flat());
  const dump = dumpOf(path, addresses);
  const ours = async (): Promise<{ seconds: number }> => {
    const args = [resolve('build/bench/elf.program.js'), path, dump];
    const result = JSON.parse(await run(process.execPath, args));
    const found = spellFrames(result.frames as Frame[]);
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

/** All but the first are return addresses, which are looked up one byte earlier. */
function dumpOf(path: string, addresses: number[]): string {
  const pairs = addresses.map(
    (it, index) => ` 0x${(it + Math.sign(index)).toString(16)}:0x3fc9a100`,
  );
  const hash = createHash('sha256').update(readFileSync(path)).digest('hex').slice(0, 9);
  const heading = "Guru Meditation Error: Core  0 panic'ed (Load access fault).";
  return `${heading}\n\nBacktrace:${pairs.join('')}\n\nELF file SHA256: ${hash}\n`;
}
