// What a firmware author does with the library: build it, in many ways, and get its descriptors.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Descriptor } from '../../src/log/descriptor';
import { loadCatalog } from '../../src/log/harvest/files';
import { fromOutput } from '../support/pragmas';
import { describeElf } from '../../src/log/lens/descriptors';
import { loadImage } from '../../src/transport/simulator/image';
import {
  ARDUINO_INCLUDES,
  compile,
  newBuildFolder,
  pipeThrough,
  run,
  UNO,
} from '../support/compilers';
import type { Build, Compiler } from '../support/compilers';
import { LENS_INCLUDE, LENS_SOURCES, program, STRICT } from '../support/lens-device';
import { logCases } from './log-cases';
import { decodeWith, eventsOf } from './rig';

const FUSSY = [...STRICT, '-Wpedantic', '-Wshadow', '-Wconversion', '-Wdouble-promotion'];
const LEAN = ['-Os', '-ffunction-sections', '-fdata-sections', '-Wl,--gc-sections'];
const M0 = ['-mcpu=cortex-m0', '-mthumb', '-specs=nano.specs', '-nostartfiles', '-Wl,-emain'];
const C = ['-xc', '-std=c99'];
const CPP = ['-xc++', '-std=c++11', '-fno-exceptions'];

const MAIN = `#include "${program('log_cases.c')}"
  #ifdef __linux__
  #include <stdio.h>
  #else
  static volatile uint8_t port;
  #define putchar(byte) (port = byte)
  #endif
  static bool put(void *context, uint8_t byte) { (void)context; putchar(byte); return true; }
  int main(void) {
    static lens_link link;
    lens_attach_logs(&link, put, NULL);
    static volatile uint8_t cases = 20;
    for (uint8_t index = 0; index < cases; index++) {
      log_case(index);
      lens_poll(0);
    }
    return 0;
  }
`;

/** The language goes first, since it applies to the files behind it. */
function buildText(compiler: Compiler, flags: string[], text: string): Promise<Build> {
  const sources = ['log.c', 'link.c'].map((name) => resolve('firmware/src/lens', name));
  return compile(compiler, {
    files: { 'main.txt': text },
    flags: [LENS_INCLUDE, ...flags, 'main.txt', ...sources],
  });
}

function outline(descriptors: Descriptor[]): string[] {
  return [...new Set(descriptors.map((it) => [it.id, it.level, it.text].join()))].sort();
}

describe('descriptors', () => {
  test.each<[Compiler, string, string[]]>([
    ['gcc', 'C99 -O0', [...C, '-O0']],
    ['gcc', 'C++20, LTO', [...CPP, '-std=c++20', ...LEAN, '-flto']],
    ['clang', 'C99', [...C, ...LEAN]],
    ['clang', 'C++11 -O0', [...CPP, '-O0']],
    ['avr-gcc', 'C99 -Og', [...C, ...UNO, '-Og']],
    ['avr-gcc', 'C++11, LTO', [...CPP, ...UNO, ...LEAN, '-flto']],
    ['arm-none-eabi-gcc', 'C99, LTO', [...C, ...M0, ...LEAN, '-flto']],
  ])('of %s, %s, are in the ELF and the output, and not in flash', async (compiler, _, flags) => {
    const { elf, log, folder } = await buildText(compiler, [...flags, ...FUSSY], MAIN);
    const expected = logCases(4);
    const fromElf = describeElf(readFileSync(elf));
    expect(fromElf).toHaveLength(expected.length);
    expect(outline(fromOutput(log))).toEqual(outline(fromElf));

    const objcopy = compiler.replace(/gcc|clang/, 'objcopy');
    await run(objcopy, ['-O', 'binary', elf, 'flash.bin'], folder);
    const flash = readFileSync(join(folder, 'flash.bin'), 'latin1');
    expect(flash).toContain('0123456789');
    expect(flash).not.toMatch(/hum=|line end|once: |compiled out|:lens:/);

    if (objcopy !== 'objcopy') return;
    const events = decodeWith(elf, await pipeThrough(elf, [], new Uint8Array()));
    expect(events.map((it) => (it.kind === 'message' ? `${it.level}: ${it.text}` : it))).toEqual(
      expected,
    );
  });

  test('from the source alone have the ids and lines that were compiled', async () => {
    const { elf } = await buildText('gcc', C, MAIN);
    const catalog = await loadCatalog({ source: program('') });
    const compiled = describeElf(readFileSync(elf));
    const found = compiled.map(({ id, line }) =>
      catalog.find('lens', id).some((it) => it.line === line),
    );
    expect(found).toEqual(logCases(4).map(() => true));
  });
});

describe('the compiler refuses', () => {
  test.each<[string, string[], string, RegExp]>([
    ['a wrong argument in C', C, 'void f(void) { LENS_INFO("%s", 1); }', /format/],
    ['a missing one in C++', CPP, 'void f() { LENS_INFO("%d %d", 1); }', /format/],
    ['one at a level that is off', C, 'void f(void) { LENS_TRACE("%d", 1.0); }', /format/],
    ['a format that is no literal', C, 'void f(char *s) { LENS_INFO(s); }', /error/],
    ['an unlisted struct', CPP, 'struct S { int a; } s; LENS_VARIABLE(s);', /needs LENS_STRUCT/],
    ['a writable pointer', CPP, 'const char *s; LENS_VARIABLE(s);', /must be a char array/],
    ['a writable constant', CPP, 'const int n = 1; LENS_VARIABLE(n);', /needs LENS_READONLY/],
    ['a writable constant in C', C, 'const int n = 1; LENS_VARIABLE(n);', /needs_LENS_READONLY/],
    ['a pointer in C', C, 'int *p; LENS_READONLY(p);', /invalid operands/],
  ])('%s', async (_, language, code, message) => {
    const text = `#define LENS_MIN_LEVEL LENS_LEVEL_INFO\n#include <SerialLens.h>\n${code}\n`;
    const flags = [LENS_INCLUDE, ...language, ...STRICT, '-DLENS_QUIET_BUILD', '-c', 'main.txt'];
    const failure = await compile('gcc', { files: { 'main.txt': text }, flags }).catch(String);
    expect(String(failure).split('\n').slice(1).join('\n')).toMatch(message);
  });

  test('buffer sizes that only one file sees', async () => {
    await expect(buildText('gcc', C, `#define LENS_WINDOW 1\n${MAIN}`)).rejects.toThrow(
      /undefined reference to .lens_attach_logs_needs_the_same_lens_config/,
    );
  });
});

test('the whole library and the exports of C are free of warnings', async () => {
  const sources = [program('exports.c'), ...LENS_SOURCES];
  for (const [compiler, ...target] of [['clang'], ['avr-gcc', ...UNO]] as [Compiler][]) {
    const flags = [LENS_INCLUDE, '-std=c99', ...FUSSY, ...target, '-fsyntax-only'];
    expect(await run(compiler, [...flags, ...sources])).toBe('');
  }
});

test('the Arduino builder takes it as a library, and its examples run', async () => {
  const folder = await newBuildFolder();
  cpSync('firmware', join(folder, 'libraries/SerialLens'), { recursive: true });
  mkdirSync(join(folder, 'out'));
  const build = async (name: string): Promise<string> => {
    const log = await run('arduino-builder', [
      ...['-compile', '-hardware', '/usr/share/arduino/hardware', '-tools', '/usr/bin'],
      ...['-hardware', '/usr/share/arduino-builder', '-fqbn', 'arduino:avr:uno'],
      ...['-prefs', 'compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__'],
      ...['-libraries', join(folder, 'libraries'), '-build-path', join(folder, 'out')],
      join(folder, `libraries/SerialLens/examples/${name}/${name}.ino`),
    ]);
    expect(log).not.toMatch(/WARNING|Invalid|Missing/);
    return join(folder, `out/${name}.ino.elf`);
  };
  const elf = await build('Logging');
  expect(await eventsOf(elf, 0.6)).toMatchObject([
    { kind: 'text', text: 'Plain prints stay readable' },
    { text: 'started', time: expect.any(Number) },
    { text: 'adc=0 volts=0.00', time: 500, file: expect.stringMatching(/Logging\.ino$/), line: 19 },
  ]);
  // Whatever a sketch does not use is compiled along, and costs nothing.
  expect(await run('avr-nm', [elf])).not.toMatch(/cser|shell|lens_run_/);

  expect(readdirSync('firmware/examples')).toEqual(['Calls', 'Logging', 'Shell']);
  for (const name of ['Calls', 'Shell']) {
    const flags = [
      ...UNO,
      LENS_INCLUDE,
      ...STRICT,
      '-Os',
      '-std=gnu++11',
      '-fsyntax-only',
      '-xc++',
    ];
    const core = ['-DARDUINO=10819', '-include', 'Arduino.h', ...ARDUINO_INCLUDES];
    await run('avr-gcc', [...flags, ...core, `firmware/examples/${name}/${name}.ino`]);
  }
});

test('CMake builds it, with every source', async () => {
  const folder = await newBuildFolder();
  cpSync('firmware', join(folder, 'SerialLens'), { recursive: true });
  writeFileSync(join(folder, 'main.c'), MAIN);
  writeFileSync(
    join(folder, 'CMakeLists.txt'),
    `cmake_minimum_required(VERSION 3.13)
    project(app C)
    add_subdirectory(SerialLens)
    add_executable(app main.c)
    target_link_libraries(app PRIVATE serial_lens)`,
  );
  await run('cmake', ['-B', 'build'], folder);
  const log = await run('cmake', ['--build', 'build'], folder);
  expect(LENS_SOURCES.filter((it) => !log.includes(it.slice('firmware/'.length)))).toEqual([]);
  expect(describeElf(readFileSync(join(folder, 'build/app')))).toHaveLength(logCases(4).length);
});

test("the demo's image is what its task builds from its source", async () => {
  const folder = await newBuildFolder();
  for (const name of ['demo', 'firmware']) cpSync(name, join(folder, name), { recursive: true });
  const { tasks } = JSON.parse(readFileSync('demo/.vscode/tasks.json', 'utf8'));
  await run('sh', ['-c', tasks[0].command], join(folder, 'demo'));
  const [built, kept] = await Promise.all(
    [join(folder, 'demo/build/thermostat.elf'), 'demo/thermostat.elf'].map(loadImage),
  );
  const advice = 'run the task in demo/, and copy build/thermostat.elf over thermostat.elf';
  expect(Buffer.compare(kept!.flash, built!.flash), advice).toBe(0);
  expect(describeElf(kept!.elf!), advice).toEqual(describeElf(built!.elf!));
  expect(new Set(describeElf(kept!.elf!).map(({ file }) => file))).toEqual(
    new Set(['thermostat.cpp']),
  );
});
