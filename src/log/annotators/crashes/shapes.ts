import type { CodeAddress, Processor } from './addresses';
import { xtensaException } from './causes';
import { ESP32, type Dump } from './dump';

/** A kind of line that an SDK prints in a crash. Rows of registers are read apart. */
export interface Shape {
  pattern: RegExp;
  /** It proves a crash on one of these. Other shapes count only inside a dump. */
  proves?: readonly Processor[];
  /** Whether it goes on with a dump that is open. By default, if that has no address yet. */
  joins?: (dump: Dump) => boolean;
  /** All lines from here on are the dump's, or no longer. */
  encloses?: boolean;
  ends?: (dump: Dump) => boolean;
  /** Of the crash, unless it has one. `$1` stands for the pattern's first group. */
  name?: string;
  read?(groups: string[], dump: Dump, text: string): CodeAddress[] | void;
}

const ARM = ['arm'] as const;
const XTENSA = ['xtensa'] as const;
const ZEPHYR = ['arm', 'arm64', 'riscv', 'xtensa'] as const;

const always = (): boolean => true;
const beforeRegisters = ({ core }: Dump): boolean => core.pc === undefined && !core.hasBacktrace;
const numberIn = (digits = ''): number => parseInt(digits, 16);

const ESP_IDF: Shape[] = [
  {
    pattern: /Guru Meditation Error(?:: Core +\d+ panic'ed \(| of type )(.+?)(?:\)| occurred)/,
    proves: ESP32,
    encloses: true,
    name: '$1',
  },
  {
    pattern: /Stack canary watchpoint triggered \((.*)\)/,
    read: ([task], dump) => void (dump.name = `Stack overflow in task ${task}`),
  },
  {
    pattern: /\*\*\*ERROR\*\*\* A stack overflow in task (.+) has been detected/,
    proves: ESP32,
    encloses: true,
    name: 'Stack overflow in task $1',
  },
  { pattern: /\bassert failed: \S+ \S+:\d+ (\(.*\))/, proves: ESP32, name: 'Assertion failed $1' },
  { pattern: /(Stack smashing protect failure|CORRUPT HEAP)[!:]/, proves: ESP32, name: '$1' },
  {
    pattern: /Task watchdog got triggered/,
    proves: ESP32,
    name: 'Task watchdog: a task ran too long without waiting',
  },
  {
    pattern: /(ESP_ERROR_CHECK failed: .*) at 0x([\da-f]{8})/,
    proves: ESP32,
    name: '$1',
    read: ([, at]) => [{ printed: numberIn(at), role: 'call', early: 4 }],
  },
  {
    pattern: /abort\(\) was called at PC 0x([\da-f]{8})/,
    proves: ESP32,
    joins: beforeRegisters,
    encloses: true,
    name: 'abort() was called',
    read: ([at]) => [{ printed: numberIn(at), role: 'call', early: 3 }],
  },
  {
    pattern: /Core +\d+ register dump:|Print CPU \d+ (?:\(current core\) )?backtrace/,
    proves: ESP32,
    joins: always,
    read: (_, dump) => dump.beginCore(),
  },
  {
    pattern: /Backtrace: ?0x[\da-f]{1,8}:0x/i,
    proves: ESP32,
    joins: ({ core }) => !core.hasBacktrace,
    read: backtrace,
  },
  // The rest of a backtrace that a terminal has wrapped.
  { pattern: /0x[\da-f]{8}:0x[\da-f]{8}/i, read: backtrace },
  { pattern: /Stack memory:\s*$/, proves: ['riscv'], joins: always },
  // Instructions, which would pass for a row of the stack.
  { pattern: /Memory dump at 0x/ },
  { pattern: /Rebooting\.\.\.|CPU halted\./, ends: always },
];

const ESP8266: Shape[] = [
  {
    pattern: /Exception \((\d+)\):\s*$|Fatal exception \(?(\d+)(?:\):|\(\w+\):)/,
    proves: XTENSA,
    // The SDK and then the Arduino core may each report it.
    joins: (dump) => !dump.hasStackHeading && dump.is('xtensa'),
    encloses: true,
    read: ([code, other], dump) => void (dump.name ??= xtensaException(Number(code ?? other))),
  },
  {
    pattern: /Soft WDT reset/,
    proves: XTENSA,
    name: 'Watchdog: the code ran too long without yield() or delay()',
  },
  {
    pattern: /CUT HERE FOR EXCEPTION DECODER/,
    proves: XTENSA,
    joins: always,
    ends: (dump) => dump.hasStackHeading,
  },
  {
    pattern: /(Abort called|Stack (?:overflow|smashing) detected|Unhandled C\+\+ exception.*)/,
    name: '$1',
  },
  { pattern: /Panic \S+:\d+ .*?(Assertion .* failed)/, name: '$1' },
  { pattern: /Panic \S+:\d+ /, name: 'panic() was called' },
  {
    pattern: />>>stack>>>/,
    proves: XTENSA,
    joins: (dump) => !dump.hasStackHeading,
    encloses: true,
    read: (_, dump) => void (dump.hasStackHeading = true),
  },
  { pattern: /sp: [\da-f]{8} end: / },
  { pattern: /<<<stack<<</, encloses: false },
  {
    pattern: /last failed alloc call(?:er)?: (?:0x)?([\da-f]{8})/i,
    read([at], dump) {
      // The firmware may have coped with that failure, so it is not taken for the crash's place.
      dump.isAside = true;
      return [{ printed: numberIn(at), role: 'return' }];
    },
  },
];

const ZEPHYR_OS: Shape[] = [
  {
    pattern: /\*{5} (USAGE|BUS|MPU|HARD|SECURE) FAULT \*{5}/,
    proves: ARM,
    // A hard fault is followed by the fault that led to it.
    read: ([kind = ''], dump) => void (dump.name = faultName(kind)),
  },
  { pattern: /ASSERTION FAIL (\[.*\] )?@ /, proves: ZEPHYR, name: 'Assertion failed $1' },
  { pattern: /mcause: \d+, (.+)/, proves: ['riscv'], name: '$1' },
  {
    pattern: /\*\* CPU \d+ EXCCAUSE (\d+)/,
    proves: XTENSA,
    read: ([code], dump) => void (dump.name = xtensaException(Number(code))),
  },
  {
    pattern: /Faulting instruction address(?: \(r15\/pc\))?(?::| =) 0x([\da-f]+)/i,
    proves: ARM,
    joins: beforeRegisters,
    read: faultingInstruction,
  },
  {
    pattern: />>> ZEPHYR FATAL ERROR \d+: (.+?)(?: on CPU \d+)?\s*$/,
    read([reason], dump) {
      if (reason === 'Stack overflow') dump.name = reason;
      else if (reason !== 'Unknown error') dump.name ??= reason;
    },
  },
  { pattern: /Halting system|Resetting system/, ends: always },
];

const MBED: Shape[] = [
  { pattern: /\+\+ MbedOS Fault Handler \+\+/, proves: ARM, encloses: true },
  {
    pattern: /\+\+ MbedOS Error Info \+\+/,
    proves: ARM,
    joins: (dump) => dump.isEnclosed,
    encloses: true,
  },
  { pattern: /Error Message: (.+)/, name: '$1' },
  {
    pattern: /Location: 0x([\da-f]+)/i,
    // After a fault it may be the faulting instruction; a return address is odd.
    read: ([at]) => [{ printed: numberIn(at), role: numberIn(at) % 2 ? 'return' : 'pc' }],
  },
  { pattern: /-- MbedOS Error Info --/, ends: always },
];

const TEENSY: Shape[] = [
  { pattern: /CrashReport:\s*$/, proves: ARM, encloses: true },
  {
    pattern: /Code was executing from address 0x([\da-f]+)/i,
    proves: ARM,
    read: faultingInstruction,
  },
  { pattern: /Temperature inside the chip was/, encloses: false },
  { pattern: /Reboot was caused by/, ends: always },
];

const CM_BACKTRACE: Shape[] = [
  { pattern: /Fault on (?:thread|interrupt or bare metal)|发生错误异常/, proves: ARM },
  {
    pattern: /Assert on (?:thread|interrupt or bare metal)|发生断言/,
    proves: ARM,
    name: 'Assertion failed',
  },
  // The call stack at the end has the code addresses among these.
  { pattern: /addr: [\da-f]{8} +data: [\da-f]{8}/ },
  {
    pattern: /addr2line -e .{1,200} -(?:a -f|afpiC)((?: [\da-f]{8})+)/,
    proves: ARM,
    joins: always,
    ends: always,
    read: callStack,
  },
];

const ANY: Shape[] = [
  {
    pattern:
      /(?:Accessed Address:|FAR Address:|fault occurred address is|错误的地址：) ?(?:0x)?([\da-f]+)/i,
    read: ([at], dump) => void (dump.dataAddress = numberIn(at)),
  },
  {
    pattern: /\b(?:0x)?[\da-f]{8}:((?: {1,4}(?:0x)?[\da-f]{8}\b)+)/i,
    read: ([words], dump) => stackWords(words, dump),
  },
  {
    pattern:
      /^\W{0,8}(?:call |raw )?(?:stack|backtrace|trace)(?: dump| trace| contents)?\W{0,8}?((?:[\s,]+(?:0x)?[\da-f]{8}\b)*)\W*$/i,
    read([words], dump) {
      dump.hasStackHeading = true;
      return stackWords(words, dump);
    },
  },
  {
    pattern:
      /^\s*(?:(?:#|\[|sp ?\+) ?\w{1,5}\]? ?[:=]? +|\d{1,3}: +)?((?:(?:0x)?[\da-f]{8}\b[\s,]*)+)$/i,
    read: ([words], dump) => (dump.hasStackHeading ? stackWords(words, dump) : []),
  },
];

export const SHAPES: readonly Shape[] = [
  ESP_IDF,
  ESP8266,
  ZEPHYR_OS,
  MBED,
  TEENSY,
  CM_BACKTRACE,
  ANY,
].flat();

/** `kind` is the word before "fault". */
export function faultName(kind: string): string {
  if (/^(?:mem|mpu)/i.test(kind)) return 'Memory protection fault';
  return `${kind.charAt(0).toUpperCase()}${kind.slice(1).toLowerCase()} fault`;
}

function faultingInstruction([at]: string[], dump: Dump): CodeAddress[] {
  return [{ printed: (dump.core.pc = numberIn(at)), role: 'pc' }];
}

/** Pairs of PC and SP. Some builds leave out the space between two pairs. */
function backtrace(_: string[], { core }: Dump, text: string): CodeAddress[] {
  const addresses = [...text.matchAll(/0x([\da-f]{1,8}):0x/gi)].map(
    ([, at], index): CodeAddress => {
      const printed = numberIn(at);
      if (index > 0 || core.hasBacktrace) return { printed, role: 'traced', early: 2 };
      // Xtensa takes 3 off the first too, though that is no return address.
      return { printed, role: 'pc', meant: printed + 3 === core.pc ? core.pc : printed };
    },
  );
  core.hasBacktrace = true;
  const last = addresses.at(-1);
  if (last && addresses.length > 1 && text.includes('|<-CORRUPTED')) last.guess = true;
  return addresses;
}

function stackWords(words = '', dump: Dump): CodeAddress[] {
  return (words.match(/[\da-f]{8}\b/gi) ?? [])
    .map((word): CodeAddress => ({ printed: numberIn(word), role: 'stack' }))
    .filter(({ printed }) => printed !== 0 && (printed % 2 === 1 || !dump.is('arm')));
}

/** After a fault, PC and LR come first. CmBacktrace picks the others from the raw stack. */
function callStack([words = '']: string[], { core, registers, name }: Dump): CodeAddress[] {
  const all = words.trim().split(' ').map(numberIn);
  const startsWithPc = core.pc === undefined ? name === undefined : all[0] === core.pc;
  const link = registers.get('lr') ?? NaN;
  return all.map((printed, index): CodeAddress => {
    if (index === 0 && startsWithPc) return { printed, role: 'pc' };
    // It takes 1 off a return address, and its early versions 4.
    const isLink = index === 1 && startsWithPc && [0, 1, 4].includes(link - printed);
    return isLink ? { printed, meant: link, role: 'return' } : { printed, role: 'stack', early: 4 };
  });
}
