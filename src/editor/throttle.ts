/** Runs a task soon after it is asked for, but at most once in `intervalMs`. Idle, it has no timer. */
export class Throttle {
  private timer?: NodeJS.Timeout;
  private lastRun = -Infinity;

  constructor(
    private readonly intervalMs: number,
    private readonly task: () => void,
  ) {}

  readonly request = (): void => {
    this.timer ??= setTimeout(
      () => this.runNow(),
      Math.max(0, this.lastRun + this.intervalMs - performance.now()),
    );
  };

  runNow(): void {
    this.dispose();
    this.lastRun = performance.now();
    this.task();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
