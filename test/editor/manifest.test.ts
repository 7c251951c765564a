import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { contributes } from '../../package.json';
import { PROTOCOLS } from '../../src/rpc/protocols';

const { properties } = contributes.configuration;
const read = (path: string) => readFileSync(path, 'utf8');

test('the settings offer every protocol', () => {
  const ids = PROTOCOLS.map(({ id }) => id).sort();
  const profile = properties['serialLens.profiles'].additionalProperties.properties;
  expect(profile.protocol.enum.toSorted()).toEqual(ids);
  expect(properties['serialLens.protocol'].enum.toSorted()).toEqual(['auto', ...ids]);
});

test('the manual lists every setting and command, and no other', () => {
  const listed = [...read('docs/settings.md').matchAll(/^\| `(\w+)`/gm)].map(
    ([, it]) => `serialLens.${it}`,
  );
  const declared = [
    ...Object.keys(properties),
    ...contributes.commands.map(({ command }) => command),
  ];
  expect(listed.sort()).toEqual(declared.sort());
});

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((it) => it.endsWith('.md'))
    .map((it) => `docs/${it}`),
];

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      if (!existsSync(target)) return true;
      const headings = anchor ? (read(target).match(/^#+ .*/gm) ?? []) : [];
      const slug = (heading: string) =>
        heading
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-')
          .toLowerCase();
      return anchor && !headings.map(slug).includes(anchor);
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
