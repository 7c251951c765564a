import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fieldsOf, wholeText } from '../../src/log/annotators/numbers/fields';
import type { Argument, PlainText } from '../../src/log/events';
import { message } from '../timeline/follow';
import { decode } from './streams';

function linesOf(input: string | Buffer): PlainText[] {
  const bytes = typeof input === 'string' ? Buffer.from(`${input}\r\n`) : input;
  return decode(bytes).filter((it): it is PlainText => it.kind === 'text' && !it.open);
}

/** Each line's fields, as in `a=1, b=2`. Each must stand where its span says. */
function check(input: string | Buffer): string[] {
  return linesOf(input).map((line) => {
    const fields = fieldsOf(line).map(({ name, value, start, end }) => {
      expect(Number(wholeText(line).slice(start, end))).toBe(value);
      return `${name}=${value}`;
    });
    return fields.join(', ');
  });
}

const recorded = (path: string) => readFileSync(`test/recordings/${path}`);

test.each([
  ['header', ['', 'roll=1, pitch=2, yaw=3', 'roll=2, pitch=3, yaw=4']],
  [
    'labels',
    ['Motor 1=40, Motor 2=55', 'left=3, right=4', '3v3=3.29, 5v=4.97', 'speed=12, angle=-4'],
  ],
  ['nan', ['air=20.5, soil=31', 'air=20.6', 'air=20.7', 'air=20.8', 'value 1=4, value 3=6']],
  ['units', ['Wind=3.2, Air=18.5', 'volts=4.9, load=0.31']],
])('the plotter lines in %s.bin', (name, expected) => {
  expect(check(recorded(`plots/${name}.bin`))).toEqual(expected);
});

test.each([
  ['Temperature: 23.85 C', 'Temperature=23.85'],
  ['sensor = 470\t output = 117', 'sensor=470, output=117'],
  ['Distance: 40cm', 'Distance=40'],
  [
    'Humidity: 45.00%  Temperature: 23.10°C 73.58°F',
    'Humidity=45, Temperature=23.1, Temperature 2=73.58',
  ],
  ['Temp: 23.1 C Humidity: 40 % Free heap: 9', 'Temp=23.1, Humidity=40, Free heap=9'],
  ['Flow: 3 gpm level: 4', 'Flow=3, level=4'],
  ['State: IDLE Temp: 5', 'Temp=5'],
  ['Air temp:20,Soil temp:15', 'Air temp=20, Soil temp=15'],
  ['Label 1 : 4\tLabel 2 : 5', 'Label 1=4, Label 2=5'],
  ['Motor 9:40,Motor 10:55', 'Motor 9=40, Motor 10=55'],
  ['Temp (C): 23.5, a/b:2, Volt(mV)=3', 'Temp (C)=23.5, a/b=2, Volt(mV)=3'],
  ['AcX = -120 | AcY = 16 | Tmp = 24.5', 'AcX=-120, AcY=16, Tmp=24.5'],
  ['Accel X: 0.12, Y: -9.81, Z: 1e-3 m/s^2', 'Accel X=0.12, Y=-9.81, Z=0.001'],
  ['A0:512 A1:13', 'A0=512, A1=13'],
  ['ax:10 ay:20 az:30', 'ax=10, ay=20, az=30'],
  ['a:10;b:20;c:30', 'a=10, b=20, c=30'],
  ['motor.speed:12', 'motor.speed=12'],
  ['zone[2] = 120s', 'zone[2]=120'],
  ['größe=1.5 温度:20', 'größe=1.5, 温度=20'],
  ['{"t":1.0,"p":null,"n":-2}', 't=1, n=-2'],
  ["{'x': 1, 'y': 2.5}", 'x=1, y=2.5'],
  ['pos=(1, 2, 3) v=4', 'pos=1, pos 2=2, pos 3=3, v=4'],
  ['gyro: 10 nan 30', 'gyro=10, gyro 3=30'],
  ['in: t=1 out: t=2', 't=1, t 2=2'],
  ['temp 23 hum 40', 'temp=23, hum=40'],
  ['R 1 G 2 B 3', 'R=1, G=2, B=3'],
  ['The temperature is 23.5 degrees.', 'temperature=23.5'],
  ['booted in 5 ms', 'booted=5'],
  ['3 errors 4 warnings', 'errors=3, warnings=4'],
  ['12in, 30cm', 'in=12, cm=30'],
  ['40 cm', 'cm=40'],
  ['1000 ms pumped, total 0.42 l', 'pumped=1000, total=0.42'],
  ['Status None, ratio .5, t=1.e', 'ratio=0.5, t=1'],
  ['a=0.1 b=-1234567.1234567891 c=+2 d=-1.5E-3', 'a=0.1, b=-1234567.1234567892, c=2, d=-0.0015'],
  // These two labels have one hash.
  ['x=0 Aa=1 BB=2', 'x=0, Aa=1, BB=2'],
  ['a=1 ...nan .nan b=-nan c=2', 'a=1, c=2'],
  ['Yaw, Pitch, Roll: 1.0, nan, 3.0', 'Yaw=1, Roll=3'],
  ['x,y=(1,2) z=3', 'x=1, y=2, z=3'],
  ['ok,pos=1,2,3', 'pos=1, pos 2=2, pos 3=3'],
  ['Air temperature is: 23.5', 'Air temperature=23.5'],
  ['Battery: 3.7V (85%)', 'Battery=3.7, Battery 2=85'],
  ['distance - 40 cm', 'distance=40'],
  ['Retry 1/5', 'Retry=1'],
  ['t=5ms,v=3.3V,i=ovf,p=2mW', 't=5, v=3.3, p=2'],
  ['x=3widgets y=4', 'x=3, y=4'],
  ['\x1b[32mx: \x1b[1m4\x1b[0m', 'x=4'],
  ['I (5120) pump: temp=23.95 hum=40 state=idle', 'temp=23.95, hum=40'],
  ['[  5120][W][pump.cpp:42] run(): level: 3', 'level=3'],
  ['[00:00:05.120,000] <inf> adc: 1 2', 'value 1=1, value 2=2'],
  ['12:30:05 rssi -69 dBm from 192.0.2.41:80', 'rssi=-69'],
  ['814', 'value 1=814'],
  ['1 2e3\t.5,', 'value 1=1, value 2=2000, value 3=0.5'],
  ['10 20 30', 'value 1=10, value 2=20, value 3=30'],
  ['1;-2;3', 'value 1=1, value 2=-2, value 3=3'],
  ['(0.5, None, -3)', 'value 1=0.5, value 3=-3'],
  ['(7,)', 'value 1=7'],
  ['[1, 2]', 'value 1=1, value 2=2'],
  ['4,5V,,6', 'value 1=4, value 2=5, value 4=6'],
  ['12:30:05,21.5,OK,40', 'value 2=21.5, value 4=40'],
  ['2026-03-01 12:30:05,21.5,40', 'value 2=21.5, value 3=40'],
  ['>my var:1.5§km', 'my var=1.5'],
  ['>a,widget:100:1;200:2|np', 'a=1, a=2'],
  ['>a:1,b:2', 'a=1, b=2'],
  ['>a:1;b:2', 'a=1, b=2'],
])('the line %j', (line, expected) => {
  expect(check(line)).toEqual([expected]);
});

test.each([
  '12:30:05',
  'Uptime 00:03',
  'Alarm at 6:45',
  'time=12:30:05.250',
  'Date: 2026-03-01T12:30:05Z',
  'built 01/03/2026',
  'built Mar  1 2026 12:30:05',
  'on 1 March 2026',
  'IP address: 192.168.1.10',
  'ip=10.0.0.7:8080',
  'GET http://example.com:8080/items/5',
  'mac=02:1e:90:00:7c:44',
  'Station a4:cf:12:34:56:78',
  'link fe80::1234:56',
  'Greenhouse controller v1.4',
  'Firmware version: 1.4',
  'ClimateSensor 2.1.0: heater off',
  'failed in main.c:12',
  'panicked at src/pump.rs:9:5:',
  '  File "pump.py", line 9, in run',
  'Sensor at 0x44, serial E41B7C9',
  'pc=0x400d1a2b lr=00001234',
  'regs: 00 1F A0 07 10 FF',
  '69 66 ce 24',
  '        78 20 35 20   |x 5 ',
  'I (254) baro: 0x3ffb4280   45 53 50 33 32 20 69 73  |ESP32 is|',
  'rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)',
  'DHT22 and BME-280 on the 2nd bus, 8N1',
  '>state:3|t',
  '>3D|cube:S:cube:W:5',
  '',
])('%j has no field', (line) => {
  expect(check(line)).toEqual(['']);
});

test('a line gives at most 100 named numbers', () => {
  expect(fieldsOf(linesOf(`fft: ${'1.5 '.repeat(500)}`)[0]!)).toHaveLength(100);
});

test('a line that continues a message has fields', () => {
  expect(check('\x1b[0;32mI (5) app: heap\n  free: 5\x1b[0m')).toEqual(['', 'free=5']);
});

test("Teleplot's points have their own times, and x-y points their x", () => {
  const [batch, path] = linesOf('>a:100:1;200:nan;300:3§V\n>p:1:2:50;3:4|xy,clr').map(fieldsOf);
  expect(batch).toMatchObject([
    { time: 100, value: 1 },
    { time: 300, value: 3 },
  ]);
  expect(path).toMatchObject([
    { name: 'p', x: 1, value: 2, time: 50, clears: true },
    { name: 'p', x: 3, value: 4, time: undefined },
  ]);
});

test.each([
  ['a b\n1 2', 'a=1, b=2'],
  ['Time\tAir temp\n----\t----\n1\t2', 'Time=1, Air temp=2'],
  ['# Time (s), Temp (C)\nready\n1, 2', 'Time (s)=1, Temp (C)=2'],
  ['"a";"b"\n1;2', 'a=1, b=2'],
  ['Label 1:\n10\n11', 'Label 1=11'],
  ['a:\tb:\n1\t2', 'a=1, b=2'],
  ['ch 1,ch 2\n1,2\nnote\n5\n3,4', 'ch 1=3, ch 2=4'],
  ['time,state,temp\n12:30:05,ON,20', 'temp=20'],
  ['a,b\n1,2\nc,d\n3,4', 'c=3, d=4'],
  ['I (1) imu: a,b\nI (2) imu: 1,2', 'a=1, b=2'],
  ['I (1) imu: a,b\nI (2) adc: 1,2', 'value 1=1, value 2=2'],
  ['3v3,1v8\n3.3,2', '3v3=3.3, 1v8=2'],
  ['a,b,c\n1,2', 'value 1=1, value 2=2'],
  [
    'a,b\n1,2\nrst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\n1,2',
    'value 1=1, value 2=2',
  ],
  ['Setup done\n1 2', 'value 1=1, value 2=2'],
  ['Weather station\n1 2', 'value 1=1, value 2=2'],
  ['weather station\n1,2', 'value 1=1, value 2=2'],
  ['1 2\nbutton pressed\n1 2', 'value 1=1, value 2=2'],
  ['Pump off, soil is wet\n1,2', 'value 1=1, value 2=2'],
  ['Hello, world\n1,2', 'value 1=1, value 2=2'],
  ['Commands:\n  help\n5', 'value 1=5'],
])('the header in %j', (text, expected) => {
  expect(check(text).at(-1)).toBe(expected);
});

describe('a message', () => {
  test.each<[string, Argument[], string]>([
    ['temp=%d hum: %u%%', [-3, 50], 'temp=-3 (-3), hum=50 (50)'],
    ['%d items, %d errors', [1, 2], 'items=1 (1), errors=2 (2)'],
    ['%s größe=%.1f', ['ü', 1.25], 'größe=1.25 (1.2)'],
    ['pos=(%d, %d) z=%*d', [1, 2, 3, 7], 'pos=1 (1), pos 2=2 (2), z=7 (7)'],
    ['reg=0x%02x %c', [10, 65], 'reg=10 (0a)'],
    ['%lld', [2n ** 60n], `value 1=${2 ** 60} (1152921504606846976)`],
    ['\x1b[31mmotor\x1b[0m at %d rpm of 3000', [1200], 'motor=1200 (1200)'],
    ['%s=%d t=%s', ['left', 4, '1.50'], 'left=4 (4), t=1.5 (1.50)'],
    ['t=%d.%02d', [21, 5], 't=21.05 (21.05)'],
    ['t=-%u', [5], 't=-5 (-5)'],
    ['step %d/%d', [1, 5], 'step=1 (1), value 2=5 (5)'],
    ['a=%f b=%d', [NaN, 2], 'b=2 (2)'],
    ['ip %d.%d.%d.%d at %02d:%02d', [10, 0, 0, 7, 12, 30], ''],
  ])('%j', (format, args, expected) => {
    const entry = message(format, args);
    const fields = fieldsOf(entry).map(
      ({ name, value, start, end }) => `${name}=${value} (${wholeText(entry).slice(start, end)})`,
    );
    expect(fields.join(', ')).toBe(expected);
  });
});

test.each([
  ['idf-weather', 'Free heap,Retry,rssi,rh,T,p,t,POST status,Round,sock,Sleeping,cores,len'],
  [
    'uno-greenhouse',
    'above,mask,zone[0],zone[1],zone[2],Temp,Humidity,value 1,value 2,value 3,soil,limit,pumped,total,Frost warning,s',
  ],
  [
    'cortexm-motor',
    'drive,core clock,speed,rpm,err,i,current,cpu,free,target,gain,flux,motor_set_speed,max,overcurrent,steps',
  ],
])('the names in the log of %s', (name, expected) => {
  const lines = linesOf(recorded(`text-logs/${name}/capture.bin`));
  const names = new Set(lines.flatMap(fieldsOf).map((field) => field.name));
  expect(names).toEqual(new Set(expected.split(',')));
});
