import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { DebugInfo } from '../../src/elf/debug-info';
import { demangle } from '../../src/elf/demangle';
import { ElfFile } from '../../src/elf/elf-file';
import { compile, run } from '../support/compilers';

const FILES = {
  'pump.cpp': `volatile int port;
    namespace plant {
      static inline __attribute__((always_inline)) void open() { port = 1; }
      static __attribute__((noinline, used)) void fill(int litres) {
        open();
      }
    }`,
  'start.S': '.thumb\n.global _start\n_start: nop\nnop\nspin: b spin\n',
};

async function built(...flags: string[]) {
  const { elf: path, folder } = await compile('arm-none-eabi-g++', {
    files: FILES,
    flags: ['-mthumb', '-mcpu=cortex-m3', '-nostdlib', '-fno-exceptions', '-O1', ...flags],
  });
  const elf = new ElfFile(readFileSync(path));
  const symbol = (part: string) => elf.symbols().find(({ name }) => name.includes(part))!.address;
  return { elf, folder, info: new DebugInfo(elf), symbol };
}

test('frames come innermost first, with whole names and paths', async () => {
  const { info, symbol, folder } = await built('-g');
  const file = join(folder, 'pump.cpp');
  expect(info.framesAt(symbol('fill') - 1)).toEqual([
    { function: 'plant::open', file, line: 3 },
    { function: 'plant::fill', file, line: 5 },
  ]);
  expect(info.framesAt(symbol('spin'))).toEqual([
    { function: 'spin', file: join(folder, 'start.S'), line: 5 },
  ]);
});

test('without DWARF a symbol names the function, and data has no frame', async () => {
  const { elf, info, symbol } = await built();
  expect(info.framesAt(symbol('fill') - 1)).toEqual([{ function: 'plant::fill(int)' }]);
  expect(info.framesAt(symbol('spin') - 2)).toEqual([{ function: '_start' }]);
  expect([symbol('fill'), symbol('port'), 0].map((at) => elf.isCode(at))).toEqual([
    true,
    false,
    false,
  ]);
  expect(info.framesAt(symbol('port'))).toEqual([]);
});

test('an object file, whose addresses are not yet known, has no places', async () => {
  const { info } = await built('-g', '-r');
  expect(info.framesAt(0).map(({ file }) => file)).toEqual([undefined]);
});

test.each([
  ['_ZN6Sensor6reportEv', 'Sensor::report()'],
  ['_ZN4core3fmt5write17h0123456789abcdefE', 'core::fmt::write'],
  ['_RNvCs15kBYyAo9fc_7mycrate7example', 'mycrate::example'],
  ['_start', '_start'],
  ['_Zé', '_Zé'],
  [`_Z1f${'P'.repeat(60_000)}i`, undefined],
])('name %# is demangled, or left alone', (name, expected) => {
  expect(demangle(name)).toBe(expected ?? name);
  expect(demangle('_Z1fv')).toBe('f()');
});

test('a name is still given where WebAssembly cannot reserve its memory', async () => {
  const outfile = 'build/test-elf/demangle.js';
  buildSync({ entryPoints: ['src/elf/demangle.ts'], bundle: true, platform: 'node', outfile });
  const script = `"$0" -p 'require("./${outfile}").demangle("_Z1fv")'`;
  expect(await run('sh', ['-c', script, process.execPath])).toBe('f()\n');
  // Newer versions of Node do without the reservation.
  const capped = await run('sh', ['-c', `ulimit -v 2000000; ${script}`, process.execPath]);
  expect(capped).toMatch(/^(_Z1fv|f\(\))\n$/);
});
