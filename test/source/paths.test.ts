import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeElf } from '../../src/log/lens/descriptors';
import { isSameFile } from '../../src/source/paths';
import { newBuildFolder, run } from '../support/compilers';

test.each([
  ['CMAKE_SOURCE_DIR/src/main.c', '/home/app/src/main.c', true],
  ['WEST_TOPDIR/app/pump.c', 'c:\\west\\app\\pump.c', true],
  ['ZEPHYR_BASE/kernel/queue.c', 'app/src/queue.c', false],
])('%s is the same file as %s: %s', (a, b, isSame) => expect(isSameFile(a, b)).toBe(isSame));

test("a call that is compiled with Zephyr's flag has its place in the project", async () => {
  const folder = await newBuildFolder();
  const [source, object] = [join(folder, 'main.c'), join(folder, 'main.o')];
  writeFileSync(source, '#include "SerialLens.h"\nvoid run(void) { LENS_INFO("up"); }\n');
  const flag = `-fmacro-prefix-map=${folder}=CMAKE_SOURCE_DIR`;
  await run('gcc', ['-c', flag, '-Ifirmware/src', source, '-o', object]);
  expect(readFileSync(object).includes('CMAKE_SOURCE_DIR/main.c')).toBe(true);
  expect(describeElf(readFileSync(object))).toMatchObject([{ file: 'main.c', line: 2 }]);
});
