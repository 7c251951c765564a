// What the Lens library costs: cycles on the simulated Uno, instructions, bytes on the wire, flash and RAM.
import * as cost from '../test/firmware/costs';
import { ARGUMENTS, FORMAT, LOG, PRINT, TEXT, type Size } from '../test/firmware/costs';
import { decodeWith } from '../test/firmware/decode';
import type { Row } from './row';

const POLL = 'lens::poll();';
const BEGIN = `lens::begin(Serial); ${POLL}`;
const INTEGERS = 'volatile int temp = -12, adc = 1023; volatile unsigned hum = 55;';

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
  const parts = [unoRows, interruptRows, cortexRows, callSizeRows, unoSizeRows, cortexSizeRows];
  const rows: Row[] = [];
  for (const part of parts) rows.push(...(await part()));
  return rows;
}

function atMost(value: number, most: number, unit: string): Omit<Row, 'work'> {
  return { measured: `${value} ${unit}`, target: `at most ${most}`, holds: value <= most };
}

async function unoRows(): Promise<Row[]> {
  const lens = await measure(BEGIN, [LOG, POLL, POLL]);
  const timed = await measure(`${BEGIN} lens::timestamps();`, [LOG, POLL]);
  const printed = await measure('', [`${PRINT} Serial.println(text);`, 'Serial.write(text, 17);']);
  const [call = NaN, sending = NaN, idle = NaN] = lens.cycles;
  const [printing = NaN, writing] = printed.cycles;
  const others = ['"%f", volts', '"%lu", uptime', '"%s", room'];
  const { cycles } = await cost.unoCycles(
    BEGIN,
    others.flatMap((it) => [`LENS_INFO(${it});`, POLL]),
  );
  return [
    {
      work: 'on the Uno, from a log call until Serial has it all',
      measured: `${call + sending} cycles`,
      baseline: `snprintf and println: ${printing}; Serial.write of 17 bytes alone: ${writing}`,
      ratio: (call + sending) / printing,
      target: 'under half',
      holds: call + sending < printing / 2,
    },
    { work: 'of that, the call itself', ...atMost(call, 299, 'cycles') },
    { work: 'the call with a timestamp', measured: `${timed.cycles[0]} cycles` },
    {
      work: 'a call with a float; a long; a string of 7 bytes',
      measured: `${cycles[0]}; ${cycles[2]}; ${cycles[4]} cycles`,
    },
    { work: 'a poll with nothing to do', ...atMost(idle, 130, 'cycles') },
    {
      work: 'that message on the wire, on any processor',
      measured: `${lens.size} bytes (${timed.size} with a timestamp)`,
      baseline: `its text: ${TEXT.length + 2} bytes`,
      target: "under cser's 19 bytes",
      holds: lens.size < 19,
    },
  ];
}

/** Also checks that the line carries the right text. */
async function measure(
  setUp: string,
  statements: string[],
): Promise<{ cycles: number[]; size: number }> {
  const { cycles, elf, sent } = await cost.unoCycles(setUp, statements);
  const [first] = decodeWith(elf, sent);
  if (!first || !('text' in first) || first.text !== TEXT) {
    throw new Error(`the sketch sent ${JSON.stringify(first)}`);
  }
  return { cycles, size: first.kind === 'message' ? first.size : 0 };
}

async function interruptRows(): Promise<Row[]> {
  const { variables, logs } = await cost.interruptsOff();
  return [
    { work: 'interrupts off on the Uno, for a variable', ...atMost(variables, 600, 'cycles') },
    { work: 'the same for the largest message', measured: `${logs} cycles` },
  ];
}

async function cortexRows(): Promise<Row[]> {
  const { block, bytes, printing } = await cost.cortexCosts();
  return [
    {
      work: 'on a Cortex-M4, from a log call until a block write has it all',
      ...atMost(block, 500, 'instructions'),
      baseline: `snprintf and writing: ${printing}`,
      ratio: block / printing,
    },
    { work: 'the same with a write for each byte', measured: `${bytes} instructions` },
  ];
}

async function callSizeRows(): Promise<Row[]> {
  const rows: Row[] = [];
  const add = async (
    processor: keyof typeof cost.PROCESSORS,
    flags: string[],
    call: cost.Call,
    most: number,
  ): Promise<void> => {
    const { lens, printf } = await cost.flashForEachCall(processor, flags, call);
    rows.push({
      work: `flash for each call of "${call.format}": ${processor}, ${flags.join(' ')}`,
      measured: `${lens} B`,
      baseline: `printf with its string: ${printf} B`,
      ratio: lens / printf,
      target: `at most ${most} times`,
      holds: lens <= most * printf,
    });
  };
  const usual = { format: FORMAT, args: ARGUMENTS };
  for (const call of [usual, { format: 'motor started', args: '' }]) {
    for (const processor of ['AVR', 'Cortex-M0', 'Cortex-M4'] as const) {
      for (const language of [cost.C, cost.CPP])
        await add(processor, [...language, '-Os'], call, 0.9);
    }
  }
  await add('Cortex-M4', [...cost.CPP, '-O0'], usual, 2);
  return rows;
}

async function unoSizeRows(): Promise<Row[]> {
  const empty = await cost.unoSize('', '', '');
  const sized = async (more: string, setUp: string, loop = LOG + POLL): Promise<Size> =>
    above(empty, await cost.unoSize(INTEGERS + more, setUp, loop));
  const logs = await sized('', 'lens::beginLogs(Serial);');
  const listening = await sized('', 'lens::begin(Serial);');
  const all = await sized(EXPORTS, 'lens::begin(Serial);');
  const shell = await sized(
    `${EXPORTS} lens::Shell shell;`,
    'shell.begin(Serial);',
    'shell.poll();',
  );
  const baseline = `above an empty sketch with Serial: ${spell(empty)}`;
  return [
    {
      work: 'logging alone on the Uno, with lens::beginLogs',
      baseline,
      ...within(logs, 1606, 253),
    },
    { work: 'the same with lens::begin, which also listens', measured: spell(listening), baseline },
    {
      work: 'logs, five methods and two variables on the Uno',
      baseline,
      ...within(all, 5438, 328),
    },
    { work: 'the shell with those exports on the Uno', measured: spell(shell), baseline },
  ];
}

async function cortexSizeRows(): Promise<Row[]> {
  const body = (attach: string): string => `${attach},
      [](void *, uint8_t byte) { PORT = byte; return true; }, nullptr);
    for (;;) { ${LOG} lens_poll(PORT); }`;
  const empty = await cost.cortexSize('', 'for (;;) PORT = PORT;');
  const logs = above(empty, await cost.cortexSize(INTEGERS, body('lens_attach_logs(&link')));
  const listening = body('lens_attach(&link, [](void *) -> int { return PORT; }');
  const all = above(empty, await cost.cortexSize(INTEGERS + EXPORTS, listening));
  return [
    { work: 'logging alone on a Cortex-M0', ...within(logs, 1667, 2772) },
    { work: 'logs, five methods and two variables on a Cortex-M0', ...within(all, 4474, 2917) },
  ];
}

function within(size: Size, flash: number, ram: number): Omit<Row, 'work'> {
  const holds = size.flash <= flash && size.ram <= ram;
  return { measured: spell(size), target: `at most ${spell({ flash, ram })}`, holds };
}

function above(base: Size, size: Size): Size {
  return { flash: size.flash - base.flash, ram: size.ram - base.ram };
}

function spell({ flash, ram }: Size): string {
  return `${flash} B of flash, ${ram} B of RAM`;
}
