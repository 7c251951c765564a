import { hex } from './addresses';
import type { Dump } from './dump';

/** Its name, what it means, and whether a register holds the data address. */
type Exception = [name: string, words: string, hasAddress?: true];

const BAD_JUMP = 'a jump to an address that holds no code';
const BAD_INSTRUCTION = 'an invalid instruction';
const BAD_READ = 'a read from an invalid address';
const BAD_WRITE = 'a write to an invalid address';
const UNALIGNED = 'an access to an unaligned address';

/** By EXCCAUSE. */
const XTENSA: Record<number, Exception> = {
  0: ['IllegalInstruction', BAD_INSTRUCTION],
  2: ['InstructionFetchError', BAD_JUMP],
  3: ['LoadStoreError', 'an access that this memory does not allow', true],
  6: ['IntegerDivideByZero', 'a division by zero'],
  9: ['LoadStoreAlignment', UNALIGNED, true],
  20: ['InstrFetchProhibited', BAD_JUMP],
  28: ['LoadProhibited', BAD_READ, true],
  29: ['StoreProhibited', BAD_WRITE, true],
};

/** By MCAUSE. */
const RISCV: Record<number, Exception> = {
  0: ['Instruction address misaligned', 'a jump to an unaligned address'],
  1: ['Instruction access fault', BAD_JUMP],
  2: ['Illegal instruction', BAD_INSTRUCTION],
  3: ['Breakpoint', 'a breakpoint or trap instruction'],
  4: ['Load address misaligned', UNALIGNED, true],
  5: ['Load access fault', BAD_READ, true],
  6: ['Store address misaligned', UNALIGNED, true],
  7: ['Store access fault', BAD_WRITE, true],
};

/** The bits of Cortex-M's CFSR, with the words that Zephyr and CmBacktrace have for them. */
const STATUS_BITS: [bit: number, words: string, spelled?: RegExp][] = [
  [
    0,
    'a jump to memory that may not be executed',
    /(?<!bus fault is caused by )instruction access violation/i,
  ],
  [1, 'an access to a protected address', /(?<!precise )data access violation/i],
  [3, 'the stack was invalid on leaving an interrupt', /unstacking error/i],
  [4, 'the stack overflowed or is invalid', /\bstacking error/i],
  [5, 'the stack had no room for the floating-point registers', /lazy state/i],
  [8, BAD_JUMP, /instruction bus error|bus fault is caused by instruction/i],
  [9, 'an access to an invalid address', /\bprecise data/i],
  [10, 'a write to an invalid address, at or shortly before this place', /imprecise data/i],
  [11, 'the stack was invalid on leaving an interrupt'],
  [12, 'the stack overflowed or is invalid'],
  [13, 'the stack had no room for the floating-point registers'],
  [16, BAD_INSTRUCTION, /undefined instruction|未定义指令/i],
  [17, 'a jump through an invalid function pointer', /use of the EPSR|invalid state|ARM 状态/i],
  [18, 'an invalid return from an interrupt', /EXC_RETURN (?:into|number)/],
  [19, 'a floating-point instruction while the FPU is off', /coprocessor instruction/i],
  [20, 'the stack overflowed', /stack overflow \(/i],
  [24, UNALIGNED, /unaligned (?:memory )?access|非对齐访问/i],
  [25, 'a division by zero', /divi(?:de|sion) by zero|除 0 操作/i],
];
const ADDRESS_IS_VALID = { mmfar: 1 << 7, bfar: 1 << 15 };
const HARD_FAULT_BITS: [bit: number, words: string][] = [
  [1, 'the vector table could not be read'],
  [31, 'a breakpoint with no debugger'],
];
/** A member of a structure or array behind a null pointer lies this low. */
const NEAR_NULL = 0x400;

export function xtensaException(code: number): string {
  return XTENSA[code]?.[0] ?? `Exception ${code}`;
}

/** The bits of CFSR that a line gives in words. */
export function spelledStatus(text: string): number {
  return STATUS_BITS.reduce((all, [bit, , it]) => (it?.test(text) ? all | (1 << bit) : all), 0);
}

/** As in "LoadProhibited: a read from an invalid address (0x00000000, a null pointer)". */
export function describeCause(dump: Dump): string {
  const { name = 'Crash', words, address } = dump.is('arm') ? armCause(dump) : exceptionCause(dump);
  const isNullCall = dump.addresses.some(({ role, printed }) => role === 'pc' && printed === 0);
  if (isNullCall) return `${name}: a call through a null pointer`;
  const what = words ? `${name}: ${words}` : name;
  if (address === undefined) return what;
  const hint = address === 0 ? ', a null pointer' : ', probably through a null pointer';
  return `${what} (${hex(address)}${address < NEAR_NULL ? hint : ''})`;
}

interface Cause {
  name?: string;
  words?: string;
  address?: number;
}

function exceptionCause({ name, registers }: Dump): Cause {
  // ESP-IDF puts reasons of its own, such as a watchdog, into the low values of EXCCAUSE.
  const code = registers.get('exccause') ?? 0;
  const byCode = RISCV[registers.get('mcause') ?? -1] ?? (code > 8 ? XTENSA[code] : undefined);
  const plain = name?.replace('/AMO', '').toLowerCase();
  const known = [...Object.values(XTENSA), ...Object.values(RISCV)];
  const exception =
    name && name !== 'Hard fault' ? known.find(([it]) => it.toLowerCase() === plain) : byCode;
  if (!exception) return { name };
  const address = exception[2] && (registers.get('excvaddr') ?? registers.get('mtval'));
  return { name: exception[0], words: exception[1], address };
}

function armCause({ name, registers, spelledStatus, dataAddress }: Dump): Cause {
  const read = (register: string): number => registers.get(register) ?? 0;
  const parts = read('mmfsr') | (read('bfsr') << 8) | (read('ufsr') << 16);
  const status = (registers.get('cfsr') ?? parts) || spelledStatus;
  const words = [
    ...STATUS_BITS.filter(([bit]) => status & (1 << bit)),
    ...HARD_FAULT_BITS.filter(([bit]) => read('hfsr') & (1 << bit)),
  ].map(([, text]) => text);
  const [valid = ''] = Object.entries(ADDRESS_IS_VALID).find(([, bit]) => status & bit) ?? [];
  return {
    name: name ?? (words.length > 0 ? 'Fault' : undefined),
    words: [...new Set(words)].join('; '),
    address: dataAddress ?? registers.get(valid),
  };
}
