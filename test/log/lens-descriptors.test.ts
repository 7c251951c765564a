import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadCatalog } from '../../src/log/harvest/files';
import { MAX_SECTION_BYTES } from '../../src/log/harvest/section-texts';
import { describeElf } from '../../src/log/lens/descriptors';
import { seededRandom } from '../support/damage';
import { lensDescriptor, lensPragma } from '../support/lens-frames';
import { scratchFolder } from '../support/scratch';
import { elfWithDescriptors } from './streams';

test.each(['utf8', 'latin1', 'utf16le'] as const)(
  'a build log in %s gives the id',
  async (encoding) => {
    const built = lensDescriptor('%d °C\n', 5, 'warn');
    const log = `${encoding === 'utf16le' ? '\ufeff' : ''}${lensPragma(built)}`;
    const folder = scratchFolder({ log: Buffer.from(log, encoding) });
    const catalog = await loadCatalog({ messages: [`${folder}/log`] });
    expect(catalog.find('lens', built.id)).toMatchObject([built]);
  },
);

describe('an ELF file', () => {
  const demo = readFileSync('demo/thermostat.elf');

  test('may have Windows paths, and entries that are no descriptors', () => {
    const entries = 'junk\0C:\\My Files\\é.ino:7:lens:warn:"a:1:" "lens:info:b"\0x:1:lens:info:y\0';
    expect(describeElf(elfWithDescriptors(Buffer.from(entries)))).toMatchObject([
      { file: 'C:\\My Files\\é.ino', line: 7, level: 'warn', text: 'a:1:lens:info:b' },
    ]);
  });

  test('is refused when it is cut short, or its descriptors are over the limit', () => {
    expect(() => describeElf(demo.subarray(0, -50))).toThrow('cut short');
    expect(() => describeElf(elfWithDescriptors(Buffer.alloc(MAX_SECTION_BYTES + 1)))).toThrow(
      '16 MB',
    );
  });

  test('with damaged headers gives descriptors or a clear error', () => {
    const random = seededRandom(4);
    const headers = [
      ...Array(52).keys(),
      ...Array.from({ length: 300 }, (_, at) => demo.length - at - 1),
    ];
    const outcomes = new Set<string>();
    for (let round = 0; round < 3000; round++) {
      const elf = Buffer.from(demo);
      for (let count = 0; count < 6; count++) {
        elf[headers[Math.floor(headers.length * random())]!] = random() < 0.5 ? 0 : 256 * random();
      }
      try {
        outcomes.add(describeElf(elf).length > 0 ? 'some' : 'none');
      } catch (error) {
        outcomes.add((error as Error).message);
      }
    }
    expect([...outcomes].sort()).toEqual(['none', 'some', 'the ELF file is cut short or damaged']);
  });
});
