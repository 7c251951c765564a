// What the Lens library costs: cycles on the simulated Uno, bytes on the wire, flash and RAM.
import { readFileSync } from 'node:fs';
import { Catalog } from '../src/log/catalog';
import { LogDecoder } from '../src/log/decoder';
import { LOG_FORMATS } from '../src/log/formats';
import { loadImage } from '../src/transport/simulator/image';
import { CLOCK_HZ, Uno } from '../src/transport/simulator/uno';
import { buildSketch, compile, run, type Build } from '../test/support/compilers';
import { CORTEX_M0, LENS_INCLUDE, LENS_SOURCES, program } from '../test/support/lens-device';
import type { Row } from './row';

const TEXT = 'temp=-12 hum=55 adc=1023';
const FORMAT = '"temp=%d hum=%u adc=%d"';
const VALUES = 'volatile int temp = -12, adc = 1023;\nvolatile unsigned hum = 55;';
const LOG = `LENS_INFO(${FORMAT}, temp, hum, adc);`;
/** Without them the compiler would inline the library into its only call, which real firmware lacks. */
const OTHER_LOGS = `LENS_WARN("%d", temp); LENS_WARN("%u %d", hum, adc); LENS_ERROR("%u", hum);
  LENS_DEBUG("%d %d %u", adc, temp, hum); lens::poll();`;
/** The register GPIOR0: the sketch writes to it where a measurement starts and ends. */
const MARK = 0x3e;

const EXPORTS = `
  int16_t inc(int16_t a) { return a + 1; }
  LENS_EXPORT(inc, "Add one. @a: A number. @return: a + 1.");
  int32_t add(int32_t a, int32_t b) { return a + b; }
  LENS_EXPORT(add, "Add two numbers.");
  volatile bool lit;
  void led(bool on) { lit = on; }
  LENS_EXPORT(led, "Turn the LED on or off.");
  const char *echo(const char *text) { return text; }
  LENS_EXPORT(echo, "Give the text back.");
  float reading(uint8_t pin) { if (pin > 5) LENS_FAIL("no such pin"); return 1.5f; }
  LENS_EXPORT(reading, "Read a sensor.");
  LENS_VARIABLE(temp, "The target.");
  LENS_READONLY(hum, "The humidity.");`;

export default async function firmware(): Promise<Row[]> {
  return [...(await timeRows()), ...(await unoSizeRows()), ...(await cortexSizeRows())];
}

async function timeRows(): Promise<Row[]> {
  const lens = await measure('lens::begin(Serial); lens::poll();', [LOG, 'lens::poll();']);
  const timed = await measure('lens::begin(Serial); lens::timestamps(); lens::poll();', [
    LOG,
    'lens::poll();',
    'lens::poll();',
  ]);
  const printf = await measure('static char text[32];', [
    `snprintf(text, sizeof text, ${FORMAT}, temp, hum, adc);`,
    'Serial.println(text);',
  ]);
  const [call = NaN, sending] = lens.cycles;
  const [formatting = NaN, printing] = printf.cycles;
  return [
    {
      work: 'a log call on the Uno',
      measured: `${call} cycles`,
      baseline: `snprintf: ${formatting} cycles`,
      ratio: call / formatting,
      target: 'at most 200 cycles',
      holds: call <= 200,
    },
    { work: 'the same with a timestamp', measured: `${timed.cycles[0]} cycles` },
    {
      work: "handing that message to the Uno's Serial",
      measured: `${sending} cycles`,
      baseline: `Serial.println of its text: ${printing} cycles`,
    },
    { work: 'a poll with nothing to do', measured: `${timed.cycles[2]} cycles` },
    {
      work: 'that message on the wire, on any processor',
      measured: `${lens.size} bytes (${timed.size} with a timestamp)`,
      baseline: `its text: ${TEXT.length + 2} bytes`,
      target: "under cser's 19 bytes",
      holds: lens.size < 19,
    },
  ];
}

/** Runs each statement with interrupts off, and checks that the line carries the right text. */
async function measure(
  setUp: string,
  statements: string[],
): Promise<{ cycles: number[]; size: number }> {
  const mark = 'asm volatile("out 0x1e, r1" ::: "memory");';
  const steps = ['', ...statements].map((it) => `cli(); ${mark} ${it} ${mark} sei();`);
  const { elf } = await sketch(`${VALUES}
    void setup() { Serial.begin(115200); ${setUp} Serial.flush(); ${steps.join('\n')} }
    void loop() { if (!adc) { ${OTHER_LOGS} } }`);
  const uno = new Uno(await loadImage(elf));
  const marks: number[] = [];
  uno.cpu.writeHooks[MARK] = () => void marks.push(uno.cycles);

  const seen: { text: string; size?: number }[] = [];
  const content = readFileSync(elf);
  const decoder = new LogDecoder({
    catalog: new Catalog(LOG_FORMATS.flatMap((format) => format.describeElf?.(content) ?? [])),
    emit: (event) => seen.push({ text: event.kind, ...event }),
    packet: () => {},
  });
  decoder.push(uno.run(CLOCK_HZ / 20));
  if (seen.length !== 1 || seen[0]?.text !== TEXT || marks.length !== 2 * steps.length) {
    throw new Error(`the sketch sent ${JSON.stringify(seen)}`);
  }
  const spans = steps.map((_, at) => (marks[2 * at + 1] as number) - (marks[2 * at] as number));
  return { cycles: spans.slice(1).map((it) => it - (spans[0] as number)), size: seen[0].size ?? 0 };
}

async function unoSizeRows(): Promise<Row[]> {
  const sized = async (more: string, setUp: string, loop: string): Promise<Size> => {
    const text = `${more} void setup() { Serial.begin(115200); ${setUp} } void loop() { ${loop} }`;
    return sizeOf('avr-size', await sketch(text));
  };
  const empty = await sized('', '', '');
  const linked = ['lens::begin(Serial);', `${LOG} lens::poll();`] as const;
  const logs = above(empty, await sized(VALUES, 'lens::beginLogs(Serial);', linked[1]));
  const listening = above(empty, await sized(VALUES, ...linked));
  const all = above(empty, await sized(VALUES + EXPORTS, ...linked));
  const shell = above(
    empty,
    await sized(`${VALUES + EXPORTS} lens::Shell shell;`, 'shell.begin(Serial);', 'shell.poll();'),
  );
  const baseline = `above an empty sketch with Serial: ${spell(empty)}`;
  return [
    {
      work: 'logging alone on the Uno, with lens::beginLogs',
      measured: spell(logs),
      baseline,
      target: 'at most 1.5 KB of flash',
      holds: logs.flash <= 1536,
    },
    { work: 'the same with lens::begin, which also listens', measured: spell(listening), baseline },
    {
      work: 'logs, five methods and two variables on the Uno',
      measured: spell(all),
      baseline,
      target: 'at most 5 KB of flash and 300 B of RAM',
      holds: all.flash <= 5120 && all.ram <= 300,
    },
    { work: 'the shell with those exports on the Uno', measured: spell(shell), baseline },
  ];
}

async function cortexSizeRows(): Promise<Row[]> {
  const sized = async (more: string, body: string): Promise<Size> => {
    const text = `#include <SerialLens.h>
      #define PORT (*(volatile int *)0x40002000)
      ${more}
      extern "C" void start() { static lens_link link; (void)link; ${body} }`;
    const build = await compile('arm-none-eabi-gcc', {
      files: { 'main.cpp': text },
      sources: LENS_SOURCES,
      flags: [LENS_INCLUDE, ...CORTEX_M0, '-T', program('microbit.ld')],
    });
    return sizeOf('arm-none-eabi-size', build);
  };
  const body = (attach: string): string => `${attach},
      [](void *, uint8_t byte) { PORT = byte; return true; }, nullptr);
    for (;;) { ${LOG} lens_poll(PORT); }`;
  const empty = await sized('', 'for (;;) PORT = PORT;');
  const logs = above(empty, await sized(VALUES, body('lens_attach_logs(&link')));
  const listening = body('lens_attach(&link, [](void *) -> int { return PORT; }');
  const all = above(empty, await sized(VALUES + EXPORTS, listening));
  return [
    { work: 'logging alone on a Cortex-M0', measured: spell(logs) },
    { work: 'logs, five methods and two variables on a Cortex-M0', measured: spell(all) },
  ];
}

interface Size {
  flash: number;
  ram: number;
}

function sketch(text: string): Promise<Build> {
  const files = { 'sketch.ino': `#include <SerialLens.h>\n${text}\n` };
  return buildSketch({ files, libraries: ['firmware'] });
}

async function sizeOf(tool: string, { elf }: Build): Promise<Size> {
  const [text = NaN, data = NaN, bss = NaN] = (await run(tool, [elf])).match(/\d+/g)!.map(Number);
  return { flash: text + data, ram: data + bss };
}

function above(base: Size, size: Size): Size {
  return { flash: size.flash - base.flash, ram: size.ram - base.ram };
}

function spell({ flash, ram }: Size): string {
  return `${flash} B of flash, ${ram} B of RAM`;
}
