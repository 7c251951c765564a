import { expect, test } from 'vitest';
import { findPortHints } from '../../src/source/port-hints';
import { decodeTextFile } from '../../src/source/text-file';

const CASES: [
  file: string,
  text: string,
  first: [string | undefined, number | undefined] | undefined,
][] = [
  [
    'platformio.ini',
    '[env:uno]\nmonitor_port = COM7 ; the Uno\nmonitor_speed=9600\n',
    ['COM7', 9600],
  ],
  [
    'platformio.ini',
    '[platformio]\ndefault_envs =\n  b\n[env]\nmonitor_speed = 300\n[env:a]\nmonitor_port = /dev/a\n[env:b]\nupload_port = /dev/b\n',
    ['/dev/b', 300],
  ],
  [
    'platformio.ini',
    '[common]\nspeed = 74880\n[base]\nmonitor_speed = ${common.speed}\n[env:a]\nextends = base\nupload_port = 192.168.0.9\n',
    [undefined, 74880],
  ],
  ['platformio.ini', '[env:a]\nextends = env:a\nmonitor_port = /dev/ttyUSB*\n', undefined],
  [
    'sketch.yaml',
    'default_port: /dev/ttyACM0\ndefault_port_config:\n  baudrate: 57600\n',
    ['/dev/ttyACM0', 57600],
  ],
  [
    'sketch.yaml',
    'default_profile: b\nprofiles:\n  a: {port: COM1}\n  b:\n    port: COM2\n',
    ['COM2', undefined],
  ],
  ['sketch.yaml', 'default_port: 10.0.0.1\ndefault_protocol: network\n', undefined],
  ['sketch.json', '{"cpu": {"port": "serial:///dev/ttyACM1"}}', ['/dev/ttyACM1', undefined]],
  ['sketch.json', '{"cpu": {"port": "serial://COM4"}}', ['COM4', undefined]],
  ['sketch.json', 'null', undefined],
  [
    'a.ino',
    '// Serial.begin(1);\nvoid setup() { Serial1.begin(2); Serial.begin(250000UL, SERIAL_8E1); }',
    [undefined, 250000],
  ],
  ['a.ino', '#define BAUD 19200\nvoid setup() { Serial.begin(BAUD); }', [undefined, 19200]],
  [
    'main.cpp',
    'const long speed = 4800;\nvoid setup() { Serial.begin(speed); }',
    [undefined, 4800],
  ],
  ['a.ino', 'void setup() { Serial.begin(2 * 9600); }', undefined],
];

const SAVED_AS: Record<string, (text: string) => Buffer> = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
};

test.each(CASES)('%s: %j', async (file, text, first) => {
  for (const [form, save] of Object.entries(SAVED_AS)) {
    const [hint] = await findPortHints(file, decodeTextFile(save(text)).text);
    expect(hint && [hint.address, hint.baudRate], form).toEqual(first);
  }
});

test('a broken project file is an error', async () => {
  await expect(findPortHints('sketch.json', '{')).rejects.toThrow(/JSON/);
  await expect(findPortHints('sketch.yaml', 'a: [')).rejects.toThrow(/line 1/);
});
