import { posix } from 'node:path';
import type { DebugInfo, Frame } from '../../src/elf/debug-info';
import type { ElfFile } from '../../src/elf/elf-file';
import { pipeThrough } from '../support/compilers';

interface LlvmFrame {
  FunctionName: string;
  FileName: string;
  Line: number;
}

/** Every byte of every function, so every instruction, whatever its size. */
export function codeAddresses(elf: ElfFile): number[] {
  const thumb = (address: number) => (elf.machine === 'arm' ? address & ~1 : address);
  const addresses = elf
    .symbols()
    .filter(({ kind, section }) => kind === 'function' && section?.executable)
    .flatMap(({ address, size }) => Array.from({ length: size }, (_, at) => thumb(address) + at));
  return [...new Set(addresses)];
}

export async function llvmFrames(path: string, addresses: number[]): Promise<Frame[][]> {
  const input = Buffer.from(addresses.map((address) => `0x${address.toString(16)}\n`).join(''));
  const args = ['-fiC', '--output-style=JSON', '-e', path];
  const lines = (await pipeThrough('llvm-addr2line', args, input)).toString().trim().split('\n');
  return lines.map((line) =>
    (JSON.parse(line).Symbol as LlvmFrame[]).map(({ FunctionName, FileName, Line }) => ({
      function: FunctionName,
      file: FileName ? posix.normalize(FileName) : undefined,
      line: Line || undefined,
    })),
  );
}

/** The two spell a name's scope, arguments and clone differently: this is the word in the middle. */
function coreName(name = ''): string {
  if (name.includes('operator()')) return 'operator()';
  // LLVM cannot demangle a clone's name in Xtensa's spelling.
  let core = /^_Z\d+([a-z]+)I.*\$/.exec(name)?.[1] ?? name.replace('(anonymous namespace)', '');
  for (let count = 0; count < 9; count++) core = core.replace(/<[^<>]*>/g, '');
  return core
    .split(/\s*[(.[$]/)[0]!
    .split(/::| /)
    .at(-1)!;
}

export function spellFrames(frames: Frame[]): string {
  return frames.map((each) => `${coreName(each.function)} ${each.file}:${each.line}`).join(' < ');
}

/** The addresses at which the answer is not that of llvm-addr2line. */
export async function wrongFrames(
  info: DebugInfo,
  path: string,
  addresses: number[],
): Promise<string[]> {
  const expected = (await llvmFrames(path, addresses)).map(spellFrames);
  return addresses.flatMap((address, index) => {
    const found = spellFrames(info.framesAt(address));
    return found === expected[index]
      ? []
      : `${address.toString(16)}: ${found}, not ${expected[index]}`;
  });
}
