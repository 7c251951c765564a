import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { arduinoCacheFiles, type Computer, isByProduct } from '../../src/source/build-files';
import { run } from '../support/compilers';

const CARGO = 'rust/target/thumbv7em-none-eabihf';
const WANTED = [
  'beside-the-makefile.elf',
  'pio/.pio/build/esp32dev/firmware.elf',
  'idf/build/hello_world.elf',
  'idf/build.log',
  'esp-idf/examples/ulp/build/ulp_example.elf',
  'bootloader/build/bootloader.elf',
  'zephyr/build/zephyr/zephyr.elf',
  'zephyr/build_nrf/app/zephyr/zephyr.elf',
  'pico/build/src/blink.elf',
  'cube/Debug/Pump.elf',
  'cube/CM7/Release/Pump_CM7.elf',
  'mbed/BUILD/NUCLEO_F401RE/GCC_ARM/app.elf',
  'Blink/build/arduino.avr.uno/Blink.ino.elf',
  'keil/MDK-ARM/Pump/Pump.axf',
  'keil/Objects/Pump.axf',
  `${CARGO}/debug/app`,
  `${CARGO}/release/my-app`,
  `${CARGO}/release/examples/blinky`,
  'rust/target/avr-none/release/app.elf',
];
const OTHERS = [
  'pio/.pio/build/esp32dev/bootloader.elf',
  'idf/build/bootloader/bootloader.elf',
  'idf/build/esp-idf/main/ulp_main/ulp_main.elf',
  'zephyr/build/zephyr/zephyr_pre0.elf',
  'zephyr/build/zephyr/zephyr_pre1.elf',
  'zephyr/build_nrf/mcuboot/zephyr/zephyr.elf',
  'zephyr/build_nrf/app/tfm/bin/tfm_s.axf',
  'pico/build/CMakeFiles/3.25.1/CompilerIdC/CMakeCCompilerId.elf',
  'pico/build/CMakeFiles/CMakeScratch/TryCompile-x/cmTC_1a2b3.elf',
  'pico/build/pico-sdk/src/rp2040/boot_stage2/bs2_default.elf',
  'pico/build/_deps/picotool-build/xip_ram_perms.elf',
  `${CARGO}/debug/app.d`,
  `${CARGO}/debug/libapp.rlib`,
  `${CARGO}/debug/.cargo-lock`,
  `${CARGO}/debug/deps/app-0123456789abcdef`,
  `${CARGO}/debug/build/esp-idf-sys-0123456789abcdef/out/build/libespidf.elf`,
  `${CARGO}/release/examples/blinky-0123456789abcdef`,
  `${CARGO}/release/examples/blinky.d`,
  'rust/target/debug/build/app-0123456789abcdef/build-script-build',
  'rust/target/debug/host-tool',
  'vendor/rom.elf',
];

const folder = mkdtempSync(join(tmpdir(), 'build-files-'));
afterAll(() => rmSync(folder, { recursive: true }));

test("the default finds each tool's firmware and nothing else", async () => {
  for (const file of [...WANTED, ...OTHERS]) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), '');
  }
  const { properties } = JSON.parse(readFileSync('package.json', 'utf8')).contributes.configuration;
  const globs = (properties['serialLens.buildFiles'].default as string[]).flatMap((glob) => [
    '-g',
    glob.startsWith('**') ? glob : `/${glob}`,
  ]);
  // The editor finds files with ripgrep too, and anchors a pattern like this.
  const found = await run('rg', ['--files', '--hidden', '--no-ignore', ...globs], folder);
  const kept = found.split('\n').filter((file) => file && !isByProduct(file));
  expect(kept.sort()).toEqual([...WANTED].sort());
});

test('a by-product is known by a Windows path, and so are the folders that a watcher reports', () => {
  expect(isByProduct('c:\\idf\\build\\bootloader\\bootloader.elf')).toBe(true);
  expect(isByProduct('c:\\idf\\build\\app.elf')).toBe(false);
  expect(['deps', 'examples'].map((name) => isByProduct(`${CARGO}/debug/${name}`))).toEqual([
    true,
    true,
  ]);
});

const LINUX: Computer = { platform: 'linux', env: {}, home: '/home/ada', temporary: '/tmp' };

// The hashes are md5sum's of each folder's path, in capitals.
test.each<[Partial<Computer>, string, string[]]>([
  [
    {},
    '/home/ada/Blink/',
    [
      '/home/ada/.cache/arduino/sketches/F025BC7FE62D6C3425054C3FD8F6DECE/Blink.ino.elf',
      '/tmp/arduino/sketches/F025BC7FE62D6C3425054C3FD8F6DECE/Blink.ino.elf',
    ],
  ],
  [
    { env: { XDG_CACHE_HOME: '/cache', ARDUINO_BUILD_CACHE_PATH: '/own' } },
    '/home/ada/Blink',
    [
      '/own/sketches/F025BC7FE62D6C3425054C3FD8F6DECE/Blink.ino.elf',
      '/cache/arduino/sketches/F025BC7FE62D6C3425054C3FD8F6DECE/Blink.ino.elf',
      '/tmp/arduino/sketches/F025BC7FE62D6C3425054C3FD8F6DECE/Blink.ino.elf',
    ],
  ],
  [
    { platform: 'darwin', home: '/Users/ada' },
    '/Users/ada/Blink',
    [
      '/Users/ada/Library/Caches/arduino/sketches/27934729C581CAFBDF9A67EC04CC200D/Blink.ino.elf',
      '/tmp/arduino/sketches/27934729C581CAFBDF9A67EC04CC200D/Blink.ino.elf',
    ],
  ],
  [
    { platform: 'win32', env: { LOCALAPPDATA: 'C:\\Local' }, temporary: 'C:\\Temp' },
    'c:\\Zoë\\Blink',
    [
      'C:\\Local\\arduino\\sketches\\C435BAE13C6BB9688F833BBB70D5A657\\Blink.ino.elf',
      'C:\\Temp\\arduino\\sketches\\C435BAE13C6BB9688F833BBB70D5A657\\Blink.ino.elf',
    ],
  ],
])("arduino-cli's cache is found on %j", async (computer, sketch, expected) => {
  expect(await arduinoCacheFiles([sketch], { ...LINUX, ...computer })).toEqual(expected);
});

test('a sketch behind a link has the cache of its real folder', async () => {
  mkdirSync(join(folder, 'Real'));
  symlinkSync(join(folder, 'Real'), join(folder, 'Link'));
  const files = await arduinoCacheFiles([join(folder, 'Link')]);
  expect(files).toEqual(await arduinoCacheFiles([join(folder, 'Real')]));
  expect(files[0]).toMatch(/Real\.ino\.elf$/);
});
