import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ElfFile } from '../../src/elf/elf-file';
import { newBuildFolder, run } from '../support/compilers';

export const PROGRAM = resolve('test/elf/program');
export const SOURCES = [
  'send.c',
  'plain.c',
  'motor/init.c',
  'sensor/init.c',
  'device.cpp',
  'main.cpp',
];

const CLANG = 'clang -fuse-ld=lld';
const TOOLCHAINS = {
  gcc: 'gcc -no-pie -static',
  clang: `${CLANG} -static`,
  avr: 'avr-gcc -mmcu=atmega2560 -std=gnu11 -std=gnu++14',
  arm: 'arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb',
  'big-endian arm': 'arm-none-eabi-gcc -mcpu=cortex-r4 -mbig-endian',
  'clang arm': `${CLANG} --target=thumbv7m-none-eabi`,
  riscv: 'riscv64-unknown-elf-gcc -march=rv32imac -mabi=ilp32',
  'clang riscv': `${CLANG} --target=riscv32 -mno-relax`,
  xtensa: 'xtensa-lx106-elf-gcc -mlongcalls',
};
export type Toolchain = keyof typeof TOOLCHAINS;

/** The program never runs, so it needs no start-up code, and no library for its arithmetic. */
const BARE = [
  '-ffreestanding -nostdlib -fno-exceptions -fno-rtti -fno-threadsafe-statics -w',
  '-Wl,-e,main,--unresolved-symbols=ignore-all',
].join(' ');
export const DROP_UNUSED = '-ffunction-sections -fdata-sections -Wl,--gc-sections';

/** Each processor, version of DWARF and kind of optimisation at least once with each compiler that has it. */
export const BUILDS: [Toolchain, string][] = [
  ['gcc', '-gdwarf-5 -O0'],
  ['gcc', '-gdwarf-5 -gdwarf64 -gz -O2 -flto'],
  ['clang', '-gdwarf-2 -O0'],
  ['clang', `-gdwarf-5 -O2 -flto ${DROP_UNUSED}`],
  ['avr', `-gdwarf-2 -Os ${DROP_UNUSED}`],
  ['avr', `-gdwarf-2 -Os -flto ${DROP_UNUSED}`],
  ['arm', `-gdwarf-4 -Os ${DROP_UNUSED}`],
  ['big-endian arm', '-gdwarf-3 -gz=zlib-gnu -Og'],
  ['clang arm', `-gdwarf-5 -gz -Os ${DROP_UNUSED}`],
  ['riscv', `-gdwarf-5 -O2 ${DROP_UNUSED}`],
  ['clang riscv', '-gdwarf-4 -O2'],
  ['xtensa', `-gdwarf-4 -Os ${DROP_UNUSED}`],
];

export async function buildProgram(
  toolchain: Toolchain,
  flags: string,
  sources = SOURCES,
): Promise<{ path: string; elf: ElfFile }> {
  const path = join(await newBuildFolder(), 'program.elf');
  const [compiler = '', ...args] = `${TOOLCHAINS[toolchain]} ${BARE} ${flags}`.split(' ');
  await run(compiler, [...args, ...sources, '-o', path], PROGRAM);
  return { path, elf: new ElfFile(readFileSync(path)) };
}
