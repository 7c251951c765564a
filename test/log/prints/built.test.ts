import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { loadCatalog } from '../../../src/log/harvest/files';
import { compile, run } from '../../support/compilers';
import { decodeLines, placesOf } from './link';

const FOLDER = resolve('test/fixtures/prints');

test('each line of a program links to the place that its compiler gives the call', async () => {
  const { elf } = await compile('g++', {
    sources: [`${FOLDER}/src/kiln.cpp`],
    flags: ['-w', '-include', `${FOLDER}/truth/marks.h`],
  });
  const printed = (await run(elf, [])).split('\n').map((line) => line.split('\t@'));
  const truth = printed.filter(([text]) => text);
  const catalog = await loadCatalog({ source: `${FOLDER}/src` });
  const lines = decodeLines(catalog, truth.map(([text]) => `${text}\r\n`).join(''));
  expect(lines.length).toBeGreaterThan(50);
  expect(lines.map((line) => [line.text, placesOf(line) || '-'])).toEqual(truth);
});
