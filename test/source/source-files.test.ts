import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { readProjectFiles } from '../../src/device/project';
import { SourceReader } from '../../src/source/headers';
import { findLogCalls } from '../../src/source/log-calls';
import { listFiles } from '../../src/source/source-files';
import { scratchFolder } from '../support/scratch';

afterEach(() => vi.unstubAllEnvs());

it('finds the source behind 12,000 folders, but stops early in a home folder', async () => {
  const root = scratchFolder({
    'work/app/src/main.c': 'LENS_EXPORT(run, "");',
    'work/app/src/run.c': 'void run() {}',
    'work/app/docs/other.c': '',
  });
  for (let index = 0; index < 12_000; index++) {
    mkdirSync(join(root, `sdk/${index}`), { recursive: true });
    if (index < 2100) writeFileSync(join(root, `sdk/${index}/part.h`), '');
  }
  expect(await listFiles(root, /^main/)).toMatchObject({
    files: ['work/app/src/main.c'],
    complete: true,
  });
  const project = (await readProjectFiles([root], [])).map(({ path }) => path);
  expect(project.filter((it) => it.endsWith('.c'))).toEqual(
    ['main.c', 'run.c'].map((it) => join(root, 'work/app/src', it)),
  );

  for (const home of [root, join(root, 'work')]) {
    vi.stubEnv('HOME', home);
    expect(await listFiles(root, /^main/)).toEqual({ files: [], complete: false, folders: 5000 });
  }
  vi.stubEnv('HOME', join(root, '..'));
  expect((await listFiles(root, /^main/)).complete).toBe(true);
});

describe("a file's headers", () => {
  const WRAPPER = '#define LOG(f) say(TAG f)\n';
  const MAIN = '#include "log.h"\nLOG("up");';

  function project(files: Record<string, string>) {
    const root = scratchFolder(files);
    const reader = new SourceReader(
      ['say'],
      Object.keys(files).map((it) => join(root, it)),
    );
    const formats = async (name: string) => {
      const { file, headers } = (await reader.read(join(root, name)))!;
      return findLogCalls(file, ['say'], headers).map(({ format }) => format.join(''));
    };
    return { root, reader, formats };
  }

  it('give the wrapper that it names, also from another folder and through a circle', async () => {
    const { formats } = project({
      'app/src/main.c': MAIN,
      'parts/log/include/log.h': `#include <tag.h>\n${WRAPPER}`,
      'parts/log/include/tag.h': '#include "log.h"\n#define TAG "t "',
    });
    expect(await formats('app/src/main.c')).toEqual(['t up']);
  });

  it('are not chosen among distant files of one name', async () => {
    const { formats } = project({ 'main.c': MAIN, 'a/log.h': WRAPPER, 'b/log.h': WRAPPER });
    expect(await formats('main.c')).toEqual([]);
  });

  it("are not crowded out by an SDK's", async () => {
    const names = Array.from({ length: 100 }, (_, index) => `sdk${index}.h`);
    const { formats } = project({
      ...Object.fromEntries(names.map((name) => [name, ''])),
      'sdk.h': names.map((name) => `#include "${name}"\n`).join(''),
      'log.h': `#define TAG ""\n${WRAPPER}`,
      'main.c': `#include "sdk.h"\n${MAIN}`,
    });
    expect(await formats('main.c')).toEqual(['up']);
  });

  it('are read once for all files, until the reader forgets them', async () => {
    const header = (tag: string) => `#define TAG "${tag} "\n${WRAPPER}`;
    const { root, reader, formats } = project({ 'a.c': MAIN, 'b.c': MAIN, 'log.h': header('old') });
    await formats('a.c');
    writeFileSync(join(root, 'log.h'), header('new'));
    expect(await formats('b.c')).toEqual(['old up']);
    reader.forget();
    expect(await formats('b.c')).toEqual(['new up']);
  });
});
