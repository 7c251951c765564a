import { resolve } from 'node:path';
import { catalogOf, decode, hashed, int32, textsIn } from '../test/log/streams';
import { NoisyLine, seededRandom } from '../test/support/damage';
import { compile } from '../test/support/compilers';
import { atMost, bestOf, timed, whole } from './measure';
import type { Row } from './row';

const MESSAGES = 1_000_000;
const CALL_SITES = 200;

export default async function cserBench(): Promise<Row[]> {
  return [wrongMessages(), await compileTime()];
}

function wrongMessages(): Row {
  const format = 'n=%d check=%d state=%s';
  const random = seededRandom(1);
  const line = new NoisyLine(2, 1000);
  const received: Uint8Array[] = [];
  const sent = new Set<string>();
  const spared: string[] = [];
  for (let n = 0; n < MESSAGES; n++) {
    const check = Math.floor(random() * 1e9);
    const frame = hashed(format, int32(n), int32(check), Buffer.from('heating\0'));
    const text = `n=${n} check=${check} state=heating`;
    received.push(line.pass(frame));
    sent.add(text);
    if (frame.equals(received[n]!)) spared.push(text);
  }
  const options = { catalog: catalogOf(format), target: '32-bit' } as const;
  const shown = textsIn(decode(Buffer.concat(received), options, [65_536]));
  const distinct = new Set(shown);
  const missed = spared.filter((text) => !distinct.has(text)).length;
  const wrong = shown.filter((text) => !sent.has(text)).length;
  // A checksum of aa before a packet that lost its marker looks like a packet that lost a byte.
  return {
    work: 'cser: a million messages, one byte in 1,000 dropped, flipped or inserted',
    measured: `${wrong} wrong, of ${whole(MESSAGES - spared.length)} damaged; ${missed} untouched ones missed`,
  };
}

/** The same hash, with each of 256 steps inside the brackets of the next. */
function nestedHashHeader(): string {
  let hash = '0u';
  for (let back = 255; back >= 0; back--) hash = `STEP(${hash}, s, ${back})`;
  return `
#include <stddef.h>
#include <stdint.h>
void send(uint32_t id, const void *argument, size_t size);
#define STEP(h, s, i) (h * 65599u + (sizeof(s) > i ? (uint8_t)s[sizeof(s) > i ? sizeof(s) - 1 - i : 0] : 0u))
#define cser_dbg(s, a) send(${hash}, &a, sizeof a)
`;
}

async function compileTime(): Promise<Row> {
  const calls = Array.from(
    { length: CALL_SITES },
    (_, n) => `void f${n}(int v) { cser_dbg("sensor ${n} reads %d", v); }\n`,
  ).join('');
  const flags = ['-O2', '-c', '-DCSER_DBG_HASH_MODE', `-I${resolve('firmware/src')}`];
  const build = (header: string) => () =>
    timed(() => compile('gcc', { files: { 'main.c': header + calls }, flags }));
  const [ours, nested] = await bestOf(
    2,
    build('#include "cser_dbg.h"\n'),
    build(nestedHashHeader()),
  );
  return {
    work: `cser_dbg: compile ${CALL_SITES} call sites with gcc -O2`,
    measured: `${ours!.seconds.toFixed(2)} s`,
    baseline: `a 256-deep nested hash macro: ${nested!.seconds.toFixed(2)} s`,
    ...atMost(0.1, ours!.seconds / nested!.seconds),
  };
}
