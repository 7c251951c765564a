import type { CodeAddress, Processor } from './addresses';
import { innermostFirst, type Dump } from './dump';

export interface Register {
  name: string;
  value: number;
  /** As the line has it, with any `0x`. */
  spelling: string;
}

const NAMES = [
  '[rxats]\\d\\d?|s\\[ ?\\d+\\]|pc|lr|ra|[mp]?sp|[fgit]p|program counter|link register',
  'x?psr|(?:[abcdhu]|mm)fsr|htsr|mmf?ar|bfar|shcsr|cpuid|fpscr|exc_return|e[ls]r_eln',
  'ps|sar|epc\\d|exccause|(?:exc)?vaddr|lbeg|[ms]epc|mcause|mtval|mstatus|mhartid',
].join('|');
/** `PC : 0x400d1a2e`, `r14/lr:  0x0000045b`, `LR [R14] = 8000f65`, `BFAR Address: 0x0`, `PC 0x1a2c` */
const REGISTER = new RegExp(
  `(?<![a-z\\d]|saved )(${NAMES})[\\])]?(?: {0,4}[[(][\\w ]{1,20}[\\])]| address)?` +
    `(?:\\s{0,16}[=:]\\s{0,16}|\\s{1,16}(?=0x))((?:0x)?[\\da-f]{1,16})(?!\\w|\\.\\d)`,
  'gi',
);

const ALIASES: Record<string, string> = {
  r15: 'pc',
  'program counter': 'pc',
  r14: 'lr',
  'link register': 'lr',
  mmar: 'mmfar',
  // Teensy's spelling.
  htsr: 'hfsr',
  vaddr: 'excvaddr',
};
const PC = /^(?:pc|[ms]epc|epc1|elr_eln)$/;
const OWN_REGISTERS: [Processor, RegExp][] = [
  ['arm64', /_eln$/],
  ['xtensa', /^(?:ps|epc1|exccause|excvaddr)$/],
  ['riscv', /^(?:ra|[ms]epc|mcause)$/],
  ['arm', /^(?:lr|r\d+|x?psr|\w+fsr)$/],
];
/** From here up, Cortex-M's link register holds a code for leaving an exception. */
const EXC_RETURN = 0xff000000;
/** With so many, `pc=400` is a register and no count of something. */
const CONVINCING_COUNT = 3;

export function findRegisters(text: string): Register[] {
  return [...text.matchAll(REGISTER)].flatMap(([, word = '', spelling = '']) => {
    const [lower, value] = [word.toLowerCase(), parseInt(spelling, 16)];
    const name = ALIASES[lower] ?? lower;
    return name === 'lr' && value >= EXC_RETURN ? [] : { name, value, spelling };
  });
}

/** A dump without a heading starts where the registers start again. */
export function startAgain(registers: readonly Register[], dump: Dump): boolean {
  if (dump.isEnclosed || dump.isAside) return false;
  const [first] = dump.registers.keys();
  return registers.some(
    ({ name }) => name === first || (PC.test(name) && dump.registers.has(name)),
  );
}

/** Notes them in the dump, and gives those that are code addresses. */
export function takeRegisters(registers: readonly Register[], dump: Dump): CodeAddress[] {
  // A dump may print a register twice, as in a list of callers. A short number then is something else.
  const fresh = registers.filter((it) => !dump.registers.has(it.name) || isWide(it));
  for (const { name, value } of fresh) {
    if (!dump.isAside && !dump.registers.has(name)) dump.registers.set(name, value);
    const [processor] = OWN_REGISTERS.find(([, names]) => names.test(name)) ?? [];
    if (processor) dump.narrow([processor]);
    // Some RISC-V chips call their handler "HardFault" too.
    if (name === 'mepc' || name === 'mcause') dump.processors = ['riscv'];
  }
  const code = fresh.filter(({ name }) => PC.test(name) || name === 'lr' || name === 'ra');
  if (code.some((register) => provesCrash(register, dump))) dump.certainty = 'sure';
  return (dump.isSure ? fresh : code.filter(isAddressAlone))
    .flatMap((register) => addressIn(register, dump) ?? [])
    .sort(innermostFirst);
}

function provesCrash(register: Register, { certainty, registers }: Dump): boolean {
  if (certainty === 'named') return true;
  // Firmware may report its last crash at each start, with zeros if there was none.
  if (register.value === 0) return false;
  if (registers.size >= CONVINCING_COUNT && (isWide(register) || registers.has('r12'))) return true;
  return (
    isWide(register) && (certainty === 'hinted' || (registers.has('pc') && registers.has('lr')))
  );
}

/** As a register is printed, and a count is not. */
export function isWide({ spelling }: Register): boolean {
  return /^0x|^.{7}/i.test(spelling);
}

/** Plainly an address, though nothing around it tells of a crash. */
function isAddressAlone({ spelling }: Register): boolean {
  return /^0x.{8}$|^(?=.*[a-f]).{7,8}$/i.test(spelling);
}

function addressIn({ name, value: printed }: Register, dump: Dump): CodeAddress | undefined {
  if (PC.test(name)) {
    // After `PC`, an ESP32's `EPC1` is of some earlier exception.
    if (dump.core.pc !== undefined && name === 'epc1') return undefined;
    dump.core.pc = printed;
    return { printed, role: 'pc' };
  }
  if (name === 'lr' || name === 'ra') {
    // Zephyr's list of callers starts with the faulting instruction.
    return { printed, role: printed === dump.core.pc ? 'pc' : 'return' };
  }
  if (name !== 'a0' || !dump.is('xtensa')) return undefined;
  // The two highest bits hold the size of the register window.
  return { printed, meant: (printed & 0x3fffffff) | 0x40000000, role: 'return' };
}
