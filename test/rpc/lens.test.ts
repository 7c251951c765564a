// The client against devices that misbehave. test/firmware runs it against the real library.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CallError } from '../../src/rpc/errors';
import { Exchange } from '../../src/rpc/exchange';
import { lens } from '../../src/rpc/lens';
import type { Member, Method } from '../../src/rpc/model';
import type { ClientContext } from '../../src/rpc/protocol';

const [OPEN, DESCRIBE] = [0, 3];
const ROOM = 4000;

interface Script {
  opened?: number[];
  /** As bytes, one a character. */
  members: string[];
  reply?: (request: Buffer) => number[];
}

function connect({ opened = [1, 2, ROOM & 0xff, ROOM >> 8], members, reply }: Script) {
  const answer = (request: Buffer): number[] => {
    if (request[0] === OPEN) return [0, ...opened];
    if (request[0] !== DESCRIBE) return reply?.(request) ?? [0];
    const description = members[request[3]!]?.slice(request.readUInt16LE(4)).slice(0, ROOM);
    return description === undefined ? [3] : [0, ...Buffer.from(description, 'latin1')];
  };
  const context: ClientContext = {
    bootRemainingMs: () => 0,
    sinceStrayMs: () => Infinity,
    passOn: () => {},
    warn: () => {},
    event: () => {},
    membersChanged: () => {},
    async write(request) {
      const [status = 0, ...body] = answer(Buffer.from(request));
      await Promise.resolve();
      client.receive?.(Uint8Array.of(status, request[1]!, request[2]!, ...body));
    },
  };
  const client = lens.createClient(context, {});
  const exchange = (): Exchange => new Exchange(context, 'it', 60_000);
  return { client, exchange, discover: (): Promise<Member[]> => client.discover(exchange()) };
}

test('gives each member a name of its own, and leaves an address in a doc string alone', async () => {
  const members = ['mf\0Mail a@b: now @x: X @y: extra\0vh', 'rf\0\0?', 'm\0\0v'];
  expect(await connect({ members }).discover()).toMatchObject([
    { name: 'f', doc: 'Mail a@b: now', parameters: [{ name: 'x', doc: 'X' }] },
    { name: 'f_2' },
    { name: 'unnamed' },
  ]);
});

test.each<[string, Script, RegExp]>([
  ['a newer version', { opened: [2], members: [] }, /version 2 .* update Serial Lens/],
  ['no room at all', { opened: [1, 1, 0, 0], members: [] }, /does not open a session/],
  ['deep nesting', { members: [`ma\0\0${'('.repeat(20_000)}`] }, /nested more than 32 deep/],
  ['an endless description', { members: ['m'.repeat(70_000)] }, /limit of 32768 bytes/],
  ['an empty array', { members: ['ma\0\0[\0\0B'] }, /no items/],
  ['an unknown type', { members: ['ma\0\0e'] }, /"e" is no type/],
])('refuses %s', async (_, script, message) => {
  await expect(connect(script).discover()).rejects.toThrow(message);
});

test('refuses a call to a method that changed with a reset', async () => {
  const members = ['mf\0\0vB'];
  const sent: Buffer[] = [];
  const { client, exchange, discover } = connect({ members, reply: (it) => (sent.push(it), [0]) });
  const [before] = (await discover()) as [Method];
  members[0] = 'mf\0\0vb';
  client.receive?.(Uint8Array.of(0x80, 1));
  await expect(client.call(exchange(), before, [200])).rejects.toThrow('is not the same');
  members.unshift('mg\0\0v');
  members[1] = 'mf\0\0vB';
  client.receive?.(Uint8Array.of(0x80, 1));
  await client.call(exchange(), before, [200]);
  expect(sent.map((it) => [...it.subarray(3)])).toEqual([[1, 200]]);
});

test('random types, replies and packets give values or call errors', async () => {
  const letter = fc.constantFrom(...'?cbHqfds()', 'S\x02\0', '[\x02\0', '[\xff\xff', '<\x03\0');
  const bytes = fc.array(fc.constantFrom(0, 0, 1, 2, 0x81, 0xff), { maxLength: 9 });
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(
    fc.array(letter, { maxLength: 4 }),
    bytes,
    async (types, body) => {
      const members = [`rv\0\0${types.join('')}`];
      const { client, exchange, discover } = connect({ members, reply: () => [0, ...body] });
      try {
        const [variable] = await discover();
        for (const head of [[], [0x81, 0]]) client.receive?.(Uint8Array.of(...head, ...body));
        if (variable?.kind === 'variable') await client.get?.(exchange(), variable);
        outcomes.add('value');
      } catch (error) {
        if (!(error instanceof CallError)) throw error;
        outcomes.add(error.kind);
      }
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 2000 });
  expect([...outcomes].sort()).toEqual(['garbled', 'value']);
});
