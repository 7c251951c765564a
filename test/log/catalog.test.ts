import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Catalog } from '../../src/log/catalog';
import { parseCatalog, serializeCatalog } from '../../src/log/catalog-file';
import { CatalogStore } from '../../src/log/catalog-store';
import type { Descriptor } from '../../src/log/descriptor';
import { updateFile } from '../../src/log/shared-file';
import { scratchFolder } from '../support/scratch';
import { until } from '../support/until';
import { captureOf, catalogOf, decode, textsIn } from './streams';

const FIXTURE = readFileSync('test/fixtures/formats/catalog-v1.json', 'utf8');
const storedIn = (path: string): Descriptor[] => parseCatalog(readFileSync(path));
const texts = (descriptors: Descriptor[]): string[] => descriptors.map(({ text }) => text).sort();

function store(content?: string) {
  const folder = scratchFolder(content === undefined ? {} : { 'catalog.json': content });
  const path = join(folder, 'catalog.json');
  const warnings: string[] = [];
  const sync = (it: Catalog) => new CatalogStore(path, (text) => warnings.push(text)).sync(it);
  return { folder, path, warnings, sync };
}

describe('the catalogue', () => {
  it('keeps an old text, and moves a text that moved', () => {
    const catalog = catalogOf('old', 'kept');
    catalog.add(catalogOf('kept', 'new').all());
    expect(catalog.all().map(({ text, line }) => `${text} ${line}`)).toEqual([
      'old 1',
      'kept 1',
      'new 2',
    ]);
  });

  it('tells of a change only when there is one', () => {
    const catalog = catalogOf('a');
    let changes = 0;
    catalog.onChange(() => changes++);
    catalog.add(catalogOf('a').all());
    catalog.add([]);
    expect(changes).toBe(0);
    catalog.add(catalogOf('b').all());
    expect(changes).toBe(1);
  });
});

describe('its file', () => {
  it('reads and writes version 1', () => {
    const descriptors = parseCatalog(Buffer.from(FIXTURE));
    const events = decode(captureOf('gcc12-basic'), { catalog: new Catalog(descriptors) });
    expect(textsIn(events)).toEqual(['boot', 'count 12']);
    expect(serializeCatalog(descriptors)).toBe(FIXTURE);
  });

  it.each(['utf8', 'utf16le'] as const)('reads the same as %s with a BOM and CRLF', (encoding) => {
    const saved = Buffer.from(`\ufeff${FIXTURE.replaceAll('\n', '\r\n')}`, encoding);
    expect(parseCatalog(saved)).toEqual(parseCatalog(Buffer.from(FIXTURE)));
  });

  it('is refused in a code page, which could be any', () => {
    const saved = Buffer.from(FIXTURE.replace('count', 'año'), 'latin1');
    expect(() => parseCatalog(saved)).toThrow(/not UTF-8/);
  });

  it('only ever gains descriptors', async () => {
    const { path, folder, sync } = store();
    await sync(catalogOf('a'));
    const second = catalogOf('b');
    await sync(second);
    expect([texts(second.all()), texts(storedIn(path))]).toEqual([
      ['a', 'b'],
      ['a', 'b'],
    ]);
    expect(readdirSync(folder)).toEqual(['catalog.json']);
  });

  it.each([FIXTURE.slice(0, 150), FIXTURE.replace('"line":10', '"line":"ten"'), '{"name": "x"}'])(
    'is set aside when damaged (%#)',
    async (damaged) => {
      const { path, folder, warnings, sync } = store(damaged);
      await sync(catalogOf('a'));
      const aside = readdirSync(folder).find((name) => name.includes('.damaged-'))!;
      expect(readFileSync(join(folder, aside), 'utf8')).toBe(damaged);
      expect(warnings).toEqual([expect.stringContaining(aside)]);
      expect(texts(storedIn(path))).toEqual(['a']);
    },
  );

  it('is left alone when a later release wrote it', async () => {
    const newer = FIXTURE.replace('"version": 1', '"version": 2');
    const { path, sync } = store(newer);
    await expect(sync(catalogOf('a'))).rejects.toThrow(/version 2.*update Serial Lens/);
    expect(readFileSync(path, 'utf8')).toBe(newer);
  });

  it('is saved by many at once after a killed writer left its lock', async () => {
    const { path, folder, sync } = store(FIXTURE);
    mkdirSync(`${path}.lock`);
    writeFileSync(`${path}.lock/half-written`, '{"format"');
    utimesSync(`${path}.lock/half-written`, 0, 0);
    await Promise.all([...'abcdefgh'].map((text) => sync(catalogOf(text))));
    expect(storedIn(path)).toHaveLength(10);
    expect(readdirSync(folder)).toEqual(['catalog.json']);
  });

  it('is read anew by a writer that was taken for dead', async () => {
    const { path, sync } = store();
    let turns = 0;
    await updateFile(path, async () => {
      if (turns++ > 0) return `${readFileSync(path, 'utf8')}\n`;
      utimesSync(join(`${path}.lock`, readdirSync(`${path}.lock`)[0]!), 0, 0);
      await sync(catalogOf('saved meanwhile'));
      return 'out of date';
    });
    expect([turns, texts(storedIn(path))]).toEqual([2, ['saved meanwhile']]);
  });

  it('loses nothing when two programs write it and one is killed', async () => {
    const { path } = store();
    const program = join(scratchFolder(), 'writer.js');
    const entryPoints = ['test/log/catalog-writer.ts'];
    buildSync({ entryPoints, outfile: program, bundle: true, platform: 'node' });
    const start = (first: number, count: number) => {
      const child = spawn(process.execPath, [program, path, String(first), String(count)]);
      onTestFinished(() => void child.kill('SIGKILL'));
      const writer = { child, printed: '', ended: once(child, 'close') };
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (it) => (writer.printed += it));
      return writer;
    };
    const [doomed, survivor] = [start(1000, 1e6), start(0, 60)];
    await until('ten saves', () => doomed.printed.includes('1010'));
    doomed.child.kill('SIGKILL');
    await Promise.all([doomed.ended, survivor.ended]);
    expect(survivor.child.exitCode).toBe(0);
    const saved = (doomed.printed + survivor.printed).trim().split('\n').map(Number);
    expect(storedIn(path).map(({ id }) => id)).toEqual(expect.arrayContaining(saved));
  });
});
