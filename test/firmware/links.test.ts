// Polling, pacing and several links, cycle by cycle on the simulated Uno.
import { expect, test } from 'vitest';
import { CLOCK_HZ } from '../../src/transport/simulator/uno';
import { buildSketch } from '../support/compilers';
import { STRICT } from '../support/lens-device';
import { until } from '../support/until';
import { newUno, onUno, Rig } from './rig';

/** The registers GPIOR0 and GPIOR1, which these sketches use as a second port. */
const [DATA, STATUS] = [0x3e, 0x4a];
const [HAS_INPUT, TAKES_OUTPUT] = [1, 2];

const SKETCH = `#include <SerialLens.h>
  lens_link second;
  uint16_t total;
  LENS_EXPORT_AS("add", [](uint8_t more) { lens::poll(); return total += more; });
  bool flood;
  LENS_VARIABLE(flood);
  LENS_EXPORT_AS("note", [](const char *text) { LENS_INFO("%s %s %s", text, text, text); });
  ISR(TIMER0_COMPA_vect) {
    static uint16_t number;
    if (flood) { number++; LENS_INFO("tick %u %u", number, (uint16_t)~number); }
  }
  void setup() {
    Serial.begin(115200);
    lens::begin(Serial);
    lens_attach(&second, [](void *) -> int { return GPIOR1 & ${HAS_INPUT} ? GPIOR0 : -1; },
      [](void *, uint8_t byte) -> bool {
        if (!(GPIOR1 & ${TAKES_OUTPUT})) return false;
        GPIOR0 = byte;
        return true;
      }, nullptr);
    TIMSK0 |= _BV(OCIE0A);
  }
  void loop() {
    if (flood) LENS_INFO("main %s", "loop");
    lens::poll();
  }`;

const built = buildSketch({ files: { 'two.ino': SKETCH }, libraries: ['firmware'], flags: STRICT });

async function connectBoth() {
  const { elf } = await built;
  const uno = await newUno(elf);
  const port = { stalled: false, input: [] as number[] };
  const second = new Rig(elf, (receive) => {
    const { readHooks, writeHooks } = uno.cpu;
    readHooks[DATA] = () => port.input.shift() ?? 0;
    readHooks[STATUS] = () =>
      (port.input.length ? HAS_INPUT : 0) | (port.stalled ? 0 : TAKES_OUTPUT);
    writeHooks[DATA] = (byte) => receive(Uint8Array.of(byte));
    return (bytes) => port.input.push(...bytes);
  });
  const first = new Rig(elf, onUno(uno));
  await Promise.all([first.remote.discover(), second.remote.discover()]);
  return { first, second, port };
}

test('answers each link on its own, and logs to both', async () => {
  const { first, second } = await connectBoth();
  const calls = [first, second].flatMap(({ remote }) =>
    [1, 1, 1].map((it) => remote.call('add', [it])),
  );
  expect((await Promise.all(calls)).sort()).toEqual([1, 2, 3, 4, 5, 6]);
  await second.remote.subscribe('flood', 1);
  await first.remote.call('note', ['abcdefghijkl']);
  for (const rig of [first, second]) await rig.logged('abcdefghijkl abcdefghijkl abcdefghijkl');
  expect([first.of('value').length > 0, second.of('value').length > 0]).toEqual([false, true]);
});

test('a stalled link holds up neither the calls nor, for long, the logs of the other', async () => {
  const { first, second, port } = await connectBoth();
  port.stalled = true;
  for (const word of ['a', 'b', 'c']) {
    await first.remote.call('note', [word]);
    await first.logged(`${word} ${word} ${word}`);
  }
  port.stalled = false;
  await second.remote.call('note', ['d']);
  await second.logged('d d d');
  expect(second.of('loss')).not.toEqual([]);
  expect(first.of('loss')).toEqual([]);
});

test('cuts strings that are too long for the buffer, and marks them', async () => {
  const { first } = await connectBoth();
  await first.remote.call('note', ['x'.repeat(30)]);
  await first.logged(
    ['x'.repeat(13), 'x'.repeat(13), 'x'.repeat(14)].map((it) => `${it}…`).join(' '),
  );
  expect(first.of('loss')).toEqual([]);
});

test('logs from an interrupt and from the main loop at once', async () => {
  const { first } = await connectBoth();
  await first.remote.set('flood', true);
  const ticks = () => first.of('message').filter(({ text }) => text !== 'main loop');
  await until('ticks', () => ticks().length >= 20);
  for (const { args } of ticks()) expect(Number(args[0]) + Number(args[1])).toBe(0xffff);
  expect(first.of('unknown')).toEqual([]);
});

test('a poll never waits for a slow Serial', async () => {
  const sketch = `#include <SerialLens.h>
    void setup() { Serial.begin(1200); lens::beginLogs(Serial); }
    void loop() { LENS_INFO("%lu %s", micros(), "\\xf5\\xf6\\xf7"); lens::poll(); GPIOR0 = 0; }`;
  const { elf } = await buildSketch({ files: { 'slow.ino': sketch }, libraries: ['firmware'] });
  const uno = await newUno(elf);
  let [last, longest] = [0, 0];
  uno.cpu.writeHooks[DATA] = () => {
    [last, longest] = [uno.cycles, Math.max(longest, uno.cycles - last)];
  };
  expect(uno.run(CLOCK_HZ).length).toBeGreaterThan(110);
  const cyclesPerByte = CLOCK_HZ / 120;
  expect(last).toBeGreaterThan(CLOCK_HZ - cyclesPerByte);
  expect(longest).toBeLessThan(cyclesPerByte / 5);
});
