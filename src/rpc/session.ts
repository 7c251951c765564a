import { SilenceTimer } from '../stream/silence-timer';
import { CallError } from './errors';
import { Exchange, type PortOutput } from './exchange';
import type { Client } from './protocol';

export const DEFAULT_TIMEOUT_MS = 5000;

export interface RequestOptions {
  /** Counts from the request's turn on the port. Default 5000. */
  timeoutMs?: number;
  signal?: AbortSignal;
  onProgress?: (text: string) => void;
}

interface Request {
  exclusive: boolean;
  begin(): void;
  abort(cause: CallError): void;
  wake(): void;
}

/** Takes turns on one open port, and routes its input to whoever has the turn. */
export class Session {
  private client?: Client;
  private readonly waiting: Request[] = [];
  private readonly running = new Set<Request>();
  private readonly silence = new SilenceTimer();
  private readonly wakeAll = (): void => this.running.forEach((request) => request.wake());
  private reader?: Exchange;
  private rawTurn = false;
  private outOfStep = false;
  private closedBy?: CallError;

  constructor(private readonly port: PortOutput) {}

  use(client: Client | undefined): void {
    const cause = new CallError('cancelled', 'another protocol was chosen');
    for (const request of [...this.waiting, ...this.running]) {
      if (!request.exclusive) request.abort(cause);
    }
    this.client?.close?.();
    this.client = client;
    this.outOfStep = false;
  }

  receive(bytes: Uint8Array): void {
    if (this.client?.receive && !this.rawTurn) this.client.receive(bytes);
    else if (this.reader) this.reader.receive(bytes);
    else this.port.passOn(bytes);
  }

  /** A request in the client's protocol. */
  run<T>(
    subject: string,
    options: RequestOptions,
    task: (exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    return this.enqueue(subject, options, false, async (exchange) => {
      const { client } = this;
      try {
        if (this.outOfStep) await client?.recover?.(exchange);
        this.outOfStep = false;
        return await task(exchange);
      } catch (error) {
        const inStep = error instanceof CallError && ['refused', 'device'].includes(error.kind);
        if (!inStep && client === this.client) this.outOfStep = true;
        throw error;
      }
    });
  }

  /** Has the port alone, past the client: for probes, consoles and raw sending. */
  runRaw<T>(
    subject: string,
    options: RequestOptions,
    task: (exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    return this.enqueue(subject, options, true, async (exchange) => {
      this.rawTurn = true;
      this.outOfStep = true;
      try {
        return await task(exchange);
      } finally {
        this.rawTurn = false;
      }
    });
  }

  /** Fails every request, running, waiting or yet to come. */
  close(cause: CallError): void {
    this.closedBy = cause;
    for (const request of [...this.waiting, ...this.running]) request.abort(cause);
    this.use(undefined);
    this.silence.stop();
  }

  private enqueue<T>(
    subject: string,
    { timeoutMs = DEFAULT_TIMEOUT_MS, signal, onProgress }: RequestOptions,
    exclusive: boolean,
    task: (exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      let exchange: Exchange | undefined;
      const cancelled = (): CallError => new CallError('cancelled', `${subject}: cancelled`);
      const cancel = (): void => {
        request.abort(cancelled());
        this.advance();
      };
      const request: Request = {
        exclusive,
        begin: () => {
          const { port, silence, wakeAll } = this;
          const turn = new Exchange(port, subject, timeoutMs, onProgress, silence, wakeAll);
          exchange = this.reader = turn;
          void task(turn)
            .then(resolve, reject)
            .finally(() => {
              signal?.removeEventListener('abort', cancel);
              if (this.reader === turn) this.reader = undefined;
              turn.finish();
              this.running.delete(request);
              this.advance();
            });
        },
        wake: () => exchange?.wake?.(),
        abort: (cause) => {
          if (exchange) return exchange.abort(cause);
          signal?.removeEventListener('abort', cancel);
          this.waiting.splice(this.waiting.indexOf(request), 1);
          reject(cause);
        },
      };
      if (this.closedBy) return reject(this.closedBy);
      if (!(timeoutMs > 0)) {
        return reject(new CallError('refused', `the timeout must be above 0 ms, not ${timeoutMs}`));
      }
      if (signal?.aborted) return reject(cancelled());
      signal?.addEventListener('abort', cancel, { once: true });
      this.waiting.push(request);
      this.advance();
    });
  }

  private advance(): void {
    for (let next; (next = this.waiting[0]);) {
      const alone = next.exclusive || this.rawTurn || this.outOfStep;
      if (this.running.size >= (alone ? 1 : (this.client?.concurrency ?? 1))) return;
      this.waiting.shift();
      this.running.add(next);
      next.begin();
    }
  }
}
