import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { DebugInfo } from '../../src/elf/debug-info';
import type { ElfFile } from '../../src/elf/elf-file';
import { BUILDS, buildProgram, DROP_UNUSED, PROGRAM } from './builds';
import { codeAddresses, llvmFrames, spellFrames, wrongFrames } from './expected-frames';
import { wrongTypes } from './expected-types';

describe.each(BUILDS)('with %s %s', (toolchain, flags) => {
  let path: string;
  let elf: ElfFile;
  beforeAll(async () => void ({ path, elf } = await buildProgram(toolchain, flags)));

  test('the processor is known', () => {
    const machine = /avr|arm|riscv|xtensa/.exec(toolchain)?.[0] ?? 'x86';
    const bits = machine === 'x86' ? 64 : 32;
    expect(elf).toMatchObject({ machine, bits, littleEndian: !toolchain.includes('big') });
  });

  test('every expression has its type', () => {
    const traits = [toolchain.includes('clang') ? 'clang' : 'gcc'];
    if (flags.includes('-gdwarf-2')) traits.push(`${traits[0]}-dwarf-2`);
    if (!flags.includes('-O0')) traits.push('optimised');
    if (flags.includes('-flto')) traits.push(toolchain === 'avr' ? 'merged' : 'lto');
    const pointerSize = toolchain === 'avr' ? 2 : elf.bits / 8;
    expect(wrongTypes(new DebugInfo(elf), pointerSize, traits)).toEqual([]);
  });

  test("every instruction has llvm-addr2line's frames", async () => {
    const addresses = codeAddresses(elf);
    expect(addresses.length).toBeGreaterThan(1000);
    expect(await wrongFrames(new DebugInfo(elf), path, addresses)).toEqual([]);
  });
});

// llvm-addr2line takes dropped code for real, so it is asked about the same code further up.
describe.each([
  ['arm', '-gdwarf-5'],
  ['clang arm', '-gdwarf-4'],
] as const)('with %s %s, in a program that starts at address 0', (toolchain, version) => {
  const RAISED = 0x100000;
  const build = (start: number) =>
    buildProgram(toolchain, `${version} -Os ${DROP_UNUSED} -Wl,-Ttext=0x${start.toString(16)}`);
  let elf: ElfFile;
  beforeAll(async () => void ({ elf } = await build(0)));

  test('code that the linker dropped hides no real code', async () => {
    const addresses = codeAddresses(elf);
    expect(addresses).toContain(0);
    const raised = addresses.map((address) => address + RAISED);
    const expected = await llvmFrames((await build(RAISED)).path, raised);
    const info = new DebugInfo(elf);
    expect(addresses.map((address) => spellFrames(info.framesAt(address)))).toEqual(
      expected.map(spellFrames),
    );
  });

  test('a statement that the linker dropped is not there', () => {
    const lines = readFileSync(join(PROGRAM, 'send.c'), 'utf8').split('\n');
    const line = lines.findIndex((text) => text.includes('/* dropped */')) + 1;
    expect(line).toBeGreaterThan(0);
    const place = { file: 'send.c', line, endLine: line };
    expect(new DebugInfo(elf).typesAt(place, [['dropped']])).toEqual([]);
  });
});
