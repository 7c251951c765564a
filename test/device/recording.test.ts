import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { startRecorder } from '../../src/device/recorder';
import { CaptureReader, encodeRecords, RECORDING_HEADER } from '../../src/transport/recording';
import type { Captured } from '../../src/transport/transport';
import { catalogOf } from '../log/streams';
import { FakeLine } from '../support/replay';
import { scratchFolder } from '../support/scratch';
import { observed } from './observed';

const FIXTURE_PATH = 'test/fixtures/formats/recording-v1.slrec';
const FIXTURE = readFileSync(FIXTURE_PATH);
const START = 1_700_000_000_000;

function read(bytes: Buffer, size = bytes.length): { pieces: Captured[]; failure?: string } {
  const reader = new CaptureReader();
  const pieces: Captured[] = [];
  for (let at = 0; at < bytes.length; at += size) {
    pieces.push(...reader.push(bytes.subarray(at, at + size)));
  }
  return { pieces: [...pieces, ...reader.end()], failure: reader.failure };
}

const bytesOf = (pieces: Captured[], kind = 'in'): Buffer =>
  Buffer.concat(pieces.flatMap((it) => (it.kind === kind && 'bytes' in it ? [it.bytes] : [])));

async function echoing() {
  const line = new FakeLine({ connect: (send) => send });
  const watched = observed({ address: 'fake', openTransport: line.openTransport });
  await watched.device.open();
  return watched;
}

describe('a capture that PowerShell wrote', () => {
  const text = 'E (12) wifi: 5°C 温度 😀\r\n';
  const little = Buffer.from(`\ufeff${text}`, 'utf16le');

  it.each([
    ['UTF-16LE', little],
    ['UTF-16BE', Buffer.from(little).swap16()],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
  ])('in %s reads as its text, however it is split', (_, bytes) => {
    for (const size of [1, 3, bytes.length]) {
      expect(bytesOf(read(bytes, size).pieces).toString()).toBe(text);
    }
  });

  it('shows where it was cut in a character', () => {
    expect(bytesOf(read(little.subarray(0, 9)).pieces).toString()).toBe('E (\ufffd');
  });

  it.each(['efbb', 'efbc810a', 'fffe', 'fffe4100', 'fffe00ff68690a', 'feff68690a68690a'])(
    'is not taken from noise such as %s',
    (hex) => expect(bytesOf(read(Buffer.from(hex, 'hex'), 1).pieces).toString('hex')).toBe(hex),
  );
});

describe('a recording', () => {
  it('of version 1 plays with its times, against the catalogue of today', async () => {
    const { device, becomes } = observed({
      address: FIXTURE_PATH,
      catalog: catalogOf('boot', 'count %d'),
    });
    const shown: unknown[] = [];
    device.on('events', (events, at) => {
      shown.push(...events.map((it) => ['text' in it ? it.text : it.kind, at - START]));
    });
    await device.open();
    await becomes('closed');
    expect(shown).toEqual([
      ['hello', 0],
      ['boot', 10],
      ['loss', 10],
      ['Board reset', 500],
      ['count 12', 900],
    ]);
  });

  it('is written as the fixture is, and read alike in any chunks', () => {
    const { pieces } = read(FIXTURE);
    const records = pieces.map((piece) => encodeRecords({ ...piece, at: piece.at! }));
    expect(Buffer.concat([RECORDING_HEADER, ...records])).toEqual(FIXTURE);
    for (let size = 1; size < 20; size++) expect(read(FIXTURE, size).pieces).toEqual(pieces);
  });

  it('that was cut anywhere opens up to the cut', () => {
    const all = bytesOf(read(FIXTURE).pieces);
    for (let length = RECORDING_HEADER.length; length < FIXTURE.length; length++) {
      const { pieces, failure } = read(FIXTURE.subarray(0, length));
      expect(failure).toBeUndefined();
      expect(bytesOf(pieces)).toEqual(all.subarray(0, bytesOf(pieces).length));
    }
    const { pieces } = read(FIXTURE.subarray(0, -1));
    expect(bytesOf(pieces)).toEqual(all.subarray(0, -1));
    expect(pieces.at(-1)).toMatchObject({ text: expect.stringContaining('cut short') });
  });

  it('may end in the zeros of a power cut', () => {
    const { pieces, failure } = read(Buffer.concat([FIXTURE, Buffer.alloc(4096)]), 100);
    expect([pieces.slice(0, -1), failure]).toEqual([read(FIXTURE).pieces, undefined]);
  });

  it('names its damage, or its later version', () => {
    const damaged = read(Buffer.concat([FIXTURE, Buffer.alloc(20, 9)]));
    expect(damaged).toEqual({ ...read(FIXTURE), failure: `is damaged at byte ${FIXTURE.length}` });
    expect(read(Buffer.from(FIXTURE).fill(2, 8, 9)).failure).toMatch(/version 2/);
  });

  it('never gives more bytes than it holds', () => {
    const bounded = (tail: Uint8Array): boolean =>
      bytesOf(read(Buffer.concat([FIXTURE, tail]), 7).pieces).length < FIXTURE.length + tail.length;
    fc.assert(fc.property(fc.uint8Array({ maxLength: 60, max: 4 }), bounded), { seed: 5 });
  });
});

describe('the recorder', () => {
  it('keeps both directions, also of a burst longer than one record', async () => {
    const path = join(scratchFolder(), 'a.slrec');
    const { device, shows } = await echoing();
    const recorder = await startRecorder(device, path);
    const burst = Buffer.from(`${'line\n'.repeat(20_000)}last\n`);
    await device.send(burst);
    await shows('last');
    expect(await recorder.stop()).toBeUndefined();
    const { pieces } = read(readFileSync(path));
    expect([bytesOf(pieces, 'out').equals(burst), bytesOf(pieces).equals(burst)]).toEqual([
      true,
      true,
    ]);
    expect(device.listenerCount('bytes')).toBe(0);
  });

  it('reports a full disk, and the device goes on', async () => {
    const { device, shows } = await echoing();
    const recorder = await startRecorder(device, '/dev/full');
    expect((await recorder.ended)?.message).toMatch(/the disk is full/);
    await shows('The recording to /dev/full has stopped: the disk is full.');
    await device.send(Buffer.from('still here\n'));
    await shows('still here');
  });

  it('refuses a missing folder, and the file that is being read', async () => {
    const address = join(scratchFolder({ 'a.slrec': FIXTURE }), 'a.slrec');
    const { device } = observed({ address });
    await expect(startRecorder(device, `${address}s/b`)).rejects.toThrow(/folder does not exist/);
    await expect(startRecorder(device, address)).rejects.toThrow(/being read/);
    expect(readFileSync(address)).toEqual(FIXTURE);
  });
});
