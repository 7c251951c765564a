import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { DebugInfo } from '../../src/elf/debug-info';
import { ElfFile } from '../../src/elf/elf-file';
import { compile } from '../support/compilers';
import { buildProgram } from './builds';
import { spell, tokens, wrongTypes } from './expected-types';

const SEND = `#define SHOW(x) send(&(x), sizeof(x))
__attribute__((weak, noinline)) void send(const void *data, unsigned size) { __asm__ volatile("" :: "r"(data)); }
`;

async function built(
  compiler: Parameters<typeof compile>[0],
  files: Record<string, string>,
  flags = '-g',
): Promise<DebugInfo> {
  const { elf } = await compile(compiler, {
    files: { 'send.h': SEND, ...files },
    flags: ['-include', 'send.h', '-w', ...flags.split(' ')],
  });
  return new DebugInfo(new ElfFile(readFileSync(elf)));
}

/** One text for each instance. */
function typesAt(info: DebugInfo, file: string, line: number, ...expressions: string[]): string[] {
  return info
    .typesAt({ file, line, endLine: line }, expressions.map(tokens))
    .map((types) => types.map((type) => spell(type, 8)).join())
    .sort();
}

describe('a file', () => {
  let info: DebugInfo;
  beforeAll(async () => {
    const named = (name: string, type: string) => `void ${name}(${type} v) { SHOW(v); }\n`;
    info = await built('gcc', {
      'init.c': named('top', 'float'),
      'motor/init.c': named('motor', 'short'),
      'motor/io.c': named('motor_io', 'short'),
      'sensor/io.c': named('sensor_io', 'unsigned'),
      'main.c': `#line 7 "C:\\\\Users\\\\Zoë\\\\My Sketch\\\\Pump.ino"\n${named('main', 'int')}`,
    });
  });

  test.each([
    ['init.c', 1, ['f4']],
    ['./motor/../init.c', 1, ['f4']],
    ['motor\\init.c', 1, ['s2']],
    ['../../motor/init.c', 1, ['s2']],
    ['io.c', 1, ['s2', 'u4']],
    ['otor/io.c', 1, []],
    ['other/init.c', 1, []],
    ['init.c', 2, []],
    ['C:\\Users\\Zoë\\My Sketch\\Pump.ino', 7, ['s4']],
    ['c:/users/zoë/my sketch/pump.ino', 7, ['s4']],
    ['Pump.ino', 7, ['s4']],
  ])('is found as %s at line %d', (file, line, expected) => {
    expect(typesAt(info, file, line, 'v')).toEqual(expected);
  });

  test.each(['', 'w', 'v v', '( v', 'v [', 'v .', 'v + 1', 'f ( v )', '& v', 'v :: v', '* v'])(
    'has no type for "%s", and keeps that of the next expression',
    (expression) => expect(typesAt(info, 'init.c', 1, expression, '((v))')).toEqual(['none,f4']),
  );
});

test.each(['gcc', 'clang'] as const)('a call over several lines is found with %s', async (cc) => {
  const source = 'int main() {\n  short v = 0;\n  SHOW(\n    v\n  );\n}';
  const info = await built(cc, { 'main.c': source });
  const types = info.typesAt({ file: 'main.c', line: 3, endLine: 5 }, [['v']]);
  expect(types).toEqual([[{ kind: 'signed', size: 2 }]]);
});

test('a declaration on the same line hides for sure only if it is not after the call', async () => {
  const info = await built('gcc', { 'main.c': 'short v;\nint main() { float v; SHOW(v); }' });
  const place = { file: 'main.c', line: 2, endLine: 2 };
  expect(info.typesAt(place, [['v']])).toEqual([[undefined]]);
  expect(info.typesAt({ ...place, tokensAfter: [';', '}'] }, [['v']])).toEqual([
    [{ kind: 'float', size: 4 }],
  ]);
});

test('a loop after a statement on one line never gets the outer type', async () => {
  const source = `volatile long i;
    int main() {
      i = 1; for (char i = 0; i < 9; i++) SHOW(i);
    }`;
  const info = await built('avr-gcc', { 'main.c': source }, '-gdwarf-2 -std=c99 -mmcu=atmega328p');
  expect(typesAt(info, 'main.c', 3, 'i')).toEqual(['none']);
});

test('instantiations that share their code keep their own types', async () => {
  const source = `template <class T> __attribute__((noinline)) void show(T v) {
      SHOW(v);
    }
    template void show(float);
    int main(int count, char **) { show<int>(count); show<unsigned>(count); }`;
  const flags = '-g -O1 -fuse-ld=lld -ffunction-sections -Wl,--icf=all,--gc-sections';
  const info = await built('clang++', { 'main.cpp': source }, flags);
  expect(typesAt(info, 'main.cpp', 2, 'v')).toEqual(['s4', 'u4']);
});

test('a call whose callee was inlined is found', async () => {
  const source = `volatile char port;
    static inline __attribute__((always_inline)) void put(const char *byte) { port = *byte; }
    void show(unsigned short *v) {
      put((const char *)v);
    }
    int main() {}`;
  const info = await built('clang', { 'main.c': source }, '-g -O2');
  expect(typesAt(info, 'main.c', 4, '*v')).toEqual(['u2']);
});

test("an inlined function's static variable is not taken for a global", async () => {
  const source = `float count;
    static inline void show(void) {
      static short count;
      SHOW(count);
    }
    int main() { show(); }`;
  const info = await built('clang', { 'main.c': source }, '-g -O2');
  expect(typesAt(info, 'main.c', 4, 'count')).toEqual(['none']);
});

test('a unit with only line tables takes no type from another unit', async () => {
  // Without an inlined call, there would be no entry for the function either.
  const inlined = 'static inline __attribute__((always_inline)) void pause() { send(0, 0); } ';
  const files = { 'main.c': `${inlined}int main() {\n  short v; pause();\n  SHOW(v);\n}` };
  const other = await compile('clang', { files: { 'v.c': 'float v;' }, flags: ['-g', '-c'] });
  const info = await built('clang', files, `-gline-tables-only ${other.elf}`);
  expect(typesAt(info, 'main.c', 3, 'v')).toEqual(['none']);
});

test('strict DWARF 2 gives no type rather than a wrong one', async () => {
  const { elf } = await buildProgram('arm', '-gdwarf-2 -gstrict-dwarf -Os');
  const wrong = wrongTypes(new DebugInfo(elf), 4, []);
  expect(wrong.filter((text) => !/: (none)?, not/.test(text))).toEqual([]);
});

test("clang's static variables, listed outside their blocks, give no wrong type", async () => {
  const source = `volatile char port; float a;
    static inline void put(const void *byte) { port = *(const char *)byte; }
    int main() {
      if (port) { static const short a = 3; put(&a); }
      put(&a);
      if (port) {
        char b = port; SHOW(b);
        { static short b;
          SHOW(b); }
      }
    }`;
  const info = await built('clang', { 'main.c': source }, '-g -O2');
  expect([...typesAt(info, 'main.c', 5, 'a'), ...typesAt(info, 'main.c', 9, 'b')]).toEqual([
    'none',
    'none',
  ]);
});

test('a structured binding is never taken for a global', async () => {
  const source = `float x; struct { short x, y; } point;
    int main() {
      auto [x, y] = point;
      SHOW(x);
    }`;
  const info = await built('clang++', { 'main.cpp': source }, '-g -std=c++17');
  expect(typesAt(info, 'main.cpp', 4, 'x').join()).toMatch(/^(none|s2)$/);
});

test("gcc 5's specialised copy keeps the order of declarations, and hides no static", async () => {
  const source = `volatile char port; long v, w;
    static __attribute__((noinline)) void show(int unused, char used) {
      SHOW(v);
      char v = used;
      SHOW(v);
      static char w;
      SHOW(w);
    }
    int main() { show(port, port); show(port, port); SHOW(w); }`;
  const info = await built(
    'avr-g++',
    { 'main.cpp': source },
    '-gdwarf-2 -Os -flto -mmcu=atmega328p',
  );
  expect([3, 5].flatMap((line) => typesAt(info, 'main.cpp', line, 'v'))).toEqual(['s4', 's1']);
  expect(typesAt(info, 'main.cpp', 7, 'w').join()).toMatch(/^(none|s1)$/);
});
