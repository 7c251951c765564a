import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, it, onTestFinished } from 'vitest';
import { MAX_WHOLE_BUILDS } from '../../src/log/build';
import { Catalog } from '../../src/log/catalog';
import { parseCatalog, serializeCatalog } from '../../src/log/catalog-file';
import { CatalogStore } from '../../src/log/catalog-store';
import type { Descriptor } from '../../src/log/descriptor';
import { updateFile } from '../../src/log/shared-file';
import { scratchFolder } from '../support/scratch';
import { until } from '../support/until';
import { captureOf, catalogOf, decode, hashed, messagesIn, textsIn } from './streams';

const FIXTURE = readFileSync('test/fixtures/formats/catalog-v1.json', 'utf8');
const FIXTURE_2 = readFileSync('test/fixtures/formats/catalog-v2.json', 'utf8');

function catalogFrom(content: string | Buffer): Catalog {
  const catalog = new Catalog();
  catalog.merge(parseCatalog(Buffer.from(content)));
  return catalog;
}

const storedIn = (path: string): Descriptor[] => catalogFrom(readFileSync(path)).all();
const texts = (descriptors: Descriptor[]): string[] => descriptors.map(({ text }) => text).sort();

function store(content?: string) {
  const folder = scratchFolder(content === undefined ? {} : { 'catalog.json': content });
  const path = join(folder, 'catalog.json');
  const warnings: string[] = [];
  const sync = (it: Catalog) => new CatalogStore(path, (text) => warnings.push(text)).sync(it);
  return { folder, path, warnings, sync };
}

describe('the catalogue', () => {
  it('keeps an old text, and the place that a call had before it moved', () => {
    const catalog = catalogOf('old', 'kept');
    catalog.add(catalogOf('kept', 'new').all());
    expect(catalog.calls().map(({ text, line }) => `${text} ${line}`)).toEqual([
      'kept 1',
      'new 2',
      'old 1',
    ]);
    expect(decode(hashed('kept'), { catalog })).toMatchObject([
      { line: 1, places: [{ line: 1 }, { line: 2, earlier: true }] },
    ]);
  });

  it('keeps the newest builds whole, and of older ones each text and each set of types', () => {
    const catalog = new Catalog();
    const [call] = catalogOf('n %d').all();
    for (let line = 1; line <= 100; line++) {
      const types = line === 2 ? 'int8_t' : 'uint8_t';
      catalog.add([{ ...call!, line, types }, ...(line === 1 ? catalogOf('once').all() : [])]);
    }
    expect(catalog.builds).toHaveLength(MAX_WHOLE_BUILDS + 2);
    expect(catalog.all().slice(-2)).toMatchObject([{ types: 'int8_t', line: 2 }, { text: 'once' }]);
  });

  it('lets a failed build cast no doubt on the ELF files around it', () => {
    const call = { ...catalogOf('n %d').all()[0]!, targets: ['32-bit' as const] };
    const elf = (line: number) => [{ ...call, line, origin: 'elf' as const, types: 'unsigned:1' }];
    const catalog = new Catalog(elf(1));
    const shown = () => messagesIn(decode(hashed('n %d', Buffer.of(200)), { catalog }));
    catalog.add([{ ...call, line: 2 }]);
    expect(shown()).toMatchObject([{ text: 'n 200', guess: true }]);
    catalog.add(elf(3));
    expect(shown().map(({ text, line, guess }) => [text, line, guess])).toEqual([
      ['n 200', 3, undefined],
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
  it('of version 1 opens whole, and is saved as version 2', async () => {
    const { path, sync } = store(FIXTURE);
    await sync(catalogOf('a'));
    expect(JSON.parse(readFileSync(path, 'utf8'))).toMatchObject({ version: 2 });
    for (const catalog of [catalogFrom(FIXTURE), catalogFrom(readFileSync(path))]) {
      expect(catalog.all().slice(-2)).toMatchObject(JSON.parse(FIXTURE).descriptors);
      expect(textsIn(decode(captureOf('gcc12-basic'), { catalog }))).toEqual(['boot', 'count 12']);
    }
  });

  it('of version 2 is read and written', () => {
    const catalog = catalogFrom(FIXTURE_2);
    expect(decode(captureOf('gcc12-basic'), { catalog }).slice(0, 2)).toMatchObject([
      { text: 'boot' },
      { text: 'count 12', line: 12 },
    ]);
    expect([...serializeCatalog(catalog)].join('')).toBe(FIXTURE_2);
  });

  it.each(['\n', '\r\n'])('that is large is read in batches, and opens whole (%j)', (end) => {
    const catalog = catalogOf(...Array.from({ length: 30_000 }, (_, n) => `größe ${n} {"a":1},`));
    const text = `\ufeff${[...serializeCatalog(catalog)].join('')}`.replaceAll('\n', end);
    expect(text.length).toBeGreaterThan(3e6);
    expect(JSON.stringify(catalogFrom(text).all()) === JSON.stringify(catalog.all())).toBe(true);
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

  it.each([FIXTURE.slice(0, 150), FIXTURE.replace('"line":10', '"line":"ten"')])(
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

  it.each(['{"name": "x"}', '{"descriptors": []}', `gcc -c a.c\n${FIXTURE}`])(
    'never takes the place of a file that was no catalogue (%#)',
    async (content) => {
      const { path, folder, sync } = store(content);
      await expect(sync(catalogOf('a'))).rejects.toThrow(/not a Serial Lens catalogue/);
      expect([readFileSync(path, 'utf8'), readdirSync(folder)]).toEqual([
        content,
        ['catalog.json'],
      ]);
      await new CatalogStore(path, () => {}, true).sync(catalogOf('a'));
      expect(texts(storedIn(path))).toEqual(['a']);
    },
  );

  it('is left alone when a later release wrote it', async () => {
    const newer = FIXTURE.replace('"version": 1', '"version": 3');
    const { path, sync } = store(newer);
    await expect(sync(catalogOf('a'))).rejects.toThrow(/version 3.*update Serial Lens/);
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
