import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { DeviceOptions } from '../../src/device/device';
import { CallError } from '../../src/rpc/errors';
import { MAX_TEXT_BYTES } from '../../src/rpc/shell/reply';
import { Replay, type LineOptions, type Recording, type WireExchange } from '../support/replay';
import { expectFailure, openFake, perform, type Opened } from './replayed-device';
import { elapse } from './virtual-time';

export type TextRecording = Recording & { other?: WireExchange[] };

export function replayOf({ discovery, calls, other = [], greeting }: TextRecording): Replay {
  return new Replay([...discovery, ...calls.flatMap(({ wire }) => wire), ...other], greeting);
}

/** The plain text that has reached the log. */
export async function logged({ events }: Opened): Promise<string> {
  await elapse(1000);
  return events.map((event) => (event.kind === 'text' ? `${event.text}\n` : '')).join('');
}

export interface Faulty {
  /** A device after its discovery. */
  open: (options?: Partial<DeviceOptions> & LineOptions) => Promise<Opened & { replay: Replay }>;
  /** A recorded call with a reply of several lines. */
  call: Recording['calls'][number];
  /** Whether silence and a cut reply can be told from a result. */
  hasEndMark: boolean;
}

export async function openReplay(
  recording: TextRecording,
  options: Partial<DeviceOptions> & LineOptions,
): Promise<Opened & { replay: Replay }> {
  const replay = replayOf(recording);
  return { ...(await openFake(replay, options)), replay };
}

export async function expectToSurviveUnplugInDiscovery(
  recording: TextRecording,
  options: Partial<DeviceOptions>,
): Promise<void> {
  const { device, remote, line, replay } = await openReplay(recording, options);
  replay.faults.push((answer) => {
    setImmediate(() => line.unplug());
    return answer.subarray(0, answer.length >> 1);
  });
  await expectFailure(remote.discover(), 'disconnected', /unplugged/);
  await device.open();
  expect((await remote.discover()).map(({ name }) => name)).toEqual(recording.methods);
}

const NOISE = Buffer.from('00f89e1c80fe0a86e0f8', 'hex');

/** What every text protocol must survive. */
export function itSurvivesFaults({ open, call, hasEndMark }: Faulty): void {
  const faults: [string, (answer: Buffer) => Uint8Array, string, RegExp][] = [
    ['noise', () => NOISE, 'garbled', /not text; is the baud rate right/],
    [
      'a flood',
      () => Buffer.alloc(MAX_TEXT_BYTES + 1, 'x'),
      'garbled',
      /longer than 1048576 bytes/,
    ],
  ];
  if (hasEndMark) {
    faults.push(
      ['silence', () => Buffer.alloc(0), 'timeout', /timed out.*silent/],
      ['half a reply', (answer) => answer.subarray(0, -3), 'timeout', /timed out/],
    );
  }

  it.each(faults)('reports %s, and the next call works', async (_, fault, kind, message) => {
    const opened = await open();
    opened.replay.faults.push(fault);
    await expectFailure(perform(opened, call), kind, message);
    expect(await perform(opened, call)).toBe(call.result);
  });

  it('reports an unplug in mid-reply, and works after reconnecting', async () => {
    const opened = await open();
    opened.replay.faults.push((answer) => {
      setImmediate(() => opened.line.unplug());
      return answer.subarray(0, answer.length >> 1);
    });
    await expectFailure(perform(opened, call), 'disconnected', /unplugged/);
    await opened.device.open();
    expect(await perform(opened, call)).toBe(call.result);
  });

  it('gives the same result for any chunking', async () => {
    let sizes = [Infinity];
    let read = 0;
    const opened = await open({ chunkBytes: () => sizes[read++ % sizes.length]! });
    const property = fc.asyncProperty(
      fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 }),
      async (given) => {
        sizes = given;
        expect(await perform(opened, call)).toBe(call.result);
      },
    );
    await fc.assert(property, { seed: 6, numRuns: 25 });
  });

  it('takes random bytes for a result or a failure of the call, and goes on', async () => {
    const opened = await open();
    const pieces = ['\r\n', '\n', '> ', '$: ', 'OK', '"}\n', '{"cmd":"', '\x1b[', call.method];
    const piece = fc.oneof(
      fc.uint8Array(),
      fc.constantFrom(...pieces).map((it) => Buffer.from(it)),
    );
    const property = fc.asyncProperty(fc.array(piece, { minLength: 1 }), async (garbage) => {
      opened.replay.faults.push(() => Buffer.concat(garbage));
      const outcome = await perform(opened, call).catch((error: unknown) => error);
      expect(typeof outcome === 'string' || outcome instanceof CallError).toBe(true);
      expect(await perform(opened, call)).toBe(call.result);
    });
    await fc.assert(property, { seed: 7, numRuns: 40 });
  });

  // Quadratic work on a megabyte would outlast the test's limit.
  it('gets through a megabyte of false starts', async () => {
    const opened = await open({ chunkBytes: 512 });
    const start = `${call.method}{"cmd":"<cmd_reply><cmd>\x1b[1;\r\n`;
    opened.replay.faults.push(() => Buffer.alloc(MAX_TEXT_BYTES - 1000, start));
    await perform(opened, call).catch((error: unknown) => expect(error).toBeInstanceOf(CallError));
    expect(await perform(opened, call)).toBe(call.result);
  });
}
