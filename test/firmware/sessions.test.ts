// The client against the real library, on a line that loses chosen packets.
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { encodeFrame, KIND } from '../../src/log/lens/frames';
import { PROBE_PACKET } from '../../src/rpc/lens/packets';
import { seededRandom } from '../support/damage';
import { buildPcDevice, SANITIZED } from '../support/lens-device';
import { pipeThrough } from '../support/compilers';
import { decodeWith, onPipes, Rig } from './rig';

const NOTHING = new Uint8Array();

let elf: string;
beforeAll(async () => void ({ elf } = await buildPcDevice(SANITIZED)));

async function connect(): Promise<Rig> {
  const rig = new Rig(elf, onPipes(elf));
  await rig.remote.discover();
  return rig;
}

function request(operation: number, id: number, ...body: number[]): Buffer {
  return encodeFrame(KIND.toDevice, 0, Uint8Array.of(operation, id & 0xff, id >> 8, ...body));
}

const OPEN = request(0, 0);
/** The members' indexes follow exports.h. */
const getRuns = (id: number): Buffer => request(5, id, 1);
const count = (id: number): Buffer => request(4, id, 2, 0xf5, 2, 3, 4);

async function replies(...input: Uint8Array[]): Promise<number[][]> {
  const packets: number[][] = [];
  decodeWith(elf, await pipeThrough(elf, [], Buffer.concat(input)), (it) => packets.push([...it]));
  return packets.slice(1);
}

test('has several calls in flight', async () => {
  const rig = await connect();
  const sent = new Set<string>();
  rig.toDevice = (bytes) => {
    // One write may hold several frames.
    for (const frame of Buffer.from(bytes).toString('latin1').split('\xf5').slice(1))
      sent.add(frame);
    return NOTHING;
  };
  const calls = [1, 2, 3, 4, 5, 6].map((it) => rig.remote.call('inc', [it]));
  await expect.poll(() => sent.size).toBe(4);
  rig.toDevice = (bytes) => bytes;
  expect(await Promise.all(calls)).toEqual([2, 3, 4, 5, 6, 7]);
});

test('a call that timed out unsent never runs, and holds up none behind it', async () => {
  const rig = await connect();
  rig.toDevice = () => NOTHING;
  const lost = rig.remote.call('count', [1], { timeoutMs: 50 });
  const behind = rig.remote.call('count', [2]);
  await expect(lost).rejects.toMatchObject({ kind: 'timeout' });
  rig.toDevice = (bytes) => bytes;
  expect(await behind).toEqual([2, 1]);
  expect(await rig.remote.call('count', [3])).toEqual([3, 2]);
});

test("a cancelled call's late reply is given to no other", async () => {
  const rig = await connect();
  const abort = new AbortController();
  rig.toHost = () => (abort.abort(), NOTHING);
  const cancelled = rig.remote.call('count', [1], { signal: abort.signal });
  await expect(cancelled).rejects.toMatchObject({ kind: 'cancelled' });
  rig.toHost = (bytes) => bytes;
  expect(await rig.remote.call('count', [2])).toEqual([2, 2]);
});

test('a device that vanishes in mid-reply fails the call at once', async () => {
  const rig = await connect();
  rig.toHost = (bytes) => (setImmediate(() => rig.remote.detach('unplugged')), bytes.slice(0, 5));
  await expect(rig.remote.call('inc', [1])).rejects.toMatchObject({ kind: 'disconnected' });
});

test('answers a probe at any time, and runs nothing before a session is open', async () => {
  const probe = encodeFrame(KIND.toDevice, 0, PROBE_PACKET);
  expect(await replies(Buffer.from('\xff\xf5help\n', 'latin1'), probe, count(1))).toEqual([
    [0x82, 1],
    [2, 1, 0],
  ]);
});

test('gives a repeated request its kept reply, and ignores one that is out of turn', async () => {
  const counted = [0, 1, 0, 0xf5, 2, 3, 4, 1, 0, 0, 0];
  expect(await replies(OPEN, count(1), count(1), count(3), getRuns(2), count(1))).toEqual([
    [0, 0, 0, 1, 4, 0, 1],
    counted,
    counted,
    [0, 2, 0, 1, 0, 0, 0],
    counted,
  ]);
});

test('no request runs with any one byte changed, dropped or inserted inside it', async () => {
  const whole = [...count(1)];
  const damaged = whole.flatMap((_, at) => [
    whole.toSpliced(at, 1),
    ...Array.from({ length: 255 }, (_, flip) => whole.with(at, whole[at]! ^ (flip + 1))),
    // A second marker or escape beside the first leaves the request whole.
    ...Array.from({ length: 256 }, (_, byte) => byte)
      .filter((byte) => at > 0 && !(byte >= 0xf5 && byte <= 0xf7))
      .map((byte) => whole.toSpliced(at, 0, byte)),
  ]);
  const answers = await replies(OPEN, ...damaged.map((it) => Uint8Array.from(it)), getRuns(1));
  expect(answers.slice(1)).toEqual([[0, 1, 0, 0, 0, 0, 0]]);
});

test('survives random bytes, and sound frames with random requests', async () => {
  const random = seededRandom(4);
  const below = (limit: number): number => Math.floor(limit * random());
  const noise = Uint8Array.from({ length: 500_000 }, () =>
    below(2) ? below(256) : 0xf0 + below(9),
  );
  const bodies = fc.sample(fc.array(fc.constantFrom(0, 1, 2, 4, 97, 255), { maxLength: 30 }), {
    seed: 4,
    numRuns: 40_000,
  });
  // All but setting `flood`, which is member 3.
  const members = Array.from({ length: 45 }, (_, index) => index).filter((index) => index !== 3);
  const requests = bodies.map((body, index) =>
    request(1 + below(8), index + 1, members[below(members.length)]!, ...body.slice(below(30))),
  );
  const long = request(4, 0, ...Array<number>(5000).fill(1));
  const answers = (await replies(noise, OPEN, long, ...requests)).filter(([it]) => it! < 0x80);
  expect(answers).toHaveLength(1 + requests.length);
  expect(new Set(answers.map(([status]) => status))).toEqual(new Set([0, 1, 3, 4, 5]));
});
