import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { listFiles } from '../src/source/source-files';
import { scratchFolder } from './support/scratch';

/** Imports of types, re-exports and `import()` count too. */
async function circlesIn(root: string): Promise<string[]> {
  const importsOf = (file: string): string[] =>
    ts
      .preProcessFile(readFileSync(join(root, file), 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => join(dirname(file), fileName))
      .flatMap((path) => [`${path}.ts`, `${path}/index.ts`])
      .filter((path) => existsSync(join(root, path)));
  const circles: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, path: string[]): void => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (done.has(file)) return;
    done.add(file);
    for (const next of new Set(importsOf(file))) visit(next, [...path, file]);
  };
  for (const file of (await listFiles(root, /\.ts$/)).files) visit(file, []);
  return circles;
}

it('src has no import circle', async () => {
  expect(await circlesIn('src')).toEqual([]);
});

it('a circle is found through types and folders', async () => {
  const root = scratchFolder({
    'a.ts': "import type { B } from './b';",
    'b/index.ts': "export { c } from './c';",
    'b/c.ts': "const a = import('../a');",
  });
  expect(await circlesIn(root)).toEqual(['a.ts > b/index.ts > b/c.ts > a.ts']);
});
