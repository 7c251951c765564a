/* The baseline for decoding: loops that know one format, and check what the real decoder checks. */
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { CRC_TABLE } from '../src/log/lens/frames';

const [scheme, path, idText] = process.argv.slice(2);
const id = Number(idText);
// eslint-disable-next-line no-control-regex -- a device must not steer the terminal
const CONTROL = /[\0-\x08\x0b-\x1f\x7f-\x9f]/g;

let output = '';

/** Each gives the number of bytes that it used. */
function cser(bytes: Buffer): number {
  let at = 0;
  while (at + 23 <= bytes.length) {
    let sum = 0;
    for (let index = at + 1; index < at + 22; index++) sum += bytes[index]!;
    const sound = bytes[at] === 0xaa && bytes[at + 1] === 20 && (sum & 0xff) === bytes[at + 22];
    if (!sound || bytes.readUInt32LE(at + 2) !== id) {
      at++;
      continue;
    }
    let state = '';
    for (let index = at + 14; index < at + 22 && bytes[index]; index++) {
      state += String.fromCharCode(bytes[index]!);
    }
    output += `main.c:1: temp=${bytes.readInt32LE(at + 6)} hum=${bytes.readUInt32LE(at + 10)} state=${state}  (guess)\n`;
    at += 23;
  }
  return at;
}

const body = Buffer.alloc(128);
let sequence = 0;

function lens(bytes: Buffer): number {
  let used = 0;
  let size = 0;
  let crc = 0xffff;
  for (let at = 0; at < bytes.length; at++) {
    let byte = bytes[at]!;
    if (byte === 0xf5) {
      size = 0;
      crc = 0xffff;
    } else if (byte === 0xf6) {
      used = at + 1;
      if (crc === 0 && body[0] === (0x10 | ((size - 4) & 15))) lensMessage(size - 2);
    } else {
      if (byte === 0xf7) byte = bytes[++at]! ^ 0x20;
      body[size++] = byte;
      crc = (crc >> 8) ^ CRC_TABLE[(crc ^ byte) & 0xff]!;
    }
  }
  return used;
}

function lensMessage(end: number): void {
  if (body[1] !== sequence) output += 'lost\n';
  sequence = (body[1]! + 1) & 0xff;
  if (body.readUInt32LE(2) !== id || body.readUInt16LE(6) !== 1) return;
  let at = 8;
  const temp = body[at] === 0xc1 ? ~body[++at]! : body[at]!;
  const hum = body[++at]!;
  if (hum > 0x7f || body[at + 1] !== 0xf0 || at + 3 + body[at + 2]! !== end) return;
  let state = '';
  for (at += 3; at < end; at++) state += String.fromCharCode(body[at]!);
  output += `main.c:1: info: temp=${temp} hum=${hum} state=${state}\n`;
}

async function main(): Promise<void> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of createReadStream(path!)) {
    const bytes = Buffer.concat([held, chunk]);
    held = bytes.subarray(scheme === 'cser' ? cser(bytes) : lens(bytes));
    if (!process.stdout.write(output.replace(CONTROL, '?'))) await once(process.stdout, 'drain');
    output = '';
  }
}

void main();
