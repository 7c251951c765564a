/* What the library costs, counted exactly: cycles on the Uno, instructions under QEMU, and bytes. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodeFrame, KIND } from '../../src/log/lens/frames';
import { OPERATION, STATUS } from '../../src/rpc/lens/packets';
import { loadImage } from '../../src/transport/simulator/image';
import { CLOCK_HZ, Uno } from '../../src/transport/simulator/uno';
import { buildSketch, compile, run, UNO, type Build } from '../support/compilers';
import { CORTEX_M0, LENS_INCLUDE, LENS_SOURCES, program } from '../support/lens-device';
import { decodeWith } from './decode';

export const TEXT = 'temp=-12 hum=55 adc=1023';
export const FORMAT = 'temp=%d hum=%u adc=%d';
export const ARGUMENTS = ', temp, hum, adc';
export const VALUES = `volatile int temp = -12, adc = 1023; volatile unsigned hum = 55;
  volatile float volts = 3.3f; volatile unsigned long uptime = 100000; char room[] = "kitchen";`;
export const LOG = `LENS_INFO("${FORMAT}"${ARGUMENTS});`;
export const PRINT = `static char text[32]; snprintf(text, sizeof text, "${FORMAT}"${ARGUMENTS});`;
/** Without them the compiler would inline the library into its only call, which real firmware lacks. */
const OTHER_LOGS = `LENS_WARN("%d", temp); LENS_WARN("%u %d", hum, adc); LENS_ERROR("%u", hum);
  LENS_DEBUG("%d %d %u", adc, temp, hum);`;
/** The register GPIOR0: a sketch writes to it where a measurement starts and ends. */
const MARK = 0x3e;
const SREG = 0x5f;

export function sketch(text: string, flags: string[] = []): Promise<Build> {
  const files = { 'sketch.ino': `#include <SerialLens.h>\n${text}\n` };
  return buildSketch({ files, libraries: ['firmware'], flags });
}

/** Runs each statement with an empty Serial and with interrupts off, so that only it is counted. */
export async function unoCycles(
  setUp: string,
  statements: string[],
): Promise<{ cycles: number[]; elf: string; sent: Uint8Array }> {
  const mark = 'asm volatile("out 0x1e, r1" ::: "memory");';
  const steps = ['', ...statements].map(
    (it) => `Serial.flush(); cli(); ${mark} ${it} ${mark} sei();`,
  );
  const { elf } = await sketch(`${VALUES}
    void setup() { Serial.begin(115200); ${setUp} ${steps.join('\n')} }
    void loop() { if (!adc) { ${OTHER_LOGS} lens::poll(); } }`);
  const uno = new Uno(await loadImage(elf));
  const marks: number[] = [];
  uno.cpu.writeHooks[MARK] = () => void marks.push(uno.cycles);
  const sent = uno.run(CLOCK_HZ / 20);
  const [empty = NaN, ...spans] = steps.map((_, at) => marks[2 * at + 1]! - marks[2 * at]!);
  return { cycles: spans.map((it) => it - empty), elf, sent };
}

const VARIABLES = {
  target: 'float target',
  words: 'int16_t words[16]',
  name: 'char name[32] = "0123456789012345678901234567890"',
  roomy: 'char roomy[200] = "0123456789012345678901234567890"',
  pairs: 'Pair pairs[16]',
  list: 'lens::Vector<uint8_t, 30> list',
  tooLong: 'int16_t tooLong[200]',
};
const ZEROS = Array<number>(32).fill(0);
const LETTERS = [...Buffer.from('x'.repeat(31)), 0];
const NEW_VALUES = [ZEROS.slice(0, 4), ZEROS, LETTERS, undefined, ZEROS, [30, ...ZEROS.slice(1)]];

/** The Uno's longest time with interrupts off, for variables and messages that fill their buffers. */
export async function interruptsOff(): Promise<{ variables: number; logs: number }> {
  const exported = Object.entries(VARIABLES).map(([name, it]) => `${it}; LENS_VARIABLE(${name});`);
  const { elf } = await sketch(`struct Pair { uint8_t a, b; }; LENS_STRUCT(Pair, a, b);
    ${exported.join('\n')}
    volatile int n = -30000;
    LENS_EXPORT_AS("text", [] { LENS_INFO("%s", "${'x'.repeat(70)}"); });
    LENS_EXPORT_AS("numbers", [] { LENS_INFO("${'%d'.repeat(12)}"${', n'.repeat(12)}); });
    void setup() { Serial.begin(115200); lens::begin(Serial); }
    void loop() { lens::poll(); }`);
  const uno = new Uno(await loadImage(elf));
  const { cpu } = uno;
  const tick = cpu.tick.bind(cpu);
  let [offSince, longest] = [Infinity, 0];
  cpu.tick = () => {
    const isOn = cpu.data[SREG]! & 0x80;
    if (isOn) longest = Math.max(longest, cpu.cycles - offSince);
    if (isOn) offSince = cpu.cycles;
    const { pc } = cpu;
    tick();
    // The core's own interrupt handlers do not count.
    if (cpu.pc !== pc) offSince = Infinity;
  };

  let id = 0;
  const output: Uint8Array[] = [];
  const request = (operation: number, ...body: number[]): void => {
    uno.send(encodeFrame(KIND.toDevice, 0, Uint8Array.of(operation, id++, 0, ...body)));
    const statuses: number[] = [];
    output.push(uno.run(CLOCK_HZ / 40));
    decodeWith(elf, Buffer.concat(output), ([status = 0]) => statuses.push(status));
    // The first is the announcement of the start.
    if (statuses[id] !== STATUS.ok && statuses[id] !== STATUS.tooLong) {
      throw new Error(`operation ${operation} on member ${body[0]} gave ${statuses.join()}`);
    }
  };
  request(OPERATION.open);
  const count = exported.length;
  longest = 0;
  for (let index = 0; index < count; index++) {
    const value = NEW_VALUES[index];
    if (value) request(OPERATION.set, index, ...value);
    request(OPERATION.get, index);
  }
  const variables = longest;
  longest = 0;
  for (const index of [count, count + 1]) request(OPERATION.call, index);
  return { variables, logs: longest };
}

const CORTEX_M4 = ['-mcpu=cortex-m4', '-mthumb'];

/** The instructions that each statement takes on a Cortex-M4, whose port is a register. */
async function cortexInstructions(statements: string[]): Promise<number[]> {
  const text = `#include <SerialLens.h>
    #include <stdio.h>
    #include <string.h>
    ${VALUES}
    volatile int port;
    __attribute__((noipa)) static void mark(void) { __asm__ volatile(""); }
    static int read_byte(void *context) { return -1; }
    __attribute__((noipa)) bool write_byte(void *context, uint8_t byte) { port = byte; return true; }
    __attribute__((noipa)) size_t write_block(void *context, const uint8_t *bytes, size_t size) {
      const uint8_t *const end = bytes + size;
      do port = *bytes++; while (bytes != end);
      return size;
    }
    void *_sbrk(int size) { return 0; }
    extern uint32_t data_load[], data_start[], data_end[], stack_top[];
    void start(void) {
      memcpy(data_start, data_load, 4 * (data_end - data_start));
      static lens_link link;
      mark(); mark(); ${statements.map((it) => `${it} mark();`).join('\n')}
      *(volatile uint32_t *)0xe000ed0c = 0x05fa0004; /* A reset, which ends QEMU. */
      for (;;) {}
    }
    __attribute__((section(".vectors"), used)) static void *const vectors[] = {stack_top, start};`;
  const { elf, folder } = await compile('arm-none-eabi-gcc', {
    files: { 'main.c': text },
    sources: LENS_SOURCES,
    flags: [
      ...[LENS_INCLUDE, ...CORTEX_M4, '-Os', '-specs=nano.specs', '-nostartfiles'],
      ...['-T', program('microbit.ld')],
    ],
  });
  const trace = join(folder, 'trace');
  await run('qemu-system-arm', [
    ...['-M', 'mps2-an386', '-nodefaults', '-display', 'none', '-no-reboot', '-kernel', elf],
    ...['-singlestep', '-d', 'exec,nochain', '-D', trace],
  ]);
  const [, empty = NaN, ...spans] = readFileSync(trace, 'utf8')
    .split(/ mark\n/)
    .map((it) => it.split('\n').length);
  return statements.map((_, at) => spans[at]! - empty);
}

/** From a log call until the port has it all, with a block or a byte function; and with snprintf. */
export async function cortexCosts(): Promise<{ block: number; bytes: number; printing: number }> {
  const [, block = NaN, , bytes = NaN, printing = NaN] = await cortexInstructions([
    'lens_attach_block(&link, read_byte, write_block, NULL); lens_poll(0);',
    `${LOG} lens_poll(0);`,
    'lens_attach(&link, read_byte, write_byte, NULL); lens_poll(0);',
    `${LOG} lens_poll(0);`,
    `static char text[32];
    write_block(NULL, (uint8_t *)text, snprintf(text, sizeof text, "${FORMAT}\\r\\n"${ARGUMENTS}));`,
  ]);
  return { block, bytes, printing };
}

export const C = ['-xc', '-std=gnu99'];
export const CPP = ['-xc++', '-std=gnu++11'];

export const PROCESSORS = {
  AVR: ['avr', ...UNO],
  'Cortex-M0': ['arm-none-eabi', '-mcpu=cortex-m0', '-mthumb'],
  'Cortex-M4': ['arm-none-eabi', ...CORTEX_M4],
} as const;

export interface Call {
  format: string;
  args: string;
}

/**
 * The bytes of flash for one call and for its printf, with the string. Each call is a function of
 * its own, so that none shares an address with another.
 */
export async function flashForEachCall(
  processor: keyof typeof PROCESSORS,
  flags: string[],
  { format, args }: Call,
): Promise<{ lens: number; printf: number }> {
  const [prefix, ...target] = PROCESSORS[processor];
  const letters = [...'abcdefgh'];
  const bytesFor = async (macro: string, end: string, count: number): Promise<number> => {
    const calls = letters
      .slice(0, count)
      .map((it) => `void ${it}(void) { ${macro}("${it}${format.slice(1)}${end}"${args}); }`);
    const text = `#include <SerialLens.h>\n#include <stdio.h>
      extern volatile int temp, adc; extern volatile unsigned hum;
      extern volatile float volts; extern char room[];\n${calls.join('\n')}`;
    const { elf } = await compile(`${prefix}-gcc`, {
      files: { 'calls.txt': text },
      flags: [LENS_INCLUDE, ...target, '-fno-exceptions', ...flags, '-c', 'calls.txt'],
    });
    return (await sizeOf(`${prefix}-size`, elf)).flash;
  };
  const each = async (macro: string, end: string): Promise<number> =>
    ((await bytesFor(macro, end, 8)) - (await bytesFor(macro, end, 4))) / 4;
  return { lens: await each('LENS_INFO', ''), printf: await each('printf', '\\n') };
}

export interface Size {
  flash: number;
  ram: number;
}

export async function sizeOf(tool: string, elf: string): Promise<Size> {
  const [text = NaN, data = NaN, bss = NaN] = (await run(tool, [elf])).match(/\d+/g)!.map(Number);
  return { flash: text + data, ram: data + bss };
}

export async function unoSize(more: string, setUp: string, loop: string): Promise<Size> {
  const text = `${more} void setup() { Serial.begin(115200); ${setUp} } void loop() { ${loop} }`;
  return sizeOf('avr-size', (await sketch(text)).elf);
}

export async function cortexSize(more: string, body: string): Promise<Size> {
  const text = `#include <SerialLens.h>
    #define PORT (*(volatile int *)0x40002000)
    ${more}
    extern "C" void start() { static lens_link link; (void)link; ${body} }`;
  const { elf } = await compile('arm-none-eabi-gcc', {
    files: { 'main.cpp': text },
    sources: LENS_SOURCES,
    flags: [LENS_INCLUDE, ...CORTEX_M0, '-T', program('microbit.ld')],
  });
  return sizeOf('arm-none-eabi-size', elf);
}
