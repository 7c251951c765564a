export const PROCESSORS = {
  arm: 'Arm',
  arm64: '64-bit Arm',
  riscv: 'RISC-V',
  xtensa: 'Xtensa',
};
export type Processor = keyof typeof PROCESSORS;

/** A number that a dump gives as a place in the code. */
export interface CodeAddress {
  printed: number;
  /**
   * `pc`: the instruction that was running. `call`: already moved back from a return address into
   * its call. `traced`: a caller in an ESP32's backtrace, so a `call` on Xtensa and a `return` on
   * RISC-V. `stack`: a word of a raw stack, which may or may not be a return address.
   */
  role: 'pc' | 'call' | 'traced' | 'return' | 'stack';
  /** What it stands for, where the dump shows that this is not what was printed. */
  meant?: number;
  /** Some versions print a return address this many bytes early. The code tells whether this one did. */
  early?: number;
  guess?: true;
}

export interface Code {
  processor: Processor;
  /** The four bytes before an address, the last one highest. */
  wordBefore(address: number): number | undefined;
}

/** Whether a word ends with an instruction that calls a function. */
const ENDS_WITH_CALL: Record<Processor, (word: number, half: number) => boolean> = {
  // BL, BLX
  arm: (word, half) => (word & 0xc000f800) >>> 0 === 0xc000f000 || (half & 0xff87) === 0x4780,
  // BL, BLR
  arm64: (word) => word >>> 26 === 0x25 || word >>> 10 === 0x358fc0,
  // JAL or JALR to ra, C.JAL, C.JALR
  riscv: (word, half) =>
    (word & 0xff7) === 0x0e7 || (half & 0xe003) === 0x2001 || (half & 0xf07f) === 0x9002,
  // CALLn, CALLXn
  xtensa: (word) => ((word >>> 8) & 0xf) === 5 || ((word >>> 8) & 0xfff0cf) === 0xc0,
};

export function followsCall(code: Code, address: number): boolean {
  if (code.processor === 'riscv' && address % 2 === 1) return false;
  const word = code.wordBefore(withoutThumbBit(code, address));
  return word !== undefined && ENDS_WITH_CALL[code.processor](word, word >>> 16);
}

/** Where the function would have returned to. Nothing for a `pc`. */
export function returnAddress(code: Code, address: CodeAddress): number | undefined {
  const { role, early, printed, meant = printed } = address;
  if (role === 'pc') return undefined;
  if (code.processor === 'xtensa') return isInCall(code, address) ? meant + 3 : meant;
  if (early && !followsCall(code, meant) && followsCall(code, meant + early)) return meant + early;
  return role === 'call' ? undefined : meant;
}

/** A byte of the instruction that is meant. A return address itself may belong to the next line. */
export function instructionOf(code: Code, address: CodeAddress): number {
  const next = isInCall(code, address) ? undefined : returnAddress(code, address);
  if (next !== undefined) return withoutThumbBit(code, next) - 1;
  return withoutThumbBit(code, address.meant ?? address.printed);
}

export function hex(value: number): string {
  return `0x${value.toString(16).padStart(8, '0')}`;
}

/** Every call of Xtensa has three bytes, and ESP-IDF has already taken them off. */
function isInCall({ processor }: Code, { role }: CodeAddress): boolean {
  return processor === 'xtensa' && (role === 'call' || role === 'traced');
}

function withoutThumbBit({ processor }: Code, address: number): number {
  return processor === 'arm' ? address - (address % 2) : address;
}
