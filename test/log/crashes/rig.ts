import { readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { Catalog } from '../../../src/log/catalog';
import { LogDecoder } from '../../../src/log/decoder';
import type { Crash, CrashFrame, PlainText } from '../../../src/log/events';
import { buildProgram } from '../../elf/builds';
import { run } from '../../support/compilers';

const SOURCE = resolve('test/log/crashes/program.c');
/** Where each chip has its code, the toolchain's prefix, and its instructions for a call and a store. */
const CHIPS = {
  arm: { start: '0x08000000', tools: 'arm-none-eabi', call: /^blx?$/, store: /^str/ },
  riscv: { start: '0x42000000', tools: 'riscv64-unknown-elf', call: /^jalr?$/, store: /^sw$/ },
  xtensa: { start: '0x40201000', tools: 'xtensa-lx106-elf', call: /^callx?0$/, store: /^s32i/ },
};
export type Chip = keyof typeof CHIPS;

export interface Firmware {
  path: string;
  content: Buffer;
  /** The instruction that stores through the pointer. */
  pc: number;
  /** Return addresses, as the processor holds them. */
  inStep: number;
  inMain: number;
  /** The address of `step`, as a function pointer holds it. */
  step: number;
}

/** The addresses come from the disassembler. */
export async function buildFirmware(chip: Chip, flags = ''): Promise<Firmware> {
  const { start, tools, call, store } = CHIPS[chip];
  const all = `-g -O1 -DSEED=7 -Wl,-Ttext=${start} ${flags}`.trim();
  const { path, elf } = await buildProgram(chip, all, [SOURCE]);
  const listing = await run(`${tools}-objdump`, ['-d', path]);
  const instructionsOf = (name: string) =>
    [
      ...listing
        .split(`<${name}>:`)[1]!
        .split('\n\n')[0]!
        .matchAll(/^ *(\w+):\t[^\t]+\t(\S+)/gm),
    ].map(([, address, mnemonic]) => ({ address: parseInt(address!, 16), mnemonic: mnemonic! }));
  const thumb = chip === 'arm' ? 1 : 0;
  const afterCall = (name: string): number => {
    const code = instructionsOf(name);
    return code[code.findIndex(({ mnemonic }) => call.test(mnemonic)) + 1]!.address + thumb;
  };
  return {
    path,
    content: elf.bytes,
    pc: instructionsOf('fail').findLast(({ mnemonic }) => store.test(mnemonic))!.address,
    inStep: afterCall('step'),
    inMain: afterCall('main'),
    step: instructionsOf('step')[0]!.address + thumb,
  };
}

export function lineOf(comment: string): number {
  const lines = readFileSync(SOURCE, 'utf8').split('\n');
  return lines.findIndex((line) => line.endsWith(`// ${comment}`)) + 1;
}

export const AT_FAULT = [`store:${lineOf('store')}`, `fail:${lineOf('inlined call')}`];
export const IN_STEP = `step:${lineOf('call of fail')}`;
export const IN_MAIN = `main:${lineOf('call of step')}`;

/** Eight digits, without `0x`. */
export function x8(value: number): string {
  return (value >>> 0).toString(16).padStart(8, '0');
}

/** As in `step:16`, or `step:16?` for a guess. */
export function spell({ function: name, line, guess }: CrashFrame): string {
  return `${name}:${line}${guess ? '?' : ''}`;
}

/** Each file is newer than the one before it. */
export function catalogWith(...files: (Firmware | [string, Firmware])[]): Catalog {
  const catalog = new Catalog();
  for (const [at, file] of files.entries()) {
    const [name, { content }] = Array.isArray(file) ? file : [basename(file.path), file];
    catalog.programs.add(name, at, content);
  }
  return catalog;
}

export interface Decoded {
  lines: PlainText[];
  /** For each line that has any. */
  frames: string[][];
  notices: string[];
  /** As it was last told. */
  crash?: Crash;
}

export function decode(text: string | Buffer, catalog = new Catalog()): Decoded {
  const lines: PlainText[] = [];
  const notices: string[] = [];
  const decoder = new LogDecoder({
    catalog,
    packet() {},
    emit(event) {
      if (event.kind === 'notice') notices.push(`${event.severity}: ${event.text}`);
      else if (event.kind === 'text' && !event.open) lines.push(event);
    },
  });
  decoder.push(typeof text === 'string' ? Buffer.from(`${text}\n`.replaceAll('\n', '\r\n')) : text);
  decoder.end();
  const frames = lines.flatMap((line) => (line.frames ? [line.frames.map(spell)] : []));
  return { lines, frames, notices, crash: lines.findLast(({ crash }) => crash)?.crash };
}
