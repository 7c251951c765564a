import { setTimeout as sleep } from 'node:timers/promises';

/** Waits until `attempt` gives something. Unlike `expect.poll`, it also works outside vitest. */
export async function until<T>(
  what: string,
  attempt: () => T | PromiseLike<T>,
  patienceMs = 60_000,
): Promise<Exclude<T, undefined | false>> {
  const deadline = Date.now() + patienceMs;
  while (Date.now() < deadline) {
    const result = await attempt();
    if (result !== undefined && result !== false) return result as Exclude<T, undefined | false>;
    await sleep(50);
  }
  throw new Error(`Gave up waiting for ${what}`);
}
