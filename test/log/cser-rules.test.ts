import { describe, expect, it } from 'vitest';
import { Catalog } from '../../src/log/catalog';
import type { Descriptor } from '../../src/log/descriptor';
import { currentPlaces, spellPlace } from '../../src/log/entry-text';
import { fromOutput } from '../support/pragmas';
import { catalogOf, decode, hashed, int32, messagesIn } from './streams';

const call = (text: string, more: Partial<Descriptor> = {}): Descriptor => {
  return { ...catalogOf(text).all()[0]!, ...more };
};
const read = (catalog: Catalog, text: string, ...args: Buffer[]) =>
  messagesIn(decode(hashed(text, ...args), { catalog }))[0]!;
const shown = (calls: Descriptor[], ...args: Buffer[]): string => {
  const { text, guess } = read(new Catalog(calls), calls[0]!.text, ...args);
  return guess ? `${text}?` : text;
};

describe("today's source", () => {
  const BYTE = Buffer.of(200);
  const source = call('n %d', { origin: 'source', types: 'uint8_t' });

  it('gives its types to a build that has none, as a guess', () => {
    expect(shown([call('n %d'), source], BYTE)).toBe('n 200?');
  });

  it("does not replace a build's", () => {
    expect(shown([call('n %d', { types: 'int8_t' }), source], BYTE)).toBe('n -56?');
  });

  it.each([{ file: 'other.c' }, { line: 2 }])('gives none from another place (%j)', (place) => {
    expect(shown([call('n %d'), { ...source, ...place }], BYTE)).toBe('n -56?');
  });

  it('is never certain, though the format agrees with it', () => {
    const types = 'int32_t,int32_t,int32_t';
    const args = [1, 2, 3].map(int32);
    const built = call('%d %d %d');
    expect(shown([{ ...built, types }], ...args)).toBe('1 2 3');
    expect(shown([built, { ...built, types, origin: 'source' }], ...args)).toBe('1 2 3?');
    expect(shown([{ ...built, types, origin: 'source' }], ...args)).toBe('1 2 3?');
  });
});

describe('without types', () => {
  it('a value that has one reading is a fact', () => {
    expect(shown([call('n %d')], Buffer.of(100))).toBe('n 100');
    expect(shown([call('n %u')], Buffer.of(200))).toBe('n 200');
    expect(shown([call('%hhd %hu')], Buffer.of(200, 1, 1))).toBe('-56 257');
    expect(shown([call('s %s')], Buffer.from('run\0'))).toBe('s run');
  });

  it('what may be a pointer under %s is a guess', () => {
    expect(shown([call('s %s')], int32(0x20000041))).toBe('s A?');
  });

  it('a cross compiler in the log gives the processor', () => {
    const note = "a.c:1:1: note: '#pragma message: a.c:1:n %d'\n";
    const texts = ['avr-gcc -c a.c\n', 'gcc -c tool.c\n'].map((command) =>
      shown(fromOutput(command + note), Buffer.of(0xfe, 0xff)),
    );
    expect(texts).toEqual(['n -2', 'n -2?']);
  });
});

it("an ELF file settles its own log's types, and no others", () => {
  const elf = call('n %d', { origin: 'elf', types: 'unsigned:1', targets: ['32-bit'] });
  const texts = [undefined, 'uint8_t', 'int8_t'].map((types) =>
    shown([elf, call('n %d', { types })], Buffer.of(200)),
  );
  expect(texts).toEqual(['n 200', 'n 200', 'n 200?']);
});

it('two ELF files are two programs, unless one was written over the other', () => {
  const placesAfter = (name: string): string[] => {
    const catalog = new Catalog();
    catalog.add([call('boot', { origin: 'elf' })], { name: 'a.elf' });
    catalog.add([call('boot', { origin: 'elf', line: 5 })], { name });
    return currentPlaces(read(catalog, 'boot')).map(spellPlace);
  };
  expect(['a.elf', 'b.elf'].map(placesAfter)).toEqual([['main.c:5'], ['main.c:5', 'main.c:1']]);
});
