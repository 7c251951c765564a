import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Catalog } from '../../src/log/catalog';
import { describeElf } from '../../src/log/cser/descriptors';
import type { Descriptor } from '../../src/log/descriptor';
import { openTransport } from '../../src/transport/open';
import { compile, UNO, type Compiler } from '../support/compilers';
import { fromOutput } from '../support/pragmas';
import { until } from '../support/until';
import { captureOf, CSER, decode, expectedOf, textsIn } from './streams';

const HASH = '-DCSER_DBG_HASH_MODE';
const STRICT = ['-Wall', '-Wextra', '-Werror', '-pedantic'];

function build(compiler: Compiler, code: string, flags: string[]) {
  const cpp = compiler.endsWith('++');
  const library = readFileSync('firmware/src/cser_dbg.c', 'utf8');
  const suffix = cpp ? 'cpp' : 'c';
  return compile(compiler, {
    files: { [`main.${suffix}`]: code, [`library.${suffix}`]: library },
    flags: [cpp ? '-std=c++11' : '-std=c99', `-I${resolve('firmware/src')}`, ...flags],
  });
}

const program = (body: string): string => `
#include <stdio.h>
#include "cser_dbg.h"
void cser_test_putc(uint8_t x) { putchar(x); }
int main(void) { ${body} return 0; }
`;
const sourceOf = (name: string): string => readFileSync(`${CSER}/${name}/src/main.c`, 'utf8');
const catalogFrom = (log: string): Catalog => new Catalog(fromOutput(log));

async function printedBy(body: string, flags: string[]): Promise<string[]> {
  const { elf, log } = await build('gcc', program(body), [...STRICT, ...flags]);
  return textsIn(decode(execFileSync(elf), { catalog: catalogFrom(log), target: '64-bit' }));
}

describe('our cser_dbg sends the recorded bytes', () => {
  it.each([
    ['gcc12-basic', [HASH]],
    ['gcc12-awkward-text', [HASH]],
    ['gcc12-argument-sizes', [HASH]],
    ['text-mode', []],
  ])('of %s', async (name, flags) => {
    const { elf } = await build('gcc', sourceOf(name), flags);
    expect(execFileSync(elf)).toEqual(captureOf(name));
  });

  it('of the Uno', async () => {
    const { elf } = await build('avr-gcc', sourceOf('avr-gcc5-uno'), [...UNO, '-Os', HASH]);
    const received: number[] = [];
    const listener = { data: (bytes: Uint8Array) => received.push(...bytes), closed() {} };
    const uno = await openTransport(`sim:${elf}`, {}, listener);
    onTestFinished(() => uno.close());
    await until('all bytes', () => received.length >= captureOf('avr-gcc5-uno').length);
    expect(Buffer.from(received)).toEqual(captureOf('avr-gcc5-uno'));
  });
});

describe.each<[Compiler, string[]]>([
  ['gcc', []],
  ['g++', []],
  // It counts a message as a warning, though never as an error.
  ['clang', []],
  ['clang++', []],
  ['avr-gcc', UNO],
  ['avr-g++', UNO],
  ['arm-none-eabi-gcc', ['-mthumb', '-mcpu=cortex-m0']],
  ['arm-none-eabi-g++', ['-mthumb', '-mcpu=cortex-m0']],
])('under %s', (compiler, target) => {
  const code = sourceOf('gcc12-awkward-text')
    .replace('#include <stdio.h>', 'static volatile uint8_t sent;')
    .replace('putchar(x)', 'sent = x')
    .replace('PRIu32', '"u"')
    .replace(
      'return 0',
      'sent = (uint8_t)CSER_HASH(""); cser_trace(); cser_dbg_array("%H", &sent, 1); return 0',
    );
  // One relocatable object, since not every toolchain has a C++ library to link.
  const flags = [...target, ...STRICT, '-Os', '-nostdlib', '-r'];

  it('descriptors survive exactly, with no other warning', async () => {
    const { log, elf } = await build(compiler, code, [...flags, HASH]);
    expect(log.match(/warning: (?!.*#pragma-messages).*/g)).toBeNull();
    const events = decode(captureOf('gcc12-awkward-text'), { catalog: catalogFrom(log) });
    expect(textsIn(events)).toEqual(expectedOf('gcc12-awkward-text').map(({ text }) => text));
    const outline = (all: Descriptor[]) => new Set(all.map(({ id, line }) => `${id} ${line}`));
    expect(outline(describeElf(readFileSync(elf)))).toEqual(outline(fromOutput(log)));
  });

  it('the ELF file records every kind of variable', async () => {
    const kinds = `#include "cser_dbg.h"
      struct __attribute__((packed)) packed { char c; int32_t wide; };
      void f(struct packed *p, int n) {
        const volatile uint8_t u = 1; int16_t i = 2; float x = 1; char a[5] = "a", v[n]; v[0] = 0;
        cser_dbg("%d %d %f %s %H %d {100%%|$1} %s", u, i, x, a, *p, p->wide, v);
        cser_dbg("%p", p);
      }`;
    const { elf } = await build(compiler, kinds, [...flags, '-O0', '-Wno-vla', '-Wno-pedantic']);
    expect(describeElf(readFileSync(elf)).map(({ types }) => types)).toEqual([
      'unsigned:1,signed:2,float:4,bytes:5,bytes:5,signed:4,bytes:0',
      `pointer:${compiler.startsWith('avr') ? 2 : compiler.startsWith('arm') ? 4 : 8}`,
    ]);
  });

  it('text mode compiles in silence', async () => {
    expect((await build(compiler, code, [...flags, '-DCSER_HEADER'])).log).toBe('');
  });
});

describe.each([[[HASH]], [['-DCSER_HEADER']]])('with %s', (flags) => {
  it('a call takes 12 arguments, is one statement, and never wraps its length', async () => {
    const body = `
      int n = 7; static char big[300] = "big", fits[240] = "fits";
      cser_dbg("%d %d %d %d %d %d %d %d %d %d %d %d", n, n, n, n, n, n, n, n, n, n, n, n);
      if (n == 0) cser_dbg("never"); else cser_dbg("otherwise");
      if (n == 0) cser_dbg("never %d", n);
      cser_dbg("%s", big);
      cser_dbg("it %s", fits);`;
    expect(await printedBy(body, flags)).toEqual([
      Array(12).fill(7).join(' '),
      'otherwise',
      expect.stringMatching(/^cser: 30[34] bytes dropped$/),
      'it fits',
    ]);
  });
});
