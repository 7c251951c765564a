import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { loadImage, MAX_IMAGE_FILE_BYTES } from '../../src/transport/simulator/image';
import { openSimulator } from '../../src/transport/simulator/open';
import { CLOCK_HZ, Uno } from '../../src/transport/simulator/uno';
import { buildSketch, compile, run, UNO, type Build } from '../support/compilers';
import { seededRandom } from '../support/damage';
import { until } from '../support/until';

const ECHO = `#include <avr/eeprom.h>
  #include <avr/wdt.h>
  uint8_t EEMEM boots = 'a';
  void setup() {
    Serial.begin(115200);
    const uint8_t count = eeprom_read_byte(&boots);
    eeprom_write_byte(&boots, count + 1);
    Serial.write(count);
  }
  void loop() {
    const int byte = Serial.read();
    if (byte == 0xff) { wdt_enable(WDTO_15MS); for (;;) {} }
    if (byte >= 0) Serial.write(byte);
  }`;

const POLLING_ECHO = `#include <avr/io.h>
  int main(void) {
    UBRR0 = 8;
    for (;;) {
      /* Writing these must lose neither input nor the "data empty" flag. */
      UCSR0A = _BV(TXC0);
      UCSR0B = _BV(RXEN0) | _BV(TXEN0);
      if (UCSR0A & _BV(RXC0) && UCSR0A & _BV(UDRE0)) UDR0 = UDR0;
    }
  }`;

const TRAFFIC = Uint8Array.from({ length: 2000 }, (_, index) => (index * 7) % 255);
const SECONDS_PER_BYTE = 10 / 115_200;

let echo: Build;
let hex: string;

beforeAll(async () => {
  echo = await buildSketch({ files: { 'echo.ino': ECHO } });
  await run('avr-objcopy', ['-O', 'ihex', '-R', '.eeprom', echo.elf, 'echo.hex'], echo.folder);
  hex = readFileSync(join(echo.folder, 'echo.hex'), 'latin1');
});

function saved(content: string | Uint8Array): string {
  const path = join(echo.folder, 'image');
  writeFileSync(path, content);
  return path;
}

describe('the UART', () => {
  test('loses nothing with traffic both ways, at its baud rate', async () => {
    const uno = new Uno(await loadImage(echo.elf));
    uno.run(CLOCK_HZ / 100);
    uno.send(TRAFFIC);
    const half = (TRAFFIC.length / 2) * SECONDS_PER_BYTE * CLOCK_HZ;
    const first = uno.run(half);
    expect(first.length / 1000).toBeCloseTo(1, 1);
    expect(Uint8Array.of(...first, ...uno.run(1.1 * half))).toEqual(TRAFFIC);
  });

  test('serves firmware that polls and rewrites its registers', async () => {
    const options = { files: { 'main.c': POLLING_ECHO }, flags: [...UNO, '-Os'] };
    const uno = new Uno(await loadImage((await compile('avr-gcc', options)).elf));
    uno.send(TRAFFIC);
    expect(uno.run(CLOCK_HZ / 4)).toEqual(TRAFFIC);
  });
});

test('the button and the watchdog reset it, and the EEPROM stays', async () => {
  const uno = new Uno(await loadImage(echo.elf));
  const said = (): string => Buffer.from(uno.run(CLOCK_HZ / 20)).toString();
  expect(said()).toBe('a');
  uno.reset();
  expect(said()).toBe('b');
  uno.send(Uint8Array.of(0xff));
  expect(said()).toBe('c');
});

test('as a transport it talks, resets on DTR, and falls silent once closed', async () => {
  let heard = '';
  const transport = await openSimulator(echo.elf, {
    data: (bytes) => (heard += Buffer.from(bytes).toString()),
    closed: (cause) => (heard += String(cause)),
  });
  onTestFinished(() => transport.close());
  await transport.write(Buffer.from('-ping-'));
  await until('the echo', () => heard === 'a-ping-');
  await transport.setSignals({ dtr: false });
  await transport.setSignals({ dtr: true });
  await until('the restart', () => heard === 'a-ping-b');
  await transport.close();
  await expect(transport.write(Buffer.from('x'))).rejects.toThrow('closed');
});

describe('an image', () => {
  test.each<[string, () => string | Buffer]>([
    ['as it is', () => hex],
    ['with LF', () => hex.replaceAll('\r\n', '\n')],
    ['with CR', () => hex.replaceAll('\r\n', '\r')],
    ['with a byte-order mark', () => `\ufeff${hex}`],
    ['in UTF-16', () => Buffer.from(`\ufeff${hex}`, 'utf16le')],
    ['in big-endian UTF-16', () => Buffer.from(`\ufeff${hex}`, 'utf16le').swap16()],
  ])('in Intel HEX, %s, holds the same program as the ELF', async (_, content) => {
    const [fromHex, fromElf] = [await loadImage(saved(content())), await loadImage(echo.elf)];
    expect(Buffer.compare(fromHex.flash, fromElf.flash)).toBe(0);
  });

  test.each<[string, () => string | Buffer]>([
    ['neither an ELF nor an Intel HEX', () => ''],
    ['neither an ELF nor an Intel HEX', () => 'void setup() {}'],
    ['line 2 has a wrong checksum', () => hex.replace(':10001000', ':10001100')],
    ['line 1 is no Intel HEX record', () => `:zz${hex}`],
    ['cut short', () => hex.slice(0, hex.indexOf(':00000001FF'))],
    ['holds no program', () => ':00000001FF\n'],
    ['does not fit into the 32 KiB of flash', () => ':01800000007F\n:00000001FF\n'],
    ['another processor', () => readFileSync('/bin/sh')],
    ['cut short', () => readFileSync(echo.elf).subarray(0, 30)],
    ['cut short', () => readFileSync(echo.elf).subarray(0, 300)],
    ['cut short', () => readFileSync(echo.elf).subarray(0, -1)],
  ])('is refused: %s', async (reason, content) => {
    await expect(loadImage(saved(content()))).rejects.toThrow(reason);
  });

  test('is refused if it is missing, a folder, or over the limit', async () => {
    await expect(loadImage(join(echo.folder, 'none.hex'))).rejects.toThrow('none.hex');
    await expect(loadImage(echo.folder)).rejects.toThrow('not a file');
    const path = saved('');
    truncateSync(path, MAX_IMAGE_FILE_BYTES + 1);
    await expect(loadImage(path)).rejects.toThrow('limit of 64 MiB');
    truncateSync(path, 0);
  });

  test('of random instructions runs without an error', () => {
    for (let seed = 0; seed < 30; seed++) {
      const random = seededRandom(seed);
      const flash = Uint8Array.from({ length: 32_768 }, () => 256 * random());
      const uno = new Uno({ flash, eeprom: new Uint8Array(1024) });
      uno.run(50_000);
      expect(uno.cycles).toBeGreaterThanOrEqual(50_000);
    }
  });
});
