import type { ElfFile } from '../../elf/elf-file';
import { MAX_DESCRIPTOR_BYTES } from './build-log';

/** Of the section that holds an ELF file's descriptors. One takes about 100 bytes. */
export const MAX_SECTION_BYTES = 16 * 1024 * 1024;

/** The texts in a section that hold `mark`, as bytes. An inlined call's many copies give one. */
export function sectionTexts(
  elf: ElfFile,
  section: string,
  mark: string,
  tooLong?: () => void,
): string[] {
  const contents = elf.contents(section);
  if (contents.reduce((sum, { length }) => sum + length, 0) > MAX_SECTION_BYTES) {
    throw new Error(`its descriptors are over the limit of ${MAX_SECTION_BYTES / 2 ** 20} MB`);
  }
  const texts = new Set<string>();
  for (const content of contents) {
    for (const [text] of content.toString('latin1').matchAll(/[^\0]+/g)) {
      if (text.length > MAX_DESCRIPTOR_BYTES) tooLong?.();
      else if (text.includes(mark)) texts.add(text);
    }
  }
  return [...texts];
}
