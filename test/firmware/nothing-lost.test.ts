// The last message before a hang is the one that matters most.
import { describe, expect, test } from 'vitest';
import type { DeviceEvent } from '../../src/device/events';
import { CLOCK_HZ } from '../../src/transport/simulator/uno';
import { compile, pipeThrough } from '../support/compilers';
import { LENS_INCLUDE, LENS_SOURCES, SANITIZED, STRICT } from '../support/lens-device';
import { sketch } from './costs';
import { decodeWith, eventsOf, newUno, onUno, Rig } from './rig';

const FULL_SERIAL = `Serial.println(F("${'-'.repeat(70)}"));`;
/** The register GPIOR0. */
const MARK = 0x3e;

function build(setUp: string, more = '', baud = 115200): Promise<{ elf: string }> {
  const text = `${more}
    void setup() { Serial.begin(${baud}); lens::begin(Serial); ${setUp} }
    void loop() { lens::poll(); }`;
  return sketch(text, [...STRICT, '-DLENS_FLUSH_TRIES=2000']);
}

function shown(events: DeviceEvent[]): string[] {
  return events.map((it) => ('text' in it ? it.text : JSON.stringify(it)));
}

async function textsOf(setUp: string, more = '', seconds = 0.1): Promise<string[]> {
  return shown(await eventsOf((await build(setUp, more)).elf, seconds));
}

function numbered(count: number, text: (index: number) => string): string[] {
  return Array.from({ length: count }, (_, index) => text(index));
}

describe('a sketch that asks for nothing', () => {
  test('shows the error before a hang, and all before it', async () => {
    expect(await textsOf('LENS_INFO("probing"); LENS_ERROR("no sensor"); for (;;);')).toEqual([
      'probing',
      'no sensor',
    ]);
  });

  test('shows a burst that is larger than the buffer', async () => {
    const burst = 'for (int i = 0; i < 10; i++) LENS_INFO("sensor %d", i); LENS_ERROR("missing");';
    expect(await textsOf(burst)).toEqual([...numbered(10, (it) => `sensor ${it}`), 'missing']);
  });

  test.each([
    ['polls', 'lens::poll();'],
    ['does not poll', ''],
  ])('shows the logs of a long handler that %s', async (_, poll) => {
    const scan = `int scan() { for (int i = 0; i < 20; i++) { LENS_INFO("at %d", i); delay(10); ${poll} } return 20; }`;
    const { elf } = await build('', `${scan} LENS_EXPORT(scan);`);
    const rig = new Rig(elf, onUno(await newUno(elf)));
    await rig.remote.discover();
    expect(await rig.remote.call('scan', [])).toBe(20);
    if (poll) expect(rig.texts()).toHaveLength(20);
    await rig.logged('at 19');
    expect(rig.texts()).toEqual(numbered(20, (it) => `at ${it}`));
  });

  test('answers calls although its logs fill the port before each poll', async () => {
    const { elf } = await sketch(`int inc(int a) { return a + 1; } LENS_EXPORT(inc);
      void setup() { Serial.begin(115200); lens::begin(Serial); }
      void loop() { delay(3); for (int i = 0; i < 20; i++) LENS_ERROR("flood %d", i); lens::poll(); }`);
    const { remote } = new Rig(elf, onUno(await newUno(elf)));
    await remote.discover();
    expect(await remote.call('inc', [1])).toBe(2);
  });

  test('never waits in a log call: not for a slow Serial, nor for a stream without a buffer', async () => {
    const waiting = `struct : Stream {
        size_t write(uint8_t) { delay(10); return 1; }
        int available() { return 0; } int read() { return -1; } int peek() { return -1; }
      } slow;`;
    const calls = 'for (int i = 0; i < 30; i++) LENS_ERROR("%d", i);';
    const { elf } = await build(`${calls} lens::begin(slow); ${calls} GPIOR0 = 1;`, waiting, 1200);
    const uno = await newUno(elf);
    let hasEnded = false;
    uno.cpu.writeHooks[MARK] = () => void (hasEnded = true);
    uno.run(CLOCK_HZ / 120);
    expect(hasEnded).toBe(true);
  });

  test('leaves the port alone in an interrupt', async () => {
    const handler = 'ISR(TIMER0_COMPA_vect) { LENS_ERROR("late"); TIMSK0 = 1; }';
    const setUp = 'TIMSK0 = 3; delay(5); Serial.println("print");';
    expect(await textsOf(setUp, handler)).toEqual(['print', 'late']);
  });
});

describe('lens::flush', () => {
  test.each([
    ['', ''],
    [' with interrupts off', 'cli();'],
  ])('sends all behind a full Serial%s', async (_, off) => {
    const logs = 'for (int i = 0; i < 5; i++) LENS_INFO("step %d", i);';
    expect(await textsOf(`${FULL_SERIAL} ${off} ${logs} lens::flush(); cli(); for (;;);`)).toEqual([
      '-'.repeat(70),
      ...numbered(5, (it) => `step ${it}`),
    ]);
  });

  test('gives up on a dead port, serves the other, and then does not wait again', async () => {
    const setUp = `static lens_link dead;
      lens_attach_logs(&dead, [](void *, uint8_t) { return false; }, nullptr);
      cli(); LENS_INFO("first"); LENS_INFO("second");
      const bool flushed = lens::flush();
      sei(); lens::blocking();
      for (int i = 0; i < 20; i++) LENS_INFO("flushed=%d", flushed);
      for (;;);`;
    expect(await textsOf(setUp, '', 0.4)).toEqual([
      'first',
      'second',
      ...numbered(20, () => 'flushed=0'),
    ]);
  });

  test('takes over from a poll that a fault stopped inside a frame', async () => {
    const setUp = `static lens_link link;
      static uint8_t left = 12;
      lens_attach_logs(&link, [](void *, uint8_t byte) -> bool {
        if (left && !--left) { cli(); LENS_ERROR("fault"); lens::flush(); for (;;); }
        GPIOR0 = byte;
        return true;
      }, nullptr);
      LENS_INFO("first"); LENS_INFO("second");`;
    const { elf } = await build(setUp);
    const uno = await newUno(elf);
    const second: number[] = [];
    uno.cpu.writeHooks[MARK] = (byte) => void second.push(byte);
    const first = uno.run(CLOCK_HZ / 10);
    for (const bytes of [first, Uint8Array.from(second)]) {
      const messages = decodeWith(elf, bytes).filter(({ kind }) => kind === 'message');
      expect(shown(messages)).toEqual(['first', 'second', 'fault']);
    }
  });
});

test('with lens::blocking, 1,000 calls in a row all arrive, in order with prints', async () => {
  const calls = `lens::blocking();
    for (int i = 0; i < 1000; i++) { LENS_INFO("log %d", i); if (i % 10 == 0) Serial.println(i); }
    for (;;);`;
  const expected = numbered(1000, String).flatMap((it, i) => [
    `log ${it}`,
    ...(i % 10 ? [] : [it]),
  ]);
  expect(await textsOf(calls, '', 1.8)).toEqual(expected);
});

test("Arduino's strings are logged, and long ones are cut between characters", async () => {
  const logs = [
    'String name = "kitchen"; LENS_INFO("%s %s %s", name, name + 2, F("on"));',
    'LENS_INFO("%s|%d|%s", PSTR("stored"), 1, "ram");',
    `LENS_INFO("%s", F("${'f'.repeat(300)}"));`,
    `LENS_INFO("%s, %s", "short", "a${'é'.repeat(40)}");`,
    `LENS_INFO("%s", "${'x'.repeat(53)}");`,
    `LENS_INFO("${'%ld'.repeat(12)}"${', 1L'.repeat(12)});`,
    'static char block[60]; LENS_INFO("%s", lens_bytes(block, sizeof block));',
  ];
  expect(await textsOf(`lens::blocking(); ${logs.join('\n')}`)).toEqual([
    'kitchen kitchen2 on',
    'stored|1|ram',
    `${'f'.repeat(50)}…`,
    `short, a${'é'.repeat(21)}…`,
    'x'.repeat(53),
    '1'.repeat(12),
    `{"kind":"loss","messages":1,"reason":"the device's log buffer had no room"}`,
  ]);
});

test('a block write gets whole frames, or what is left of one, with every length and escape', async () => {
  const main = `#include <SerialLens.h>
    #include <stdio.h>
    static size_t most = 1000, writes;
    static size_t put(void *file, const uint8_t *bytes, size_t size) {
      if (!size) __builtin_trap();
      writes++;
      return fwrite(bytes, 1, size < most ? size : most, (FILE *)file);
    }
    int main(void) {
      static lens_link link;
      static char text[400];
      lens_attach_logs_block(&link, put, stdout);
      lens_poll(0);
      LENS_ERROR("at once");
      LENS_ERROR("writes: %d", (int)writes);
      lens_blocking(true);
      for (int i = 0; i < 4000; i++) {
        uint8_t bytes[100];
        for (int at = 0; at < i % 100; at++) bytes[at] = (uint8_t)(i + at * (i / 100));
        most = 1 + (size_t)i % 61;
        LENS_INFO("%s", lens_bytes(bytes, (size_t)i % 100));
      }
      lens_blocking(false);
      for (int i = 0; i < 399; i++) text[i] = 'x';
      LENS_INFO("%s %lld %s", text, -1LL, text + 300);
      return !lens_flush();
    }`;
  const { elf } = await compile('gcc', {
    files: { 'main.c': main },
    sources: LENS_SOURCES,
    flags: [LENS_INCLUDE, ...STRICT, ...SANITIZED],
  });
  const events = decodeWith(elf, await pipeThrough(elf, [], new Uint8Array()));
  const hex = (i: number): string =>
    numbered(i % 100, (at) =>
      ((i + at * Math.floor(i / 100)) & 0xff).toString(16).padStart(2, '0'),
    ).join(' ');
  expect(shown(events)).toEqual([
    'at once',
    'writes: 2',
    ...numbered(4000, hex),
    `${'x'.repeat(139)}… -1 ${'x'.repeat(99)}`,
  ]);
});
