// Where polls are rare, each request costs the wait for one.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readDescription } from '../../src/rpc/lens/description';
import { readInterface } from '../../src/rpc/lens/known-members';
import { jsonLines, runCli } from '../support/cli';
import { newBuildFolder } from '../support/compilers';
import { sketch } from './costs';
import { newUno, onUno, Rig } from './rig';

function build(type: string): Promise<{ elf: string }> {
  return sketch(`${type} inc(${type} a) { return a + 1; }
    LENS_EXPORT(inc, "A doc string that takes more than one piece.");
    uint16_t polls; LENS_READONLY(polls);
    void setup() { Serial.begin(115200); lens::begin(Serial); }
    void loop() {
      const uint16_t before = lens_links_.first->next_id;
      lens::poll();
      if (lens_links_.first->next_id != before) polls++;
    }`);
}

/** On a new connection. A request that is sent again counts once. */
async function requestsForACall({ elf }: { elf: string }): Promise<number> {
  const rig = new Rig(elf, onUno(await newUno(elf)));
  const sent: Uint8Array[] = [];
  rig.toDevice = (bytes) => (sent.push(bytes), bytes);
  await rig.remote.discover();
  expect(await rig.remote.call('inc', [1])).toBe(2);
  rig.remote.detach('done');
  return new Set(Buffer.concat(sent).toString('latin1').split('\xf5').slice(1)).size;
}

const built = Promise.all([build('int'), build('long')]);

test('a call takes two requests once the members are known, and only for those members', async () => {
  const [one, other] = await built;
  expect(await requestsForACall(one)).toBe(6);
  expect(await requestsForACall(one)).toBe(2);
  expect(await requestsForACall(other)).toBe(6);
});

test('an interface file makes them known, and is ignored for other firmware', async () => {
  const [one, other] = await built;
  const file = join(await newBuildFolder(), 'interface.json');
  await runCli(['list', `sim:${one.elf}`, '--save', file]);
  const run = ({ elf }: { elf: string }, ...words: string[]) =>
    runCli([words[0]!, `sim:${elf}`, ...words.slice(1), '--json', '--interface', file]);
  // Only the poll that opened the session may come before.
  expect((await run(one, 'get', 'polls')).stdout).toMatch(/^[01]\n$/);
  expect(jsonLines((await run(other, 'call', 'inc', '70000')).stdout)).toEqual([70001]);

  writeFileSync(file, '{"format": "serial-lens-members", "version": 2}');
  expect((await run(one, 'list')).stderr).toContain('update Serial Lens');
});

test('an interface file of version 1 opens whole', () => {
  const path = 'test/fixtures/formats/members-v1.json';
  const members = readInterface({ path, text: readFileSync(path, 'utf8') }).map(readDescription);
  expect(members.map(({ name }) => name).join(' ')).toBe(
    'target temperature power room adjust setMode openWindow readStatistics uptime history',
  );
});
