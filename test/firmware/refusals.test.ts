// A wrong log call gives one error, which says what to do.
import { expect, test } from 'vitest';
import { ARDUINO_INCLUDES, compile, UNO, type Compiler } from '../support/compilers';
import { LENS_INCLUDE, STRICT } from '../support/lens-device';

const ARDUINO = [...UNO, ...ARDUINO_INCLUDES, '-DARDUINO=10819', '-Os', '-xc++', '-std=gnu++11'];
const BUILDS: Record<string, [Compiler, ...string[]]> = {
  Arduino: ['avr-gcc', ...ARDUINO],
  'C, avr-gcc': ['avr-gcc', ...UNO, '-Os', '-xc', '-std=c99'],
  'C, gcc': ['gcc', '-O2', '-xc'],
  'C, clang': ['clang', '-xc'],
  'C++, gcc': ['gcc', '-xc++'],
  'C++, clang': ['clang', '-xc++', '-std=c++11'],
};
const LITERAL = /must be a (plain )?string literal/;
const CASES: [string, RegExp][] = [
  ['LENS_INFO(text)', LITERAL],
  ['LENS_INFO(array, 1)', LITERAL],
  ['LENS_INFO("%d %d", 1, point)', /field by field/],
  ['LENS_TRACE("%d", point)', /field by field/],
  [`LENS_INFO("${'%d'.repeat(13)}"${', 1'.repeat(13)})`, /at most 12 arguments/],
];
const ARDUINO_CASES: [string, RegExp][] = [
  ['LENS_INFO(F("hello"))', /needs no F\(\)/],
  ['LENS_INFO(String("a") + 1)', LITERAL],
];

test.each(Object.entries(BUILDS))('%s', async (name, [compiler, ...flags]) => {
  for (const [call, cure] of name === 'Arduino' ? [...CASES, ...ARDUINO_CASES] : CASES) {
    const text = `#define LENS_MIN_LEVEL LENS_LEVEL_INFO\n#include <SerialLens.h>
      struct Point { int x, y; } point; const char *text; char array[] = "%d";
      void f(void) { ${call}; }\n`;
    const failure = await compile(compiler, {
      files: { 'main.txt': text },
      flags: [LENS_INCLUDE, ...STRICT, ...flags, '-c', 'main.txt'],
    }).catch(String);
    const errors = String(failure).match(/(?<= error: ).*/g);
    expect(errors, call).toEqual([expect.stringMatching(cure)]);
  }
});
