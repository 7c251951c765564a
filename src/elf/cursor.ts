/** The only error that reading a file's content throws. */
export class ElfError extends Error {
  override readonly name = 'ElfError';

  constructor(message = 'the ELF file is cut short or damaged') {
    super(message);
  }
}

/** Longer names are cut, so that a table without terminators cannot fill the memory. */
const MAX_TEXT_BYTES = 64 * 1024;

/** The text from `at` to the next zero byte. */
export function textAt(bytes: Buffer, at: number, limit = MAX_TEXT_BYTES): string {
  const last = Math.min(bytes.length, at + limit);
  let end = at;
  while (end < last && bytes[end] !== 0) end++;
  return at < end ? bytes.toString('utf8', at, end) : '';
}

/** Reads numbers one after another, and throws at the end of the bytes. */
export class Cursor {
  constructor(
    readonly bytes: Buffer,
    readonly littleEndian: boolean,
    public at = 0,
    readonly end = bytes.length,
  ) {}

  byte(): number {
    const byte = this.at < this.end ? this.bytes[this.at++] : undefined;
    if (byte === undefined) throw new ElfError();
    return byte;
  }

  /** Exact up to 2^53, which holds every address of firmware or of a PC's program. */
  uint(size: number): number {
    const { bytes, at } = this;
    this.skip(size);
    if (size === 4 && this.littleEndian) {
      return (
        (bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)) >>> 0
      );
    }
    let value = 0;
    if (this.littleEndian) for (let i = size - 1; i >= 0; i--) value = value * 256 + bytes[at + i]!;
    else for (let i = 0; i < size; i++) value = value * 256 + bytes[at + i]!;
    return value;
  }

  /** LEB128: seven bits in each byte, the lowest first. */
  varUint(): number {
    let byte = this.byte();
    let value = byte & 0x7f;
    for (let scale = 128; byte >= 128; scale *= 128) {
      if (scale > 2 ** 128) throw new ElfError();
      byte = this.byte();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  varInt(): number {
    const start = this.at;
    const value = this.varUint();
    return this.bytes[this.at - 1]! & 0x40 ? value - 128 ** (this.at - start) : value;
  }

  text(): string {
    const start = this.at;
    this.skipText();
    return textAt(this.bytes, start);
  }

  skipText(): void {
    while (this.byte() !== 0);
  }

  take(size: number): Buffer {
    this.skip(size);
    return this.bytes.subarray(this.at - size, this.at);
  }

  /** Skips `size` bytes, and gives a cursor that reads only those, at the same positions. */
  enter(size: number): Cursor {
    this.skip(size);
    return new Cursor(this.bytes, this.littleEndian, this.at - size, this.at);
  }

  /** Another cursor on the same bytes. */
  from(at: number): Cursor {
    return new Cursor(this.bytes, this.littleEndian, at, this.end);
  }

  get done(): boolean {
    return this.at >= this.end;
  }

  skip(size: number): void {
    if (!(size >= 0 && this.at >= 0 && this.at + size <= this.end)) throw new ElfError();
    this.at += size;
  }
}
