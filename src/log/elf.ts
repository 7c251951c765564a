/** Where the fields lie in the file's header and in a section's, for 32 and for 64 bits. */
const LAYOUTS = {
  1: { word: 4, table: 32, entrySize: 46, offset: 16, size: 20, link: 24 },
  2: { word: 8, table: 40, entrySize: 58, offset: 24, size: 32, link: 40 },
};
const BIG_ENDIAN = 2;
/** In the header, for "too large: see section 0". */
const EXTENDED_INDEX = 0xffff;

/** The content of each section with this name. Throws if the file is cut short. */
export function elfSections(elf: Buffer, name: string): Buffer[] {
  const number = (at: number, size: number): number => {
    if (at + size > elf.length) throw new Error('the ELF file is cut short or damaged');
    const big = elf[5] === BIG_ENDIAN;
    if (size === 8) return Number(big ? elf.readBigUInt64BE(at) : elf.readBigUInt64LE(at));
    return big ? elf.readUIntBE(at, size) : elf.readUIntLE(at, size);
  };
  const layout = LAYOUTS[number(4, 1) === 2 ? 2 : 1];
  const table = number(layout.table, layout.word);
  const entrySize = number(layout.entrySize, 2);
  if (table === 0 || entrySize < layout.link + 4) return [];

  const header = (index: number): number => table + index * entrySize;
  const content = (index: number): Buffer => {
    const offset = number(header(index) + layout.offset, layout.word);
    return elf.subarray(offset, offset + number(header(index) + layout.size, layout.word));
  };
  const count = number(layout.entrySize + 2, 2) || number(table + layout.size, layout.word);
  const namesIndex = number(layout.entrySize + 4, 2);
  const names = content(
    namesIndex === EXTENDED_INDEX ? number(table + layout.link, 4) : namesIndex,
  );

  const wanted = `${name}\0`;
  const sections: Buffer[] = [];
  for (let index = 0; index < count; index++) {
    const at = number(header(index), 4);
    if (names.toString('latin1', at, at + wanted.length) === wanted) sections.push(content(index));
  }
  return sections;
}
