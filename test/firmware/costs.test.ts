// These are counts of cycles, instructions and bytes, so they do not depend on the machine.
import { expect, test } from 'vitest';
import * as cost from './costs';

test('on the Uno a message costs under half of printing it, and an idle poll little', async () => {
  const { cycles } = await cost.unoCycles('lens::begin(Serial); lens::poll();', [
    cost.LOG,
    'lens::poll();',
    'lens::poll();',
    `${cost.PRINT} Serial.println(text);`,
    'LENS_INFO("%f %lu", volts, uptime);',
  ]);
  const [call = NaN, sending = NaN, idle, printing = NaN, mixedCall = NaN] = cycles;
  expect(call + sending).toBeLessThan(printing / 2);
  expect(Math.max(call, mixedCall)).toBeLessThan(300);
  expect(idle).toBeLessThanOrEqual(130);
});

test('a variable holds interrupts off only briefly', async () => {
  expect((await cost.interruptsOff()).variables).toBeLessThanOrEqual(600);
});

test('on a Cortex-M4 a message takes at most 500 instructions', async () => {
  expect((await cost.cortexCosts()).block).toBeLessThanOrEqual(500);
});

test.each([
  ['AVR', [...cost.C, '-Os'], 0.9],
  ['Cortex-M0', [...cost.CPP, '-Os'], 0.9],
  ['Cortex-M4', [...cost.CPP, '-O0'], 2],
] as const)(
  'on %s with %s a call takes at most %d of the flash of printf',
  async (on, flags, most) => {
    const call = { format: cost.FORMAT, args: cost.ARGUMENTS };
    const { lens, printf } = await cost.flashForEachCall(on, [...flags], call);
    expect(lens / printf).toBeLessThanOrEqual(most);
  },
);
