import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { DebugInfo } from '../../src/elf/debug-info';
import { ElfError, ElfFile, isElf, MAX_INFLATED_BYTES } from '../../src/elf/elf-file';
import { buildProgram, type Toolchain } from './builds';
import { codeAddresses } from './expected-frames';
import { tokens } from './expected-types';

const EXPRESSIONS = ['id', 'value', 'this->id', 'box[1].id', 'bus::speed', 'gear'].map(tokens);
const LINES = [27, 42, 55, 68, 83, 96, 108, 115, 145, 159];

/** Asks everything, and tells whether any question met an `ElfError`. Other errors go through. */
function meetsDamage(bytes: Buffer, addresses: number[]): boolean {
  let met = false;
  const attempt = <T>(question: () => T): T | undefined => {
    try {
      return question();
    } catch (error) {
      if (!(error instanceof ElfError)) throw error;
      met = true;
    }
  };
  const elf = attempt(() => new ElfFile(bytes));
  if (!elf) return met;
  attempt(() => elf.segments());
  attempt(() => elf.symbols().map(({ name }) => name));
  attempt(() => elf.sections.map((section) => section.content()));
  const info = new DebugInfo(elf);
  for (const address of addresses) attempt(() => info.framesAt(address));
  for (const line of LINES) {
    attempt(() => info.typesAt({ file: 'main.cpp', line, endLine: line }, EXPRESSIONS));
  }
  return met;
}

describe.each<[Toolchain, string]>([
  ['arm', '-gdwarf-4 -O1'],
  ['clang', '-gdwarf-5 -O1'],
])('a damaged file of %s %s', (toolchain, flags) => {
  let elf: ElfFile;
  beforeAll(async () => {
    ({ elf } = await buildProgram(toolchain, flags, ['device.cpp', 'main.cpp']));
  });

  test('gives answers or an ElfError', () => {
    const { bytes } = elf;
    const addresses = codeAddresses(elf).filter((_, index) => index % 100 === 0);
    expect(meetsDamage(bytes, addresses)).toBe(false);
    const parts = elf.sections
      .filter(({ name }) => /^\.(debug_(?!loc|frame)|symtab)/.test(name))
      .map((section) => section.content())
      .concat(bytes.subarray(0, 256), bytes.subarray(-1024))
      .map((part) => ({ start: part.byteOffset - bytes.byteOffset, size: part.length }));
    const change = fc.record({
      part: fc.constantFrom(...parts),
      at: fc.noBias(fc.nat()),
      value: fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255)),
      length: fc.constantFrom(1, 1, 1, 2, 4, 20),
    });
    const outcomes = new Set<boolean>();
    fc.assert(
      fc.property(fc.array(change, { minLength: 1, maxLength: 5 }), (changes) => {
        const damaged = Buffer.from(bytes);
        for (const { part, at, value, length } of changes) {
          const start = part.start + (at % part.size);
          damaged.subarray(start, start + length).fill(value);
        }
        outcomes.add(meetsDamage(damaged, addresses));
      }),
      { numRuns: 200 },
    );
    expect(outcomes.size).toBe(2);
  });

  test('that is cut short is refused', () => {
    for (const length of [0, 3, 4, 17, 60, 1000, elf.bytes.length - 1]) {
      expect(() => new ElfFile(elf.bytes.subarray(0, length))).toThrow('cut short');
      expect(isElf(elf.bytes.subarray(0, length))).toBe(length >= 4);
    }
  });
});

describe('a compressed section', () => {
  let sound: ElfFile;
  beforeAll(async () => void ({ elf: sound } = await buildProgram('arm', '-g -gz', ['plain.c'])));

  /** The file, with this in place of its `.debug_info`. */
  function read(method: number, size: number, stream: Buffer): Buffer | undefined {
    const header = Buffer.from(Uint32Array.of(method, size, 1).buffer);
    const bytes = Buffer.concat([sound.bytes, header, stream]);
    const index = sound.sections.findIndex(({ name }) => name === '.debug_info');
    const entry = bytes.readUInt32LE(32) + 40 * index;
    bytes.writeUInt32LE(sound.bytes.length, entry + 16);
    bytes.writeUInt32LE(header.length + stream.length, entry + 20);
    return new ElfFile(bytes).contents('.debug_info')[0];
  }

  test('is inflated to no more than its stated size', () => {
    const zeros = Buffer.alloc(5000);
    expect(read(1, 5000, deflateSync(zeros))).toEqual(zeros);
    expect(() => read(1, 100, deflateSync(zeros))).toThrow('damaged');
  });

  test('is refused before memory is taken for a size that cannot be, or is over the limit', () => {
    expect(() => read(1, 2 ** 31, deflateSync('short'))).toThrow('damaged');
    expect(() => read(1, MAX_INFLATED_BYTES + 1, Buffer.alloc(2 ** 20))).toThrow('256 MB');
  });

  test('in zstd gets a message that says what to do', () => {
    expect(() => read(2, 10, Buffer.alloc(10))).toThrow('-gz=zlib');
  });
});
