import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CatalogStore } from '../../src/log/catalog-store';
import { currentPlaces, spellPlace } from '../../src/log/entry-text';
import type { LogMessage } from '../../src/log/events';
import { loadCatalog } from '../../src/log/harvest/files';
import { openTransport } from '../../src/transport/open';
import { jsonLines, runCli } from '../support/cli';
import { run, UNO } from '../support/compilers';
import { seededRandom } from '../support/damage';
import { scratchFolder } from '../support/scratch';
import { until } from '../support/until';
import { decode, messagesIn } from './streams';

const CASES = 'test/fixtures/cser';
const LIBRARY = resolve('firmware/src');
const PUTC = '#include <stdio.h>\nvoid cser_test_putc(unsigned char b) { putchar(b); }';
const LENS = ['link', 'log'].map((name) => `${LIBRARY}/lens/${name}.c`);
/** As cser's own header, which leaves only the compiler's debug information. */
const ONLY_DWARF = ['-DCSER_NO_RECORDS', '-g'];

interface Built {
  source: string;
  log: string;
  elf: string;
  capture: Buffer;
}

function caseFolder(name: string): string {
  const folder = scratchFolder();
  cpSync(`${CASES}/${name}`, folder, { recursive: true });
  return folder;
}

/** Builds for the PC and runs it. The results lie outside the source, by default in a new folder. */
async function build(
  source: string,
  files: string[],
  flags: string[] = [],
  out = scratchFolder(),
): Promise<Built> {
  const [log, elf, putc] = ['build.log', 'app.elf', 'putc.c'].map((it) => join(out, it));
  writeFileSync(putc!, PUTC.replace('void', '__attribute__((weak)) void'));
  const args = [...files, putc!, `${LIBRARY}/cser_dbg.c`, `-I${LIBRARY}`, '-DCSER_DBG_HASH_MODE'];
  writeFileSync(log!, await run('gcc', [...args, ...flags, '-o', elf!], source));
  return { source, log: log!, elf: elf!, capture: execFileSync(elf!) };
}

async function read(capture: Buffer, messages: string[], source?: string): Promise<LogMessage[]> {
  return messagesIn(decode(capture, { catalog: await loadCatalog({ messages, source }) }));
}

const marked = ({ text, guess }: LogMessage): string =>
  text.replace(/^s 0x[\da-f]{8,}$/, 's ADDRESS') + (guess ? '?' : '');
const placesOf = (message: LogMessage): string[] => currentPlaces(message).map(spellPlace);

/** As if the user had saved it a minute after the build. */
function edit(path: string, content: string | Buffer): void {
  writeFileSync(path, content);
  utimesSync(path, new Date(), Date.now() / 1000 + 60);
}

describe.each([
  ['member', 'main.cpp', ['id 300 value 7']],
  ['member3', 'main.cpp', ['level 200']],
  ['hal', 'main.c', ['duty 200', 'adc 40000', 'duty2 200', 't -5']],
  [
    'forloop',
    'main.c',
    'i 200|j 200|a 200 b 201|c 250|d 250|e 250|s ADDRESS|f 1.5|g 3.000000|ok 1'.split('|'),
  ],
])('%s', (name, file, right) => {
  it('is exact with the ELF file alone', async () => {
    const { capture, elf } = await build(caseFolder(name), [file]);
    expect((await read(capture, [elf])).map(marked)).toEqual(right);
  });

  it.each(['-O0', '-O2'])('is exact with DWARF at %s and the source', async (level) => {
    const { capture, elf, log, source } = await build(
      caseFolder(name),
      [file],
      [...ONLY_DWARF, level],
    );
    expect((await read(capture, [elf], source)).map(marked)).toEqual(right);
    expect((await read(capture, [elf, log], source)).map(marked)).toEqual(right);
  });

  it('is right with the log and the source', async () => {
    const { capture, log, source } = await build(caseFolder(name), [file]);
    expect((await read(capture, [log], source)).map((it) => marked(it).replace('?', ''))).toEqual(
      right,
    );
  });

  it('is right or marked with the log alone', async () => {
    const { capture, log } = await build(caseFolder(name), [file]);
    const texts = (await read(capture, [log])).map(marked);
    // Nothing in four bytes shows that a variable is of another kind than its conversion.
    const wrong = texts.filter((it, at) => it !== right[at] && !/\?$|^[fg] /.test(it));
    expect([texts.length, wrong]).toEqual([right.length, []]);
  });
});

it.each([[[]], [ONLY_DWARF]])('templates, auto and wrappers are exact (%j)', async (flags) => {
  const source = scratchFolder({
    'log.h': '#include "cser_dbg.h"\n#define SAY(format, ...) cser_dbg("> " format, __VA_ARGS__)\n',
    'main.cpp': `#include "log.h"
      enum class Mode : int8_t { Off = -2 };
      template <class T> void show(T v) {
        SAY("t %d", v);
      }
      int main() {
        show<uint8_t>(200);
        show<int16_t>(-300);
        auto a = (uint16_t)40000; auto m = Mode::Off; char name[6] = "pump";
        SAY("%d %d %s", a, m, name);
        for (uint8_t a = 250; a < 251; a++) SAY("a %d", a);
      }`,
  });
  const { capture, elf } = await build(source, ['main.cpp'], flags);
  const messages = await read(capture, [elf], source);
  expect(messages.map(marked)).toEqual(['> t 200', '> t -300', '> 40000 -2 pump', '> a 250']);
  expect(messages.flatMap(placesOf)).toEqual([
    'main.cpp:4',
    'main.cpp:4',
    'main.cpp:10',
    'main.cpp:11',
  ]);
});

it('of 300 calls with random types, none is ever wrong and unmarked', async () => {
  const random = seededRandom(5);
  const pick = <T>(list: T[]): T => list[Math.floor(random() * list.length)]!;
  const argument = (name: string): [declaration: string, conversion: string, text: string] => {
    if (random() < 0.2) {
      const text = pick(['', 'on', 'pump 2']);
      return [`char ${name}[${text.length + pick([1, 2, 5])}] = "${text}";`, '%s', text];
    }
    const [bits, signed] = [pick([8, 16, 32]), random() < 0.5];
    const value =
      Math.floor(random() * 2 ** pick([3, bits - 1, bits])) - (signed ? 2 ** (bits - 1) : 0);
    const conversion = signed || bits < 32 ? '%d' : '%u';
    return [`${signed ? '' : 'u'}int${bits}_t ${name} = ${value}LL;`, conversion, `${value}`];
  };
  const calls = Array.from({ length: 300 }, (_, n) => {
    const names = ['a', 'b', 'c', 'd'].slice(0, pick([1, 2, 3, 4]));
    const args = names.map(argument);
    const [declarations, format, text] = [0, 1, 2].map((at) => args.map((it) => it[at]).join(' '));
    return {
      code: `{ ${declarations} cser_dbg("${n}: ${format}", ${names}); }`,
      text: `${n}: ${text}`,
    };
  });
  const code = `#include "cser_dbg.h"\nint main(void) {\n${calls.map((it) => it.code).join('\n')}\n}`;
  const { capture, log, elf, source } = await build(scratchFolder({ 'main.c': code }), ['main.c']);
  const right = calls.map(({ text }) => text);
  expect((await read(capture, [elf])).map(marked)).toEqual(right);
  expect((await read(capture, [log], source)).map(({ text }) => text)).toEqual(right);
  const facts = (await read(capture, [log])).filter(({ guess }) => !guess);
  expect(facts.length).toBeGreaterThan(30);
  expect(facts.filter(({ text }) => !right.includes(text))).toEqual([]);
});

describe('firmware from before an edit', () => {
  const after = readFileSync(`${CASES}/edited/after.c`);
  async function before(flags: string[] = [], out?: string): Promise<Built> {
    const source = scratchFolder();
    copyFileSync(`${CASES}/edited/before.c`, join(source, 'main.c'));
    return build(source, ['main.c', ...LENS], flags, out);
  }

  it.each([[[]], [ONLY_DWARF]])('is read by its ELF file (%j)', async (flags) => {
    const { capture, elf, log, source } = await before(flags);
    edit(join(source, 'main.c'), after);
    const [message] = await read(capture, [elf, log], source);
    expect(message).toMatchObject({ text: 'mode 2 temp 300', line: 7 });
    // DWARF has the types, but which variables the call named is known only from the source.
    expect(message!.guess).toBe(flags.length ? true : undefined);
  });

  it('takes no types from a call that has moved', async () => {
    const { capture, log, source } = await before();
    edit(join(source, 'main.c'), after);
    expect((await read(capture, [log], source))[0]).toMatchObject({
      text: 'mode 2 temp 300',
      line: 7,
      guess: true,
    });
  });

  it('is a guess where types that the format confirms are newer than the log', async () => {
    const code = (type: string, size: number) =>
      `#include "cser_dbg.h"\nint main(void) { ${type} n = 7; char s[${size}] = "pump"; cser_dbg("%d %s", n, s); }`;
    const { capture, log, source } = await build(scratchFolder({ 'main.c': code('int', 6) }), [
      'main.c',
    ]);
    expect((await read(capture, [log], source)).map(marked)).toEqual(['7 pump']);
    edit(join(source, 'main.c'), code('int', 6));
    expect((await read(capture, [log], source)).map(marked)).toEqual(['7 pump?']);
  });

  it("keeps its build's types, though the source has others on that line", async () => {
    const { capture, log, source } = await before();
    const saved = join(scratchFolder(), 'catalog.json');
    await new CatalogStore(saved, () => {}).sync(await loadCatalog({ messages: [log], source }));
    const swapped = readFileSync(`${CASES}/edited/before.c`, 'utf8')
      .replace('uint8_t mode', 'int16_t mode')
      .replace('int16_t temp', 'uint8_t temp');
    edit(join(source, 'main.c'), swapped);
    // Reading the same log again must not change what was saved of it.
    for (const messages of [[saved], [saved, log]]) {
      expect((await read(capture, messages, source))[0]).toMatchObject({ text: 'mode 2 temp 300' });
    }
  });

  it.each(['log', 'elf'] as const)(
    'is still read after the next build was saved, by its %s',
    async (kind) => {
      const out = scratchFolder();
      const saved = join(out, 'catalog.json');
      const save = async (built: Built): Promise<Buffer> => {
        const args = ['catalog', built[kind], '--source', built.source, '--save', saved];
        expect((await runCli(args)).code).toBe(0);
        return built.capture;
      };
      const first = await before([], out);
      const old = await save(first);
      writeFileSync(join(first.source, 'main.c'), after);
      const fresh = await save(await build(first.source, ['main.c', ...LENS], [], out));

      expect(await read(old, [saved])).toMatchObject([
        {
          text: 'mode 2 temp 300',
          line: 7,
          guess: true,
          readings: [{}, { text: 'mode 11266 temp 1', line: 9 }],
        },
        { text: 'hello 1', line: 8 },
      ]);
      expect(await read(fresh, [saved])).toMatchObject([
        { text: 'mode 2 temp 30', line: 9, guess: true },
        { text: 'hello 1', line: 10 },
      ]);
      const catalog = await loadCatalog({ messages: [saved] });
      catalog.assumeNewest(true);
      const [newest] = messagesIn(decode(fresh, { catalog }));
      expect([newest!.text, newest!.readings]).toEqual(['mode 2 temp 30', undefined]);
      expect(newest!.guess).toBe(kind === 'log' ? true : undefined);
    },
  );
});

describe('where several calls fit', () => {
  const printed = async ({ capture }: Built, ...args: string[]): Promise<string> =>
    (await runCli(['decode', '-', ...args], { input: capture })).stdout;

  it.each(['log', 'elf'] as const)(
    'twins give both readings, each with its place (%s)',
    async (kind) => {
      const built = await build(caseFolder('twins'), ['main.c']);
      const args = ['--messages', built[kind], '--source', built.source];
      expect((await printed(built, ...args)).split('\n')).toEqual([
        'main.c:3: value 200  (guess, or "value -56" at main.c:5)',
        'main.c:3: value 253  (guess, or "value -3" at main.c:5)',
        'main.c:7: n 5',
        'main.c:10: n 7',
        '',
      ]);
      expect(jsonLines(await printed(built, ...args, '--json'))[0]).toMatchObject({
        guess: true,
        places: [3, 5].map((line) => ({ file: 'main.c', line })),
        readings: [
          { text: 'value 200', file: 'main.c', line: 3 },
          { text: 'value -56', file: 'main.c', line: 5 },
        ],
      });
    },
  );

  it('files of one name give both places, from each origin', async () => {
    const files = ['main.c', 'motor/init.c', 'sensor/init.c', ...LENS];
    const built = await build(caseFolder('same-place'), files);
    const { capture, log, elf, source } = built;
    for (const messages of [[log], [elf], [log, elf], []]) {
      const found = await read(capture, messages, source);
      const both = (line: number) => [`motor/init.c:${line}`, `sensor/init.c:${line}`];
      expect(found.map(placesOf)).toEqual([both(4), both(6), both(4), both(6), ['main.c:10']]);
    }
    expect(await printed(built, '--messages', elf)).toContain(
      'motor/init.c:4: error: init failed: 2  (or sensor/init.c:4)\n',
    );
  });

  it('a call under #if 0 is none of them', async () => {
    const { capture, source } = await build(caseFolder('if0'), ['main.c']);
    expect((await read(capture, [], source)).map(placesOf)).toEqual([['main.c:6']]);
  });
});

it("a tool for the PC in the Uno's build log does not choose the processor", async () => {
  const source = caseFolder('host-tool');
  const elf = join(scratchFolder(), 'app.elf');
  const args = ['main.c', `${LIBRARY}/cser_dbg.c`, `-I${LIBRARY}`, '-DCSER_DBG_HASH_MODE', '-Os'];
  await run('avr-gcc', [...UNO, ...args, '-o', elf], source);
  const received: number[] = [];
  const uno = await openTransport(
    `sim:${elf}`,
    {},
    { data: (it) => received.push(...it), closed() {} },
  );
  onTestFinished(() => uno.close());
  await until('three packets', () => received.length === 17 + 13 + 9);

  const capture = Buffer.from(received);
  const log = join(source, 'build.log');
  const right = ['id 7 name pump', 'n 40000 t 100000', 'id 7'];
  expect((await read(capture, [log])).map(({ text }) => text)).toEqual(right);
  expect((await read(capture, [log], source)).map(({ text }) => text)).toEqual(right);
  expect((await read(capture, [elf])).map(marked)).toEqual(right);
});
