import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { ElfFile } from '../../../src/elf/elf-file';
import { Programs } from '../../../src/log/annotators/crashes/programs';
import { Catalog } from '../../../src/log/catalog';
import { buildProgram } from '../../elf/builds';
import { jsonLines, runCli } from '../../support/cli';
import { run } from '../../support/compilers';
import { mbedFault, xtensaBacktrace, xtensaPanic } from './dumps';
import {
  AT_FAULT,
  buildFirmware,
  catalogWith,
  decode,
  IN_MAIN,
  IN_STEP,
  spell,
  x8,
  type Firmware,
} from './rig';

/** `twin` has the code of `release` with another constant. */
let release: Firmware, twin: Firmware, debug: Firmware, far: Firmware, arm: Firmware;

beforeAll(async () => {
  [release, twin, debug, far, arm] = await Promise.all([
    buildFirmware('xtensa'),
    buildFirmware('xtensa', '-DSEED=8'),
    buildFirmware('xtensa', '-O0'),
    buildFirmware('xtensa', '-Wl,-Ttext=0x40301000'),
    buildFirmware('arm', '-Wl,-Ttext=0x40201000'),
  ]);
});

const ALL = [...AT_FAULT, IN_STEP, IN_MAIN];
const hashOf = ({ content }: Firmware) =>
  createHash('sha256').update(content).digest('hex').slice(0, 9);
const boot = (firmware: Firmware) => `I (312) app_init: ELF file SHA256:  ${hashOf(firmware)}...`;
const RESET = 'rst:0xc (SW_CPU_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)';
const epc1 = ({ pc }: Firmware) => `Exception (29):\nepc1=0x${x8(pc)}`;
const last = ({ frames }: { frames: string[][] }) => frames.at(-1);

test('each dump says once that there is no ELF file, and how to give one', () => {
  const { notices, crash } = decode(`${xtensaPanic(release)}\n${mbedFault(arm)}`);
  const notice = expect.stringMatching(
    /^warning: there is no ELF file .*--messages.*Choose ELF file/,
  );
  expect(notices).toEqual([notice, notice]);
  expect(crash?.cause).toMatch(/^Hard fault/);
});

test("another processor's file is not used, nor is a PC's program", async () => {
  const { elf } = await buildProgram('gcc', '-g -Wl,-Ttext=0x40201000', ['plain.c']);
  const catalog = catalogWith(arm, { ...arm, path: 'test', content: elf.bytes });
  const { frames, notices } = decode(xtensaPanic(release), catalog);
  expect(frames).toEqual([]);
  expect(notices).toEqual([expect.stringContaining('no ELF file for Xtensa to')]);
});

test('the addresses choose among files, though another is newer', () => {
  const result = decode(xtensaPanic(release), catalogWith(['a.elf', release], ['b.elf', far]));
  expect(last(result)).toEqual(ALL);
  expect(result.notices).toEqual(['info: decoding this crash with a.elf']);
});

test('so do the calls before the return addresses', () => {
  const catalog = catalogWith(['release.elf', release], ['debug.elf', debug]);
  const { frames, crash } = decode(xtensaBacktrace(release), catalog);
  expect(frames[0]?.slice(-2)).toEqual([IN_STEP, IN_MAIN]);
  expect(crash?.program?.name).toBe('release.elf');
});

test('of files that fit and differ the newest is used, and its frames are guesses', () => {
  const catalog = catalogWith(['debug.elf', debug], ['release.elf', release]);
  const { frames, notices } = decode(epc1(release), catalog);
  expect(frames).toEqual([AT_FAULT.map((it) => `${it}?`)]);
  expect(notices).toEqual([expect.stringMatching(/with release\.elf\. debug\.elf fits too/)]);

  catalog.programs.chosen = 'debug.elf';
  expect(decode(epc1(debug), catalog).frames).toEqual([AT_FAULT]);
});

test('files that agree give facts', () => {
  expect(last(decode(xtensaPanic(release), catalogWith(['a', release], ['b', twin])))).toEqual(ALL);
});

test('the right hash brings no notice, and nor do zeros', () => {
  for (const hash of [hashOf(release), '0000000000000000']) {
    const { notices } = decode(
      `${boot(release)}\n${xtensaPanic(release, hash)}`,
      catalogWith(release),
    );
    expect(notices).toEqual([]);
  }
});

test("a dump's hash that no file has is a warning", () => {
  const { notices, crash } = decode(
    xtensaPanic(release, hashOf(twin)),
    catalogWith(['fw.elf', release]),
  );
  expect(notices).toEqual([
    expect.stringMatching(
      `^warning: the board does not run fw.elf.*${hashOf(twin)}, not ${hashOf(release)}`,
    ),
  ]);
  expect(crash?.frames.map(spell)).toEqual(ALL.map((it) => `${it}?`));
});

test('so is one at the start, and then frames are guesses until the next reset', () => {
  const catalog = catalogWith(release);
  expect(decode(boot(twin), catalog).notices).toEqual([expect.stringContaining('does not run')]);
  expect(decode(`${boot(twin)}\n${epc1(release)}`, catalog).frames).toEqual([
    AT_FAULT.map((it) => `${it}?`),
  ]);
  expect(decode(`${boot(twin)}\n${RESET}\n${epc1(release)}`, catalog).frames).toEqual([AT_FAULT]);
  expect(decode(boot(twin)).notices).toEqual([]);
});

test('the hash at the start finds the previous build of a file, but none before that', () => {
  const text = `${boot(release)}\n${xtensaPanic(release)}`;
  const result = decode(text, catalogWith(['fw.elf', release], ['fw.elf', debug]));
  expect(last(result)).toEqual(ALL);
  expect(result.notices[0]).toBe('warning: the board runs the previous build of fw.elf');
  const later = catalogWith(['fw.elf', release], ['fw.elf', twin], ['fw.elf', debug]);
  expect(decode(text, later).notices[0]).toContain('does not run');
});

test('a file that is only written again pushes no build out', () => {
  const catalog = catalogWith(['fw.elf', release], ['fw.elf', debug], ['fw.elf', debug]);
  expect(decode(boot(release), catalog).notices[0]).toContain('previous build');
});

test("a dump's own hash corrects its frames, and holds for the next dump of a crash loop", () => {
  const dump = xtensaPanic(release, hashOf(release));
  const catalog = catalogWith(['fw.elf', release], ['fw.elf', debug]);
  const first = decode(dump, catalog);
  expect(first.lines.find(({ text }) => text.includes('SHA256'))?.frames?.map(spell)).toEqual(ALL);
  expect(first.notices.at(-1)).toContain('disregard the frames above');
  const both = decode(`${dump}\n${RESET}\n${dump}`, catalog);
  expect(both.frames.slice(first.frames.length)).toEqual([[...AT_FAULT, IN_STEP], ALL]);
});

test('an address outside the code is named', () => {
  const { frames, notices } = decode(epc1(far), catalogWith(['fw.elf', release]));
  expect(frames).toEqual([]);
  expect(notices).toEqual([
    expect.stringContaining(`0x${x8(far.pc)} is not in the code of fw.elf`),
  ]);
});

test('only the newest files stay in memory, and an older one that fits is named', () => {
  const programs = new Programs(release.content.length + far.content.length - 1);
  const catalog = Object.assign(new Catalog(), { programs });
  programs.add('new.elf', 2, far.content);
  programs.add('old.elf', 1, release.content);
  expect(programs.current.map(({ size }) => size)).toEqual([far.content.length, 0]);
  const { frames, notices } = decode(xtensaPanic(release), catalog);
  expect(frames).toEqual([]);
  expect(notices).toEqual([expect.stringContaining('fits old.elf, which is not loaded')]);

  programs.chosen = 'old.elf';
  programs.add('old.elf', 1, release.content);
  expect(last(decode(xtensaPanic(release), catalog))).toEqual(ALL);
});

test('a file without lines gives functions, and one without symbols or cut short is not taken', async () => {
  const without = async (flag: string): Promise<Firmware> => {
    const path = `${release.path}${flag}`;
    await run('xtensa-lx106-elf-strip', [flag, release.path, '-o', path]);
    return { ...release, content: readFileSync(path) };
  };
  const { lines, notices } = decode(xtensaBacktrace(release), catalogWith(await without('-g')));
  expect(lines[0]?.frames?.at(-1)).toEqual({ address: release.inMain - 3, function: 'main' });
  expect(notices).toEqual([expect.stringContaining('Build it with -g')]);
  expect(new Programs().add('a', 0, (await without('-s')).content)).toBe(false);
  expect(new Programs().add('a', 0, release.content.subarray(0, -100))).toBe(false);
});

test('damaged debug information is one warning, and costs no line', () => {
  const content = Buffer.from(release.content);
  new ElfFile(content).contents('.debug_info')[0]?.fill(9, 4, 6);
  const dump = xtensaPanic(release);
  const { lines, notices } = decode(dump, catalogWith({ ...release, content }));
  expect(notices).toEqual([expect.stringContaining('cannot read the debug information')]);
  expect(lines.map(({ text }) => text).join('\n')).toBe(dump);
});

test('the command line decodes a pasted dump', async () => {
  const [args, input] = [['decode', '-', '--messages', release.path], xtensaPanic(release)];
  const json = await runCli([...args, '--json'], { input });
  const lines = jsonLines<{ frames?: Parameters<typeof spell>[0][] }>(json.stdout);
  expect(lines.findLast(({ frames }) => frames)?.frames?.map(spell)).toEqual(ALL);
  expect(json.stderr).toBe('');
  const { stdout } = await runCli([...args, '--places'], { input });
  expect(stdout).toMatch(
    new RegExp(`\\n  0x${x8(release.inMain - 3)} in main  \\(.*program\\.c:\\d+\\)\\n`),
  );
});
