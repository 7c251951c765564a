import { afterEach, expect, test, vi } from 'vitest';
import { Exchange } from '../../src/rpc/exchange';
import { Channel } from '../../src/rpc/lens/channel';
import { OPERATION, STATUS } from '../../src/rpc/lens/packets';

afterEach(() => void vi.useRealTimers());

test('a request is not repeated to a device that has shown that it polls rarely', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const received: Uint8Array[] = [];
  const line = {
    write: (bytes: Uint8Array) => Promise.resolve(void received.push(Uint8Array.from(bytes))),
    passOn: () => {},
    bootRemainingMs: () => 0,
  };
  const channel = new Channel(line);
  /** Answers all that has come in two seconds, and gives how much that was. */
  const poll = async (): Promise<number> => {
    await vi.advanceTimersByTimeAsync(2000);
    const requests = received.splice(0);
    for (const it of requests) channel.receive(Buffer.of(STATUS.ok, it[1]!, it[2]!, 1, 1, 32, 0));
    return requests.length;
  };

  const exchange = new Exchange(line, 'test', 60_000);
  const opening = channel.open(exchange);
  expect(await poll()).toBeGreaterThan(1);
  await opening;
  for (let count = 0; count < 3; count++) {
    const reply = channel.request(exchange, OPERATION.skip);
    expect(await poll()).toBe(1);
    await reply;
  }
});
