import { getEventListeners } from 'node:events';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { CallError, type CallFailure } from '../../src/rpc/errors';
import { MAX_REPLY_BYTES, type Exchange } from '../../src/rpc/exchange';
import type { Client } from '../../src/rpc/protocol';
import { Session, type RequestOptions } from '../../src/rpc/session';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const pass = (ms = 0) => vi.advanceTimersByTimeAsync(ms);

function open(client: Partial<Client> = {}) {
  const line = { sent: '', log: '', broken: false };
  const session = new Session({
    async write(bytes) {
      if (line.broken) throw new Error('EIO');
      line.sent += Buffer.from(bytes).toString();
    },
    passOn: (bytes) => void (line.log += Buffer.from(bytes).toString()),
  });
  session.use(client as Client);
  /** Its `outcome` is the result or the kind of failure, once there is one. */
  const start = (
    task: (exchange: Exchange) => Promise<unknown>,
    options: RequestOptions = {},
    raw = false,
  ) => {
    const request: { outcome?: unknown } = {};
    session[raw ? 'runRaw' : 'run']('request', options, task).then(
      (result) => (request.outcome = String(result)),
      (error: CallError) => (request.outcome = error.kind),
    );
    return request;
  };
  const ask = (text: string, options?: RequestOptions, raw?: boolean) =>
    start(
      (exchange) => exchange.write(Buffer.from(text)).then(() => exchange.read(1)),
      options,
      raw,
    );
  const say = (text: string) => {
    session.receive(Buffer.from(text));
    return pass();
  };
  return { line, session, start, ask, say };
}

describe('the queue', () => {
  test('takes one request at a time, in order, and logs what none has read', async () => {
    const { line, ask, say } = open();
    await say('early ');
    const requests = [ask('a'), ask('b')];
    await pass();
    expect(line.sent).toBe('a');
    await say('1surplus');
    expect(line.sent).toBe('ab');
    await say('2');
    expect([...requests, line.log]).toEqual([{ outcome: '1' }, { outcome: '2' }, 'early surplus']);
    // The line's one timer runs out, and is not set again.
    await vi.runOnlyPendingTimersAsync();
    await vi.advanceTimersByTimeAsync(1);
    expect(vi.getTimerCount()).toBe(0);
  });

  test('runs as many as the client allows, but a raw request alone', async () => {
    const received: string[] = [];
    const { line, start, ask, say } = open({
      concurrency: 2,
      receive: (it) => received.push(String(it)),
    });
    const finishers: (() => void)[] = [];
    const held = () =>
      start((it) => it.wait(new Promise<void>((resolve) => finishers.push(resolve))));
    const [, , raw] = [held(), held(), ask('r', {}, true), held()];
    await say('for the client');
    expect([finishers.length, line.sent]).toEqual([2, '']);
    finishers.forEach((finish) => finish());
    await pass();
    expect([finishers.length, line.sent]).toEqual([2, 'r']);
    await say('1');
    expect([raw.outcome, finishers.length, received]).toEqual(['1', 3, ['for the client']]);
  });

  test('fails running, waiting and later requests when the line closes', async () => {
    const close = vi.fn();
    const { session, line, ask } = open({ close });
    const requests = [ask('a'), ask('b', {}, true)];
    session.close(new CallError('disconnected', 'gone'));
    requests.push(ask('c'));
    await pass();
    expect(requests).toEqual(Array(3).fill({ outcome: 'disconnected' }));
    expect([line.sent, close.mock.calls.length, vi.getTimerCount()]).toEqual(['a', 1, 0]);
  });

  test("cancels the old client's requests, which are no reason for the new one to recover", async () => {
    const recover = vi.fn();
    const { session, ask, say } = open();
    const old = ask('a');
    session.use({ recover } as unknown as Client);
    const next = ask('b');
    await pass();
    await say('2');
    expect([old.outcome, next.outcome, recover.mock.calls]).toEqual(['cancelled', '2', []]);
  });

  test('reports a failed write as a lost connection', async () => {
    const { line, ask } = open();
    line.broken = true;
    const request = ask('a');
    await pass();
    expect(request.outcome).toBe('disconnected');
  });
});

describe('cancelling', () => {
  test('sends nothing of a request that has not begun, and frees the line of one that has', async () => {
    const { line, ask, say } = open();
    const [first, second, unused] = [
      new AbortController(),
      new AbortController(),
      new AbortController(),
    ];
    const signals = [first.signal, second.signal, AbortSignal.abort(), unused.signal];
    const requests = signals.map((signal, index) => ask('abcd'[index]!, { signal }));
    second.abort();
    first.abort();
    await pass();
    await say('4');
    expect(requests.map((it) => it.outcome)).toEqual(['cancelled', 'cancelled', 'cancelled', '4']);
    expect([line.sent, getEventListeners(unused.signal, 'abort')]).toEqual(['ad', []]);
  });
});

describe('the timeout', () => {
  test("counts from the request's turn", async () => {
    const { ask } = open();
    const requests = [ask('a', { timeoutMs: 100 }), ask('b', { timeoutMs: 100 })];
    await pass(150);
    expect(requests).toEqual([{ outcome: 'timeout' }, {}]);
    await pass(100);
    expect(requests[1]).toEqual({ outcome: 'timeout' });
  });

  test.each([
    [
      'is put off by a long reply on a slow line',
      (it: Exchange) => it.read(1000).then(() => 'read'),
      'read',
    ],
    [
      'is not put off by chatter',
      async (it: Exchange) => {
        for (;;) it.passOn(await it.readAny());
      },
      'timeout',
    ],
  ])('%s', async (_, task, outcome) => {
    const { start, say } = open();
    const request = start(task, { timeoutMs: 100 });
    for (let step = 0; step < 100; step++) await say('0123456789').then(() => pass(10));
    expect(request.outcome).toBe(outcome);
  });

  test('may be endless, but not nothing', async () => {
    const { ask } = open();
    const requests = [NaN, 0, Infinity].map((timeoutMs) => ask('a', { timeoutMs }));
    await pass(1e9);
    expect(requests).toEqual([{ outcome: 'refused' }, { outcome: 'refused' }, {}]);
  });
});

describe('recovery', () => {
  const settling = { recover: (exchange: Exchange) => exchange.settle(50) };

  test.each(['timeout', 'cancelled'])(
    'keeps the late answer of a request that ended as %s from the next',
    async (kind) => {
      const { line, ask, say } = open(settling);
      const stop = new AbortController();
      const requests = [ask('a', { timeoutMs: 100, signal: stop.signal }), ask('b')];
      if (kind === 'cancelled') stop.abort();
      await pass(kind === 'cancelled' ? 10 : 110);
      await say('1');
      expect(line.sent).toBe('a');
      await pass(60);
      await say('2');
      expect([...requests, line.log]).toEqual([{ outcome: kind }, { outcome: '2' }, '1']);
    },
  );

  test.each<[CallFailure | 'raw', number]>([
    ['refused', 0],
    ['device', 0],
    ['garbled', 1],
    ['raw', 1],
  ])('after %s is made %i times', async (kind, count) => {
    const recover = vi.fn(async () => {});
    const { start } = open({ recover });
    if (kind === 'raw') start(async () => {}, {}, true);
    else start(() => Promise.reject(new CallError(kind, '')));
    for (let more = 0; more < 2; more++) start(async () => {});
    await pass();
    expect(recover).toHaveBeenCalledTimes(count);
  });

  test('that fails keeps the request back, and is tried again', async () => {
    const { line, ask, say } = open(settling);
    const requests = [ask('a', { timeoutMs: 10 }), ask('b', { timeoutMs: 100 })];
    await pass(20);
    for (let step = 0; step < 30; step++) await pass(10).then(() => say('.'));
    requests.push(ask('c'));
    await pass(10);
    expect(line.sent).toBe('a');
    await pass(50);
    expect([line.sent, requests[1]]).toEqual(['ac', { outcome: 'timeout' }]);
  });
});

describe('reading', () => {
  test('finds a delimiter across chunks, and leaves earlier reads as they were', async () => {
    const { start, say } = open();
    const request = start(async (it) => [
      await it.readUntil(Buffer.from('\r\n'), 4),
      await it.peek(1),
      await it.read(40),
    ]);
    for (const character of `abcd\r\n${'x'.repeat(40)}`) await say(character);
    expect(request.outcome).toBe(`abcd,x,${'x'.repeat(40)}`);
  });

  test('refuses what is over a limit without waiting for it', async () => {
    const { start, say } = open();
    const requests = [
      start((it) => it.read(MAX_REPLY_BYTES + 1)),
      start((it) => it.readUntil(10, 4)),
    ];
    await pass();
    await say('abcde');
    expect(requests).toEqual([{ outcome: 'garbled' }, { outcome: 'garbled' }]);
  });
});
