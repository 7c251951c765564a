import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { llvmFrames } from '../../elf/expected-frames';
import { compile } from '../../support/compilers';
import * as dumps from './dumps';
import {
  AT_FAULT,
  buildFirmware,
  catalogWith,
  decode,
  IN_MAIN,
  IN_STEP,
  spell,
  x8,
  type Decoded,
  type Firmware,
} from './rig';

let arm: Firmware, lowArm: Firmware, riscv: Firmware, xtensa: Firmware;

beforeAll(async () => {
  [arm, lowArm, riscv, xtensa] = await Promise.all([
    buildFirmware('arm'),
    buildFirmware('arm', '-Wl,-Ttext=0x400'),
    buildFirmware('riscv'),
    buildFirmware('xtensa'),
  ]);
});

const on = (firmware: Firmware, text: string): Decoded => decode(text, catalogWith(firmware));
const levels = ({ lines }: Decoded) => [
  ...new Set(lines.filter(({ text }) => text).map(({ level }) => level)),
];

test('the expected frames are those of llvm-addr2line, and a return address itself is on another line', async () => {
  for (const { path, pc, inStep, inMain } of [arm, riscv, xtensa]) {
    const [step, main] = [inStep, inMain].map((it) => (path === arm.path ? it - 1 : it)) as [
      number,
      number,
    ];
    const all = await llvmFrames(path, [pc, step - 1, main - 1, step, main]);
    const spelled = all.map((frames) => frames.map((frame) => spell({ address: 0, ...frame })));
    expect(spelled.slice(0, 3)).toEqual([AT_FAULT, [IN_STEP], [IN_MAIN]]);
    expect(spelled.slice(3).flat()).not.toContain(IN_STEP);
    expect(spelled.slice(3).flat()).not.toContain(IN_MAIN);
  }
});

describe('ESP32', () => {
  test('a panic on Xtensa', async () => {
    const result = on(xtensa, dumps.xtensaPanic(xtensa));
    expect(result.frames).toEqual([
      [...AT_FAULT, IN_STEP],
      [...AT_FAULT, IN_STEP, IN_MAIN],
    ]);
    expect(result.crash?.frames.map(spell)).toEqual([...AT_FAULT, IN_STEP, IN_MAIN]);
    expect(result.crash?.cause).toBe(
      'StoreProhibited: a write to an invalid address (0x00000000, a null pointer)',
    );
    expect(result.notices).toEqual([]);
    expect(levels(result)).toEqual(['error']);
    const [[expected]] = (await llvmFrames(xtensa.path, [xtensa.inMain - 3])) as [object[]];
    const last = result.lines.findLast(({ frames }) => frames)?.frames?.at(-1);
    expect(last).toEqual({ address: xtensa.inMain - 3, ...expected });
  });

  test("the first entry of a backtrace is the dump's PC, though it is printed 3 early", () => {
    const first = { ...xtensa, pc: xtensa.step };
    expect(on(xtensa, dumps.xtensaPanic(first)).frames[1]?.[0]).toMatch(/^step:/);
  });

  test.each([
    ['alone', (line: string) => line],
    ['without spaces', (line: string) => line.replaceAll(' ', '')],
    ['after a time stamp', (line: string) => `12:00:01.123 -> ${line}`],
    ['wrapped', (line: string) => line.replace(/ (\S+)$/, '\n$1')],
  ])('a backtrace %s', (_, change) => {
    const { frames } = on(xtensa, change(dumps.xtensaBacktrace(xtensa)));
    expect(frames.flat().slice(-2)).toEqual([IN_STEP, IN_MAIN]);
  });

  test('the last entry of a corrupted backtrace is a guess', () => {
    const { frames } = on(xtensa, `${dumps.xtensaBacktrace(xtensa)} |<-CORRUPTED`);
    expect(frames[0]?.slice(-2)).toEqual([IN_STEP, `${IN_MAIN}?`]);
  });

  test('the other core has frames, but is not taken for the place of the crash', () => {
    const other = { ...xtensa, pc: xtensa.inMain - 3 };
    const { frames, crash } = on(
      xtensa,
      [
        "Guru Meditation Error: Core  1 panic'ed (Interrupt wdt timeout on CPU1). ",
        dumps.xtensaRegisters(xtensa),
        dumps.xtensaRegisters(other, 0),
      ].join('\n'),
    );
    expect(frames[1]).toEqual([IN_MAIN, IN_STEP]);
    expect(crash?.frames.map(spell)).toEqual([...AT_FAULT, IN_STEP]);
    expect(crash?.cause).toBe('Interrupt wdt timeout on CPU1');
  });

  test.each([
    ['Guru Meditation Error of type LoadProhibited occurred on core  0.', 'LoadProhibited: a read'],
    ['assert failed: run pump.c:9 (level < 100)', 'Assertion failed (level < 100)'],
    ['***ERROR*** A stack overflow in task pump has been detected.', 'Stack overflow in task pump'],
    ['E (5000) task_wdt: Task watchdog got triggered. The following tasks', 'Task watchdog'],
    [
      "Guru Meditation Error: Core  0 panic'ed (Unhandled debug exception). \nDebug exception reason: Stack canary watchpoint triggered (loopTask) ",
      'Stack overflow in task loopTask',
    ],
  ])('the cause after %s', (heading, cause) => {
    expect(on(xtensa, `${heading}\n\n${dumps.xtensaBacktrace(xtensa)}`).crash?.cause).toContain(
      cause,
    );
  });

  test('abort() and ESP_ERROR_CHECK name their callers, also after a short call on RISC-V', () => {
    for (const [firmware, less] of [
      [xtensa, 3],
      [riscv, 4],
    ] as const) {
      const { frames, crash } = on(
        firmware,
        [
          `ESP_ERROR_CHECK failed: esp_err_t 0x101 (ESP_ERR_NO_MEM) at 0x${x8(firmware.inMain - less)}`,
          'func: main',
          `abort() was called at PC 0x${x8(firmware.inStep - 3)} on core 0`,
        ].join('\n'),
      );
      expect(frames).toEqual([[IN_MAIN], [IN_STEP]]);
      expect(crash?.cause).toContain('ESP_ERR_NO_MEM');
    }
  });

  test('a panic on RISC-V: the stack gives guesses, and a function pointer in it gives none', () => {
    const result = on(riscv, dumps.riscvPanic(riscv));
    expect(result.frames).toEqual([[...AT_FAULT, IN_STEP], [`${IN_MAIN}?`]]);
    expect(result.crash?.cause).toBe(
      'Store access fault: a write to an invalid address (0x00000010, probably through a null pointer)',
    );
    expect(levels(result)).toEqual(['error']);
  });

  test.each([
    ['frame pointers', 0],
    ['eh_frame', 2],
  ])('a backtrace on RISC-V by %s', (_, less) => {
    const pairs = [riscv.pc, riscv.inStep - less, riscv.inMain - less].map(
      (it) => ` 0x${x8(it)}:0x3fc9a100`,
    );
    expect(on(riscv, `Backtrace:${pairs.join('')}`).frames).toEqual([
      [...AT_FAULT, IN_STEP, IN_MAIN],
    ]);
  });
});

describe('ESP8266', () => {
  const exception = () =>
    `Exception (29):\nepc1=0x${x8(xtensa.pc)} epc2=0x00000000 epc3=0x${x8(xtensa.inMain)} excvaddr=0x00001000 depc=0x00000000`;

  test('an exception', () => {
    const result = on(xtensa, dumps.esp8266(xtensa, exception()));
    expect(result.frames).toEqual([AT_FAULT, [`${IN_STEP}?`], [`${IN_MAIN}?`]]);
    expect(result.crash?.cause).toBe('StoreProhibited: a write to an invalid address (0x00001000)');
    expect(levels(result)).toEqual(['error']);
  });

  test.each([
    ['Soft WDT reset\n\nException (4):', /^Watchdog/],
    ['Abort called', /^Abort called$/],
    [
      "Panic pump.cpp:9 void run(): Assertion 'level < 100' failed.",
      /^Assertion 'level < 100' failed$/,
    ],
  ])('%s, right after another crash', (reason, cause) => {
    const text = [exception(), reason].map((it) => dumps.esp8266(xtensa, it)).join('\n');
    const { crash } = on(xtensa, text);
    expect(crash?.cause).toMatch(cause);
    expect(crash?.frames.map(spell)).toEqual([`${IN_STEP}?`, `${IN_MAIN}?`]);
  });

  test('the last failed allocation has a frame, and is not the place of the crash', () => {
    const tail = `<<<stack<<<\n\nlast failed alloc call: ${x8(xtensa.inStep).toUpperCase()}(512)`;
    const { frames, crash } = on(
      xtensa,
      dumps.esp8266(xtensa, 'Abort called').replace('<<<stack<<<', tail),
    );
    expect(frames.at(-1)).toEqual([IN_STEP]);
    expect(crash?.frames.map(spell)).not.toContain(IN_STEP);
  });
});

describe('Cortex-M', () => {
  test('Mbed', () => {
    const result = on(arm, dumps.mbedFault(arm));
    expect(result.frames).toEqual([[IN_STEP], AT_FAULT, AT_FAULT]);
    expect(result.crash?.frames.map(spell)).toEqual([...AT_FAULT, IN_STEP]);
    expect(result.crash?.cause).toBe('Hard fault: an access to an invalid address (0x60000000)');
    expect(levels(result)).toEqual(['error']);
  });

  test("Mbed's error without a fault", () => {
    const { frames, crash } = on(
      arm,
      `++ MbedOS Error Info ++\nError Message: I2C error\nLocation: 0x${arm.inStep.toString(16)}`,
    );
    expect([frames, crash?.cause]).toEqual([[[IN_STEP]], 'I2C error']);
  });

  test('Teensy', () => {
    const result = on(lowArm, dumps.teensy(lowArm));
    expect(result.frames).toEqual([AT_FAULT]);
    expect(result.crash?.cause).toBe(
      'Fault: an access to a protected address (0x00000000, a null pointer)',
    );
    expect(levels(result)).toEqual(['error']);
  });

  test.each([1, 4])('CmBacktrace that takes %d off a return address', (less) => {
    const { frames, crash } = on(arm, dumps.cmBacktrace(arm, less));
    expect(frames).toEqual([
      [...AT_FAULT, IN_STEP],
      [...AT_FAULT, IN_STEP, `${IN_MAIN}?`],
    ]);
    expect(crash?.cause).toBe('Bus fault: an access to an invalid address (0x60000000)');
  });

  test.each([
    '[Hard fault handler - all numbers in hex]\nR0 = 0\nR12 = %m\nLR [R14] = %l  subroutine call return address\nPC [R15] = %p  program counter',
    'HardFault!\nlr=%l pc=%p',
    '*** HARD FAULT ***\nR14 (LR): 0x%L\nR15 (PC): 0x%P',
    '[ERROR] fault: stacked_lr = 0x%L, stacked_pc = 0x%P',
    'In Hard Fault Handler\nLR = 0xFFFFFFF9\nSCB->HFSR = 0x40000000\n  lr   0x%L\n  pc   0x%P',
    'r0=0 r1=%m r2=0 r3=0 r12=0 lr=%l pc=%p psr=61000000',
    'HardFault at pc=%p, lr=%l',
    '12:00:01.123 -> [HardFault]\n- Stack frame:\n LR  = %l\n PC  = %p\n LR/EXC_RETURN= fffffff9',
    'PC: 0x%P LR: 0x%L',
    'LR = 0x%L\nPC = 0x%P',
  ])('home-made: %j', (shape) => {
    for (const firmware of [arm, lowArm]) {
      const { pc, inStep, inMain } = firmware;
      const values = {
        p: pc.toString(16),
        l: inStep.toString(16),
        m: inMain.toString(16),
        P: x8(pc),
        L: x8(inStep),
      };
      const dump = shape.replace(/%(\w)/g, (_, key: keyof typeof values) => values[key]);
      const { frames, crash } = on(firmware, dump);
      expect(frames.flat().sort()).toEqual([...AT_FAULT, IN_STEP].sort());
      expect(crash?.frames.map(spell)).toEqual([...AT_FAULT, IN_STEP]);
      expect(decode(`${dump}\n${dump}`).notices).toHaveLength(2);
    }
  });

  test.each([
    ['CFSR=0x02000000', 'Hard fault: a division by zero'],
    [
      'CFSR=0x00008200 MMFAR=0x00000004 BFAR=0x30000000',
      'Hard fault: an access to an invalid address (0x30000000)',
    ],
    [
      'CFSR=0x00000400 BFAR=0xe000ed38',
      'Hard fault: a write to an invalid address, at or shortly before this place',
    ],
    ['CFSR=0x01010000', 'Hard fault: an invalid instruction; an access to an unaligned address'],
    ['CFSR=0x00000000 HFSR=0x80000000', 'Hard fault: a breakpoint with no debugger'],
  ])('the cause for %s', (registers, cause) => {
    expect(on(arm, `HardFault\nPC=0x${x8(arm.pc)}\n${registers}`).crash?.cause).toBe(cause);
  });

  test.each(['20001f10: %s', 'Stack:\n%s', 'Backtrace: %s'])(
    'only odd words of a stack are guesses: %j',
    (shape) => {
      const words = [arm.pc, arm.inMain, 0x20000400].map((it) => `0x${x8(it)}`).join(' ');
      const { frames } = on(arm, `HardFault\nPC=0x${x8(arm.pc)}\n${shape.replace('%s', words)}`);
      expect(frames).toEqual([AT_FAULT, [`${IN_MAIN}?`]]);
    },
  );
});

test('a home-made dump on RISC-V', () => {
  const dump = `HardFault_Handler\nmepc  :${x8(riscv.pc)}\nmcause:00000007\nmtval :10000000`;
  const { frames, crash } = on(riscv, dump);
  expect(frames).toEqual([AT_FAULT]);
  expect(crash?.cause).toBe('Store access fault: a write to an invalid address (0x10000000)');
});

test('a fault of something else before a dump does not name it', () => {
  expect(on(arm, `I2C bus fault\nHardFault\nPC=${x8(arm.pc)}`).crash?.cause).toBe('Hard fault');
});

describe('Zephyr', () => {
  const FOLDER = 'test/recordings/zephyr/fault';
  type Code = { address: string; lookUp?: string; function?: string; line?: number };
  const expected = JSON.parse(readFileSync(`${FOLDER}/expected.json`, 'utf8')) as Record<
    string,
    { code: Code[] }
  >;

  test.each([
    ['divide-by-zero.bin', 'Usage fault: a division by zero'],
    ['null-call.bin', 'Usage fault: a call through a null pointer'],
    ['assert.bin', 'Assertion failed [level < 100]'],
    ['oops.bin', 'Kernel oops'],
    ['in-interrupt.bin', 'Usage fault: an invalid instruction'],
  ])('%s', async (name, cause) => {
    // The recording has no ELF file. This one is all code, and has each function at just one address.
    const code = expected[name]!.code.filter(({ lookUp }) => lookUp);
    const functions = code
      .map((it) => ({ start: Number(it.lookUp) & ~1, name: it.function }))
      .sort((a, b) => a.start - b.start)
      .map(({ start, name }) => `.org ${start}\n${name}: nop\nafter_${name}:`);
    const { elf } = await compile('arm-none-eabi-gcc', {
      files: { 'code.S': `.thumb\nstart:\n${functions.join('\n')}\n.org 0x8000\n` },
      flags: ['-nostdlib', '-Wl,-Ttext=0,-e,0'],
    });
    const capture = readFileSync(`${FOLDER}/${name}`);
    const { lines, crash } = decode(capture, catalogWith({ ...arm, content: readFileSync(elf) }));
    const found = lines.flatMap(({ frames = [] }) => frames).reverse();
    expect(found).toEqual(
      code.map((it) => ({ address: Number(it.address), function: it.function })),
    );
    expect(crash?.cause).toBe(cause);
    expect(decode(capture).notices).toEqual([expect.stringContaining('no ELF file')]);
  });

  const logged = (text: string) => text.replace(/^/gm, '[00:00:01.000,000] <err> os: ');

  test('on RISC-V', () => {
    const { frames, crash } = on(
      riscv,
      logged(`\
 mcause: 7, Store/AMO access fault
  mtval: 0
     a0: ${x8(riscv.inMain)}    t0: 00000000
     ra: ${x8(riscv.inStep)}
   mepc: ${x8(riscv.pc)}
call trace:
      0: sp: 80008a10 ra: ${x8(riscv.pc)}
      1: sp: 80008a20 ra: ${x8(riscv.inMain)}`),
    );
    expect(frames).toEqual([[IN_STEP], AT_FAULT, AT_FAULT, [IN_MAIN]]);
    expect(crash?.cause).toBe(
      'Store access fault: a write to an invalid address (0x00000000, a null pointer)',
    );
  });

  test('on Xtensa', () => {
    const { frames, crash } = on(
      xtensa,
      logged(`\
 ** FATAL EXCEPTION
 ** CPU 0 EXCCAUSE 29 (store prohibited)
 **  PC 0x${x8(xtensa.pc)} VADDR 0x8000
 **  A0 0x${x8(xtensa.inStep + 0x40000000)}  SP 0x3ffe5e40  A2 0x${x8(xtensa.inMain)}  A3 0`),
    );
    expect(frames).toEqual([AT_FAULT, [IN_STEP]]);
    expect(crash?.cause).toBe('StoreProhibited: a write to an invalid address (0x00008000)');
  });
});

test('a time stamp before each line, as in a dump copied from another monitor, changes nothing', () => {
  const exception = `Exception (29):\nepc1=0x${x8(xtensa.pc)} excvaddr=0x00001000`;
  for (const [firmware, dump] of [
    [xtensa, dumps.xtensaPanic(xtensa)],
    [xtensa, dumps.esp8266(xtensa, exception)],
    [riscv, dumps.riscvPanic(riscv)],
    [arm, dumps.mbedFault(arm)],
    [arm, dumps.teensy(arm)],
    [arm, dumps.cmBacktrace(arm, 1)],
  ] as const) {
    const { frames, crash } = on(firmware, dump);
    for (const stamp of ['12:00:01.123 -> ', '[12:00:01]', '12:00:01.123 ']) {
      const stamped = on(firmware, dump.replace(/^/gm, stamp));
      expect([stamped.frames, stamped.crash]).toEqual([frames, crash]);
    }
  }
});

describe('ordinary lines', () => {
  const ORDINARY = [
    'entry 0x%P',
    'I (310) esp_image: segment 0: paddr=00010020 vaddr=%P size=0a1b4h',
    'handler at 0x%P, default 0x%L',
    'Saved PC:0x%P',
    '3ffffe10:  %P %L 00000000 00000000',
    '%P %L',
    'pc=%p lr=%l',
    'R1=100 R2=220 R3=470\npc=%p',
    'I2C bus fault\nbytes from PC: %p',
    'hard fault count: 0\npc=%p',
    'hard fault handler installed\npc=%p',
    'Stack memory: 1024 bytes free',
    'Connected to PC: 192.168.1.4',
    'Location: 0x%P',
    'Fatal exception:0 flag:6 (EXT_SYS_RST) epc1:0x00000000 epc2:0x00000000 epc3:0x00000000 excvaddr:0x00000000',
    'No Crash Data To Report',
    'the stack has 0x%P bytes',
  ];
  const filled = (shape: string, { pc, inStep }: Firmware) =>
    shape
      .replaceAll('%P', x8(pc))
      .replaceAll('%L', x8(inStep))
      .replace('%p', '410')
      .replace('%l', '421');

  test.each(ORDINARY)('%j is left alone', (shape) => {
    for (const firmware of [arm, lowArm, xtensa, riscv]) {
      const { frames, notices, crash, lines } = on(firmware, filled(shape, firmware));
      expect([frames, notices, crash]).toEqual([[], [], undefined]);
      expect(lines.map(({ level }) => level)).not.toContain('error');
    }
  });

  test('also right after a dump that has no last line', () => {
    const dump = `HardFault\nLR=0x${x8(lowArm.inStep)}\nPC=0x${x8(lowArm.pc)}`;
    for (const after of [
      'lr=421',
      'pc=410',
      't1=20',
      'motor fault cleared',
      `value 0x${x8(lowArm.pc)}`,
    ]) {
      expect(on(lowArm, `${dump}\n${after}`).lines.at(-1)).not.toHaveProperty('frames');
      expect(on(lowArm, `${dump}\n${after}`).lines.at(-1)?.level).toBeUndefined();
    }
  });

  test('a dump that is cut off ends after a few lines', () => {
    const { lines } = on(
      xtensa,
      `Exception (28):\n${'tick\n'.repeat(20)}3fffff80:  ${x8(xtensa.inStep)}`,
    );
    expect(lines.at(-1)).not.toHaveProperty('frames');
    expect(lines.at(-2)?.level).toBeUndefined();
  });

  test('a lone PC with a whole address has frames, but is no crash', () => {
    const { frames, crash, lines } = on(arm, `PC = 0x${x8(arm.pc)}`);
    expect([frames, crash, lines[0]?.level]).toEqual([[AT_FAULT], undefined, undefined]);
  });
});
