// The SDKs are too large to install here, so each test has only what makes that SDK special.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { destinationsFor } from '../../src/editor/firmware/recipes';
import { compile, newBuildFolder, pipeThrough, run, UNO } from '../support/compilers';
import { LENS_INCLUDE, LENS_SOURCES, program, STRICT } from '../support/lens-device';
import { decodeWith } from './decode';
import { logCases } from './log-cases';

const QUIET = [LENS_INCLUDE, ...STRICT, '-DLENS_QUIET_BUILD'];
const M4 = ['-mcpu=cortex-m4', '-mthumb'];

async function project(files: Record<string, string>, library?: string): Promise<string> {
  const folder = await newBuildFolder();
  if (library) cpSync('firmware', join(folder, library), { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

async function cmake(folder: string): Promise<string> {
  await run('cmake', ['-B', 'build', '-DCMAKE_C_COMPILER_WORKS=1'], folder);
  return run('cmake', ['--build', 'build'], folder);
}

function hasDescriptor(elf: string): boolean {
  return readFileSync(elf, 'latin1').includes(':lens:info:"hello"');
}

test('RISC-V: builds with plain -march=rv32imac, and a trap handler flushes', async () => {
  const { elf } = await compile('riscv64-unknown-elf-gcc', {
    sources: [program('virt.c'), program('log_cases.c'), ...LENS_SOURCES],
    files: {
      'inttypes.h': '#define PRId32 "ld"\n#define PRIu32 "lu"\n#define PRIx32 "lx"\n',
      'virt.ld': 'SECTIONS { . = 0x80000000; .text : { KEEP(*(.start)) *(.text*) } }',
    },
    flags: [
      ...[...QUIET, '-I.', '-march=rv32imac', '-mabi=ilp32', '-mcmodel=medany', '-Os'],
      ...['-ffreestanding', '-nostdlib', '-Tvirt.ld', '-ffunction-sections', '-Wl,--gc-sections'],
    ],
  });
  const machine = '-M virt -bios none -nodefaults -display none -serial stdio -kernel'.split(' ');
  const output = await pipeThrough('qemu-system-riscv32', [...machine, elf], new Uint8Array());
  const shown = decodeWith(elf, output).map((it) =>
    it.kind === 'message' ? `${it.level}: ${it.text}` : 'text' in it ? it.text : it,
  );
  expect(shown).toEqual([...logCases(4), 'all sent', 'not yet', 'error: trapped']);
});

test.each(['-Og', '-Os', '-O2'])(
  'ESP8266 at %s: a log call in an interrupt reaches nothing outside IRAM but the sending',
  async (level) => {
    const handler = `#include <SerialLens.h>
      extern char name[]; extern int n;
      extern "C" __attribute__((section(".iram.text.mine"))) void handler() {
        LENS_INFO("plain"); LENS_WARN("%d %d", n, n);
        LENS_ERROR("%s %lld %s %d", name, 1LL, lens_bytes(name, 2), n);
      }`;
    const { elf } = await compile('xtensa-lx106-elf-gcc', {
      files: { 'handler.cpp': handler },
      sources: ['firmware/src/lens/log.c'],
      flags: [
        ...[...QUIET, level, '-ffreestanding', '-fno-exceptions', '-mtext-section-literals'],
        ...['-ffunction-sections', '-fdata-sections', '-nostdlib', '-r'],
      ],
    });
    const relocations = (await run('xtensa-lx106-elf-objdump', ['-r', elf]))
      .split('RELOCATION RECORDS FOR ')
      .filter((section) => section.startsWith('[.iram.text.'));
    const symbols = await run('xtensa-lx106-elf-objdump', ['-t', elf]);
    const used = relocations.flatMap((it) => [...it.matchAll(/R_XTENSA_\w+ +([\w.]+)/g)]);
    const outside = [...new Set(used.map(([, name]) => name))].filter(
      (name) => !new RegExp(`\\s\\.(iram|bss)\\S*\\s.* ${name}$`, 'm').test(symbols),
    );
    expect(relocations.length).toBeGreaterThan(8);
    expect(outside.sort()).toEqual(['lens_send_all_', 'n', 'name']);
  },
);

test('a linker that refuses orphan sections takes lens.ld beside its own script', async () => {
  const script = `SECTIONS { .text : { *(.text* .rodata* .glue_7* .vfp11_veneer .v4_bx .iplt) }
    .data : { *(.rel.* .igot.plt .data*) } .bss : { *(.bss*) }
    .comment 0 : { *(.comment) } .ARM.attributes 0 : { *(.ARM.attributes) } }`;
  const build = (...more: string[]) =>
    compile('arm-none-eabi-gcc', {
      files: {
        'app.ld': script,
        'main.c': '#include <SerialLens.h>\nvoid start(void) { LENS_INFO("hello"); }',
      },
      sources: ['firmware/src/lens/log.c', 'firmware/src/lens/link.c'],
      flags: [
        ...[...QUIET, ...M4, '-Os', '-ffunction-sections', '-nostdlib', '-Tapp.ld', ...more],
        '-Wl,-estart,--gc-sections,--orphan-handling=error',
      ],
    });
  await expect(build()).rejects.toThrow(/orphan section .\.lens/);
  expect(hasDescriptor((await build('-T', resolve('firmware/lens.ld'))).elf)).toBe(true);
});

test('ESP-IDF: reads it as a component, in a script, with every source', async () => {
  const folder = await project({
    'early.cmake': `set(CMAKE_BUILD_EARLY_EXPANSION 1)
      macro(idf_component_register)
        message("\${ARGN}")
        return()
      endmacro()
      include(${resolve('firmware/CMakeLists.txt')})`,
  });
  const registered = await run('cmake', ['-P', 'early.cmake'], folder);
  expect(LENS_SOURCES.filter((it) => !registered.includes(resolve(it)))).toEqual([]);
});

test("Zephyr: uses the kernel's lock, also on an ESP32", async () => {
  const kernel = `unsigned irq_lock(void), arch_irq_lock(void);
    void irq_unlock(unsigned), arch_irq_unlock(unsigned);
    int arch_irq_unlocked(unsigned), k_is_in_isr(void);`;
  const { elf } = await compile('gcc', {
    files: { 'zephyr/kernel.h': kernel },
    sources: LENS_SOURCES,
    flags: [...QUIET, '-I.', '-D__ZEPHYR__', '-DESP_PLATFORM', '-nostdlib', '-r'],
  });
  expect(await run('nm', ['-u', elf])).toMatch(/irq_lock\n[^]*k_is_in_isr/);
});

test.each([
  [
    'inside extern "C"',
    'main.cpp',
    'extern "C" {\n#include <SerialLens.h>\n}\nint n; LENS_VARIABLE(n);',
  ],
  [
    'in an inline function of C',
    'main.c',
    '#include <SerialLens.h>\ninline void f(int v) { LENS_INFO("%d", v); LENS_INFO("%f %s", 1.f, lens_bytes(&v, 1)); }',
  ],
])('compiles without a warning %s', async (_, name, text) => {
  for (const [compiler, ...target] of [
    ['clang'],
    ['arm-none-eabi-gcc', ...M4],
    ['avr-gcc', ...UNO],
  ] as const) {
    const flags = [
      ...QUIET,
      ...target,
      '-Os',
      '-std=' + (name.endsWith('c') ? 'c99' : 'c++11'),
      '-c',
    ];
    expect((await compile(compiler, { files: { [name]: text }, flags })).log).toBe('');
  }
});

test('the library is free of warnings at -O3', async () => {
  const flags = [...QUIET, ...M4, '-O3', '-nostdlib', '-r'];
  expect((await compile('arm-none-eabi-gcc', { sources: LENS_SOURCES, flags })).log).toBe('');
});

test('CMake keeps the exports of a static library, or says that it cannot', async () => {
  const exported = (name: string): string =>
    `#include <SerialLens.h>\nstatic int ${name}, ${name}2;\nLENS_VARIABLE(${name}); LENS_VARIABLE(${name}2);`;
  const folder = await project(
    {
      'CMakeLists.txt': `cmake_minimum_required(VERSION 3.13)
        project(app C CXX)
        add_subdirectory(SerialLens)
        add_subdirectory(parts)
        add_executable(app main.c)
        target_link_libraries(app PRIVATE indirect)`,
      'parts/CMakeLists.txt': `add_library(direct STATIC a.c b.cpp unused.c)
        target_link_libraries(direct PUBLIC serial_lens)
        add_library(indirect STATIC c.c)
        target_link_libraries(indirect PUBLIC direct)`,
      'parts/a.c': exported('a'),
      'parts/b.cpp': exported('b'),
      'parts/c.c': exported('c'),
      'parts/unused.c': '#include <SerialLens.h>\nvoid missing(void);\nvoid f(void) { missing(); }',
      'main.c': `#include <SerialLens.h>\n#include <stdio.h>
        int main(void) { for (int i = 0; lens_member_at_(i); i++) puts(lens_member_at_(i)->text + 1); }`,
    },
    'SerialLens',
  );
  const log = await cmake(folder);
  const names = await run(join(folder, 'build/app'), []);
  expect(names.trim().split('\n').sort()).toEqual(['a', 'a2', 'b', 'b2']);
  expect(log.match(/#pragma message: .*may drop this export/g)).toHaveLength(2);
});

test('"Add firmware library" knows each SDK by its project file', async () => {
  const files = {
    'idf/CMakeLists.txt': 'include($ENV{IDF_PATH}/tools/cmake/project.cmake)\r\nproject(app)',
    'idf/main/CMakeLists.txt': 'idf_component_register(SRCS main.c)',
    'zephyr/CMakeLists.txt': 'find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})',
    'pico/CMakeLists.txt': 'project(app)\npico_sdk_init()',
    'plain/CMakeLists.txt': '# find_package(Zephyr)\nproject(app)',
    'cube/.cproject': '<configuration id="com.st.stm32cube.ide.mcu.gnu.managedbuild"/>',
    'eclipse/.cproject': '<cproject/>',
  };
  const folder = await project(files);
  const found = await destinationsFor(Object.keys(files).map((it) => join(folder, it)));
  expect(found.map(({ label, to }) => `${label}: ${relative(folder, to)}`)).toEqual([
    'ESP-IDF project: idf/components/SerialLens',
    'Zephyr application: zephyr/SerialLens',
    'Pico SDK project: pico/SerialLens',
    'CMake project: plain/SerialLens',
    'STM32CubeIDE project: cube/Core/Inc/SerialLens',
  ]);
});
