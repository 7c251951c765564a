import { afterAll, beforeAll, vi } from 'vitest';

/**
 * For protocols that are cut by silences. The clock jumps to the next timer whenever nothing else
 * is left to do, so a timeout costs no time and a loaded machine cannot stretch a gap.
 */
export function useVirtualTime(): void {
  const { setImmediate: nextTurn } = globalThis;
  let running = false;
  const advance = (): void => {
    if (!running) return;
    vi.advanceTimersToNextTimer();
    nextTurn(advance);
  };
  beforeAll(() => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'performance'] });
    running = true;
    nextTurn(advance);
  });
  afterAll(() => {
    running = false;
    vi.useRealTimers();
  });
}

export function elapse(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
