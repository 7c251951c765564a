import { readFile, stat } from 'node:fs/promises';
import { ElfFile, isElf } from '../../elf/elf-file';
import { ConnectionError, unreadableFile } from '../errors';

const FLASH_BYTES = 32 * 1024;
const EEPROM_BYTES = 1024;
/** An Uno's ELF with all its debug information takes under 2 MB. */
export const MAX_IMAGE_FILE_BYTES = 64 * 1024 * 1024;

/** avr-gcc lays the chip's memories out in one address space. */
const RAM_START = 0x800000;
const EEPROM_START = 0x810000;
const FUSES_START = 0x820000;

const ELF_ARCHITECTURE_AVR5 = 5;

const HEX_DATA = 0;
const HEX_END = 1;
const HEX_SEGMENT_BASE = 2;
const HEX_LINEAR_BASE = 4;

/** What a programmer would write into the chip. */
export interface Image {
  flash: Uint8Array;
  eeprom: Uint8Array;
}

interface Block {
  address: number;
  bytes: Buffer;
}

/** Reads an ELF or Intel HEX file, whatever its name. */
export async function loadImage(path: string): Promise<Image & { elf?: Buffer }> {
  const refuse = (reason: string): ConnectionError =>
    new ConnectionError('invalid', `Cannot run ${path} on the simulated Uno: ${reason}.`);
  const unreadable = (cause: unknown): never => {
    throw unreadableFile(path, cause);
  };
  const stats = await stat(path).catch(unreadable);
  if (!stats.isFile()) throw refuse('it is not a file');
  if (stats.size > MAX_IMAGE_FILE_BYTES) {
    throw refuse(`it is larger than the limit of ${MAX_IMAGE_FILE_BYTES / 2 ** 20} MiB`);
  }
  const content = await readFile(path).catch(unreadable);
  try {
    if (!isElf(content)) return program(hexBlocks(content));
    return { ...program(elfBlocks(new ElfFile(content))), elf: content };
  } catch (cause) {
    throw refuse(cause instanceof RangeError ? 'the file is cut short' : (cause as Error).message);
  }
}

function program(blocks: Iterable<Block>): Image {
  const flash = new Uint8Array(FLASH_BYTES).fill(0xff);
  const eeprom = new Uint8Array(EEPROM_BYTES).fill(0xff);
  const write = (name: string, memory: Uint8Array, offset: number, bytes: Buffer): void => {
    if (offset + bytes.length > memory.length) {
      throw new Error(`it does not fit into the ${memory.length / 1024} KiB of ${name}`);
    }
    memory.set(bytes, offset);
  };
  for (const { address, bytes } of blocks) {
    if (address < RAM_START) write('flash', flash, address, bytes);
    else if (address >= EEPROM_START && address < FUSES_START) {
      write('EEPROM', eeprom, address - EEPROM_START, bytes);
    }
  }
  if (flash.every((byte) => byte === 0xff)) throw new Error('it holds no program for an AVR');
  return { flash, eeprom };
}

function elfBlocks(elf: ElfFile): Block[] {
  if (elf.machine !== 'avr' || (elf.flags & 0x7f) !== ELF_ARCHITECTURE_AVR5) {
    throw new Error('it was built for another processor. Build it with -mmcu=atmega328p');
  }
  return elf.segments().map(({ loadAddress, bytes }) => ({ address: loadAddress, bytes }));
}

function* hexBlocks(content: Buffer): Generator<Block> {
  // The format is ASCII, so without its byte-order mark and zeros UTF-16 reads the same.
  const text = content.toString('latin1').replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '');
  const head = text.slice(0, 256).replaceAll('\0', '');
  if (!/^\s*:/.test(head)) throw new Error('it is neither an ELF nor an Intel HEX file');
  let base = 0;
  let number = 0;
  for (const [, line = ''] of text.replaceAll('\0', '').matchAll(/(.*)(?:\r*\n|\r|$)/g)) {
    number++;
    if (line.trim() === '') continue;
    const record = hexRecord(line.trim(), number);
    const type = record[3];
    if (type === HEX_END) return;
    if (type === HEX_SEGMENT_BASE) base = record.readUInt16BE(4) * 0x10;
    if (type === HEX_LINEAR_BASE) base = record.readUInt16BE(4) * 0x10000;
    if (type === HEX_DATA) {
      yield { address: base + record.readUInt16BE(1), bytes: record.subarray(4, -1) };
    }
  }
  throw new RangeError();
}

function hexRecord(line: string, number: number): Buffer {
  const record = Buffer.from(line.slice(1), 'hex');
  const whole = line.length === 1 + 2 * record.length && record[0] === record.length - 5;
  if (!line.startsWith(':') || !whole) throw new Error(`line ${number} is no Intel HEX record`);
  if (record.reduce((sum, byte) => sum + byte, 0) % 256 !== 0) {
    throw new Error(`line ${number} has a wrong checksum`);
  }
  return record;
}
