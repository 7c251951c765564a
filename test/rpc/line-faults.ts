import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { DeviceOptions } from '../../src/device/device';
import { CallError } from '../../src/rpc/errors';
import { Replay, type LineOptions, type Recording } from '../support/replay';
import { expectFailure, openFake, perform, type Opened } from './replayed-device';

const SHORT = { timeoutMs: 150 };

/** What every protocol must survive, on the first call of a recording that gives a result. */
export function describeLineFaults(recording: Recording, options: Partial<DeviceOptions>): void {
  const call = recording.calls.find(({ result }) => result !== null)!;
  const script = (): Replay =>
    new Replay([...recording.discovery, ...call.wire], recording.greeting);
  const request = ({ remote }: Opened, given: object) =>
    call.op === 'get' ? remote.get(call.method, given) : remote.call(call.method, call.args, given);

  async function discovered(replay: Replay, line: LineOptions = {}) {
    const opened = await openFake(replay, { ...options, ...line });
    await opened.remote.discover();
    return opened;
  }

  describe('faults of the line', () => {
    test.each<[string, (answer: Buffer) => Uint8Array]>([
      ['silence', () => Buffer.of()],
      ['garbage', () => Buffer.from('\0\x03<|x\r\n<\x7f\x05hello|||\0\0d\x01')],
      ['half a reply', (answer) => answer.subarray(0, answer.length - 1)],
    ])('%s is an error, and the next call works', async (_, fault) => {
      const replay = script();
      const opened = await discovered(replay);
      replay.faults.push(fault);
      await expect(request(opened, SHORT)).rejects.toMatchObject({
        kind: expect.stringMatching(/timeout|garbled/),
        message: expect.stringContaining(call.method),
      });
      expect(await perform(opened, call)).toEqual(call.result);
    });

    test('an unplug in mid-reply is an error, and the next call works once it is back', async () => {
      const replay = script();
      const opened = await discovered(replay);
      replay.faults.push((answer) => {
        setImmediate(() => opened.line.unplug());
        return answer.subarray(0, 1);
      });
      await expectFailure(request(opened, {}), 'disconnected', /unplugged/);
      await opened.device.open();
      expect(await perform(opened, call)).toEqual(call.result);
    });

    test('an unplug in mid-discovery is an error, and the next discovery works', async () => {
      const replay = new Replay(recording.discovery);
      const opened = await openFake(replay, options);
      replay.faults.push(() => {
        setImmediate(() => opened.line.unplug());
        return Buffer.of();
      });
      await expectFailure(opened.remote.discover(), 'disconnected', /unplugged/);
      await opened.device.open();
      expect(await opened.remote.discover()).toHaveLength(recording.methods.length);
    });

    test('a device that never stops talking cannot put off the failure', async () => {
      const opened = await openFake({ connect: () => () => {} }, options);
      const chatter = setInterval(
        () => opened.line.say(Buffer.from('t=21.5 <ok> ||| #\r\n'.repeat(9))),
        2,
      );
      const failure = expectFailure(opened.remote.discover(SHORT), 'garbled', /baud rate|noisy/);
      await failure.finally(() => clearInterval(chatter));
    });

    test('any chunking gives the same result', async () => {
      let sizes = [Infinity];
      let reads = 0;
      const opened = await discovered(script(), {
        chunkBytes: () => sizes[reads++ % sizes.length]!,
      });
      await fc.assert(
        fc.asyncProperty(
          fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }),
          async (given) => {
            sizes = given;
            expect(await perform(opened, call)).toEqual(call.result);
          },
        ),
        { seed: 6, numRuns: 50 },
      );
    });

    test('random bytes in place of a reply never leave the client stuck', async () => {
      const replay = script();
      const opened = await discovered(replay);
      await fc.assert(
        fc.asyncProperty(fc.uint8Array({ maxLength: 300, size: 'max' }), async (noise) => {
          replay.faults.push(() => noise);
          await expect(request(opened, { timeoutMs: 20 })).rejects.toBeInstanceOf(CallError);
          expect(await perform(opened, call)).toEqual(call.result);
        }),
        { seed: 6, numRuns: 12, endOnFailure: true },
      );
    });
  });
}
