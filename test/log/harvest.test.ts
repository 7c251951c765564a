import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Catalog } from '../../src/log/catalog';
import { cserHash } from '../../src/log/cser/descriptors';
import type { Pragma } from '../../src/log/describer';
import { describeCollision } from '../../src/log/event-text';
import { MAX_DESCRIPTOR_BYTES } from '../../src/log/harvest/build-log';
import { BuildOutput } from '../../src/log/harvest/build-output';
import { loadCatalog } from '../../src/log/harvest/files';
import { Harvester } from '../../src/log/harvest/harvester';
import { MAX_MESSAGES_FILE_BYTES } from '../../src/log/harvest/messages-file';
import { decodeTextFile } from '../../src/source/text-file';
import { fromOutput as harvest } from '../support/pragmas';
import { scratchFolder } from '../support/scratch';
import { captureOf, CSER, decode, hashed, messagesIn, textsIn } from './streams';

const logOf = (name: string): string => readFileSync(`${CSER}/${name}/build.log`, 'utf8');
const source = (text: string) => decodeTextFile(Buffer.from(text));
const crlf = (log: string): string => log.replace(/\r?\n/g, '\r\n');

describe.each(['gcc12-awkward-text', 'clang14-awkward-text', 'avr-gcc5-uno'])('%s', (name) => {
  const read = async (log: string | Buffer) => {
    const catalog = await loadCatalog({ messages: [join(scratchFolder({ log }), 'log')] });
    return messagesIn(decode(captureOf(name), { catalog }));
  };
  const quoted = (open: string, close: string) => (log: string) =>
    log.replaceAll('‘', open).replace(/’$/gm, close);
  const FORMS: Record<string, (log: string) => string | Buffer> = {
    CRLF: crlf,
    CR: (log) => log.replace(/\r?\n/g, '\r'),
    'mixed line ends': (log) => log.replace(/(.*\n.*)\n/g, '$1\r\n'),
    "a terminal's padding": (log) => log.replace(/\r?\n/g, '   $&'),
    'a BOM': (log) => `\ufeff${log}`,
    "PowerShell's UTF-16": (log) => Buffer.from(`\ufeff${crlf(log)}`, 'utf16le'),
    'big-endian UTF-16': (log) => Buffer.from(`\ufeff${log}`, 'utf16le').swap16(),
    'UTF-16 without a BOM': (log) => Buffer.from(log, 'utf16le'),
    'colour on each diagnostic': (log) => log.replace(/\b(note|warning): /g, '\x1b[1;36m$&\x1b[0m'),
    "the C locale's quotes": quoted("'", "'"),
    'German quotes': quoted('»', '«'),
    'French quotes': quoted('«\u00a0', '\u00a0»'),
    'Polish quotes': quoted('„', '”'),
    'other jobs between the lines': (log) =>
      log.replaceAll('\n', "\nmake[1]: Entering directory '/b'\n[ 50%] Building C object b.c.o\n"),
    "another job's unfinished line in front": (log) => log.replace(/^\S+:\d+:\d+: /gm, 'CC b.o $&'),
  };

  it.each(Object.keys(FORMS))('reads the same with %s', async (form) => {
    const plain = await read(logOf(name));
    expect(plain.length).toBeGreaterThan(7);
    expect(await read(FORMS[form]!(logOf(name)))).toEqual(plain);
  });

  it('reads the same in pieces', () => {
    const copies = logOf(name).repeat(3.5e6 / logOf(name).length);
    const log = Buffer.from(copies).toString('latin1');
    const output = new BuildOutput();
    const pieces = log.match(/[^]{1,100003}/g)!.map((it) => output.push(it));
    expect(pieces.filter(({ length }) => length > 0).length).toBeGreaterThan(2);
    const outline = (all: Pragma[]) => all.map(({ line, readings }) => line + readings.at(-1)!);
    expect(outline([...pieces.flat(), ...output.end()])).toEqual(
      outline(new BuildOutput().end(log)),
    );
  });
});

describe('a build log', () => {
  it('may name Windows paths, and texts that look like places', () => {
    const log = "h.h:1:2: note: '#pragma message: C:\\My Work\\a.c:7:at 12:30:45'\r\n";
    expect(harvest(log)).toMatchObject([
      { file: 'C:\\My Work\\a.c', line: 7, text: 'at 12:30:45' },
    ]);
  });

  it('may hold the output of two compilers that ran at once', () => {
    const [a, b] = ['gcc12-basic', 'gcc12-argument-sizes'].map((it) => logOf(it).split('\n'));
    const mixed = a!.flatMap((line, index) => [line, ...b!.slice(index, index + 1)]).join('\n');
    const texts = (log: string) => harvest(log).map(({ text }) => text);
    expect(texts(mixed).sort()).toEqual([...texts(a!.join('\n')), ...texts(b!.join('\n'))].sort());
  });

  it('gets back the escape bytes of colour that clang dropped', () => {
    const log = 'a.c:1:1: warning: a.c:1:[1;31mred[0m [x] [-W#pragma-messages]\n';
    const text = '\x1b[1;31mred\x1b[0m [x]';
    expect(textsIn(decode(hashed(`${text}\n`), { catalog: new Catalog(harvest(log)) }))).toEqual([
      text,
    ]);
  });

  it('has no descriptor in a message of its own, or in a line past the limit', () => {
    const note = (text: string) => `a.c:1:1: note: '#pragma message: ${text}'\n`;
    const log = note('TODO') + note(`a.c:1:${'x'.repeat(MAX_DESCRIPTOR_BYTES)}`) + note('a.c:2:ok');
    expect(harvest(log)).toMatchObject([{ text: 'ok' }]);
  });

  it('never throws, whatever its pieces', () => {
    const pieces = [
      '#pragma message: ',
      'a.c:1:',
      'cser:',
      'lens:',
      '"',
      '\\',
      '‘',
      '’',
      '\n',
      '\r',
    ];
    const piece = fc.constantFrom(
      ...pieces,
      ' [-W#pragma-messages]',
      'warning: ',
      '\x1b[',
      '^',
      '%',
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 40, size: 'max' }), (parts) => {
        for (const { id } of harvest(parts.join(''))) expect(id).toBe(id >>> 0);
      }),
      { seed: 4, numRuns: 2000 },
    );
  });

  it('is refused unread past the limit, and named if it is missing or holds nothing', async () => {
    const folder = scratchFolder({ huge: '', empty: 'make: Nothing to be done\n' });
    const warnings: string[] = [];
    const load = (name: string) =>
      loadCatalog({ messages: [join(folder, name)], warn: (text) => warnings.push(text) });
    truncateSync(join(folder, 'huge'), MAX_MESSAGES_FILE_BYTES + 1);
    await expect(load('huge')).rejects.toThrow(/huge: it is over the limit of 256 MB/);
    await expect(load('absent')).rejects.toThrow(/absent: no such file/);
    await load('empty');
    expect(warnings).toEqual([expect.stringMatching(/empty holds no log descriptors/)]);
  });
});

describe('the source', () => {
  it('gives calls with their types, and nothing from comments or strings', () => {
    const code = `#define TAG "[m] "
      // cser_dbg("comment");
      void f(uint8_t a) { const char *s = "cser_dbg(\\"string\\")"; int16_t b;
        cser_dbg(TAG "x\\x41 %u "
                 "%d\\n", a, b); }`;
    expect(new Harvester().fromSource('m.c', source(code))).toMatchObject([
      { text: '[m] xA %u %d\n', line: 4, types: 'uint8_t,int16_t' },
    ]);
  });

  it.each([
    ['uint8_t a[3], m[2][4];', 'a[a[0]], m[i][j], m[1], m', 'uint8_t,uint8_t,uint8_t[4],?'],
    ['int16_t *p, n, *ps[2];', '*p, p[1], p, n, *ps[0]', 'int16_t,int16_t,*,int16_t,int16_t'],
    [
      'struct s { uint8_t a; char b[6]; } v; struct s *p;',
      'v.a, p->b, v.c, p.a',
      'uint8_t,char[6],?,?',
    ],
    ['typedef struct { struct { float x; } in[2]; } t; t v;', 'v.in[1].x, v', 'float,?'],
    ['typedef struct s t; struct s { long a; }; struct u { char a; }; t v;', 'v.a', 'long'],
    [
      'typedef unsigned char u8, id[4]; typedef u8 b; b v; id w;',
      'v, w',
      'unsigned char,unsigned char[4]',
    ],
    ['typedef unsigned int uint16_t; uint16_t v;', 'v', 'uint16_t'],
    [
      '#define N 12\n#define M 2 * 3\nchar a[N], b[M], c[] = "h\\n";',
      'a, b, c',
      'char[12],?,char[3]',
    ],
    ['#if A\ntypedef char t;\n#else\ntypedef long t;\n#endif\nt v; int n;', 'v, n', '?,int'],
    ['long b; void f() { short x = a * b, y;', 'b, y', 'long,short'],
    ['char a[4]; void f(char a[8]) {', 'a, a[0]', '*,char'],
    ['struct S { short a; }; void f(const S &s) { if (x) {} s = t;', 's.a', 'short'],
  ])('follows %j', (declarations, args, types) => {
    const code = `${declarations} cser_dbg("", ${args});`;
    expect(new Harvester().fromSource('m.c', source(code))).toMatchObject([{ types }]);
  });

  it('takes types and macros from the headers that a file includes', async () => {
    const folder = scratchFolder({
      'include/types.h': '#include "app.h"\ntypedef struct { uint8_t id; } node_t;',
      'src/app.h': `#include "types.h"
        #define RED "\\033[31m"
        #define TAG "default "
        extern "C" { extern node_t node; }`,
      'src/main.c': `#include "absent.h"
        #include "app.h"
        #undef TAG
        #define TAG "main "
        void f(void) { cser_dbg(RED TAG "%d", node.id); }`,
    });
    expect((await loadCatalog({ source: folder })).all()).toMatchObject([
      { text: '\x1b[31mmain %d', types: 'uint8_t', file: 'src/main.c', line: 5 },
    ]);
  });

  it.each(['utf8', 'utf16le'] as const)('reads the same as %s with a BOM and CRLF', (encoding) => {
    const code = readFileSync(`${CSER}/gcc12-awkward-text/src/main.c`, 'utf8');
    const saved = decodeTextFile(Buffer.from(`\ufeff${crlf(code)}`, encoding));
    const plain = new Harvester().fromSource('m.c', source(code));
    expect(plain).toHaveLength(16);
    expect(new Harvester().fromSource('m.c', saved)).toEqual(plain);
  });

  it('hashes the bytes of a file in a code page, as a compiler does', () => {
    const file = decodeTextFile(Buffer.from('cser_dbg("5 \xb0C");', 'latin1'));
    expect(new Harvester().fromSource('m.c', file)).toMatchObject([
      { id: cserHash('5 \xb0C'), text: '5 °C' },
    ]);
  });
});

describe('two texts with one id', () => {
  // Only the last 255 bytes count.
  const [one, other] = ['a', 'b'].map((first) => first + '.'.repeat(255));
  const calls = (...texts: string[]) => source(texts.map((it) => `cser_dbg("${it}");\n`).join(''));

  it('are reported until one is reworded, though the catalogue keeps it', () => {
    const harvester = new Harvester();
    const catalog = new Catalog(harvester.fromSource('m.c', calls(one!, other!)));
    expect(catalog.collisions().map(describeCollision)).toEqual([
      expect.stringMatching(/m\.c:\d.* and .*m\.c:\d.*Reword one/),
    ]);
    catalog.add(harvester.fromSource('m.c', calls(one!, 'reworded')));
    expect(catalog.collisions()).toEqual([]);
    expect(catalog.all().map(({ text }) => text)).toContain(other);
  });

  it('make a message ambiguous', () => {
    const catalog = new Catalog(new Harvester().fromSource('m.c', calls(one!, other!)));
    expect(decode(hashed(one!), { catalog })).toMatchObject([
      { kind: 'unknown', reason: expect.stringContaining('ambiguous') },
    ]);
  });
});
