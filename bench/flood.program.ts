// A device that sends RATE messages a second for SECONDS to the port PATH, each with its number and age.
import { openSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { hashed, int32 } from '../test/log/streams';
import { CLOCK_WRAP, FLOOD_FORMAT } from './flood-format';

async function flood(path: string, rate: number, seconds: number): Promise<void> {
  const port = openSync(path, 'w');
  const template = hashed(FLOOD_FORMAT, int32(0), int32(0), int32(0));
  const start = Date.now();
  for (let sent = 0; sent < rate * seconds; await sleep(5)) {
    const due = Math.min(rate * seconds, Math.floor(((Date.now() - start) * rate) / 1000));
    const bytes = Buffer.alloc((due - sent) * template.length, template);
    for (let at = 0; sent < due; sent++, at += template.length) {
      bytes.writeInt32LE(sent, at + 6);
      bytes.writeInt32LE(Math.round(100 * Math.sin(sent / 20_000)) + (sent % 7), at + 10);
      // When it was due, so that a port that holds the device up counts against the reader.
      bytes.writeInt32LE((start + Math.floor((sent * 1000) / rate)) % CLOCK_WRAP, at + 14);
      let sum = 0;
      for (let index = at + 1; index < at + 18; index++) sum += bytes[index]!;
      bytes[at + 18] = sum;
    }
    for (let done = 0; done < bytes.length;) done += writeSync(port, bytes, done);
  }
}

const [path = '', rate, seconds] = process.argv.slice(2);
void flood(path, Number(rate), Number(seconds));
