import { StringDecoder } from 'node:string_decoder';
import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import { END, enterRawRepl, findBanner, INTERRUPT, LEAVE, PROMPT, submit } from './raw-repl';

const MAX_SOURCE_BYTES = 1024 * 1024;
const MAX_TRACEBACK_BYTES = 64 * 1024;
const USUAL_PROMPT = Buffer.from('>>> ');
const LINE_END = /\r{1,2}\n/g;
const PROMPT_WAIT_MS = 500;

/**
 * Stops the program on a MicroPython console, runs `source` there, and returns to the prompt.
 * The code may run until it ends or the request is cancelled, which interrupts it. An exception
 * is a `device` CallError whose message is the traceback.
 */
export async function runOnConsole(
  exchange: Exchange,
  source: string,
  onOutput: (text: string) => void,
): Promise<void> {
  const code = encodeSource(source);
  let traceback: string;
  try {
    await enterRawRepl(exchange);
    await submit(exchange, code);
    traceback = await follow(exchange, onOutput);
  } catch (error) {
    exchange.writeLast(Uint8Array.of(INTERRUPT, LEAVE));
    throw error;
  }
  await leave(exchange);
  if (traceback) throw new CallError('device', traceback);
}

/** A selection from inside a block is moved to the margin. */
function encodeSource(source: string): Buffer {
  const lines = source.replace(/^\uFEFF/, '').split(/\r\n?|\n/);
  const margin = /^[ \t]*/.exec(lines.find((line) => /^\s*[^\s#]/.test(line)) ?? '')?.[0] ?? '';
  const code = Buffer.from(
    lines.map((line) => (line.startsWith(margin) ? line.slice(margin.length) : line)).join('\n'),
  );
  // The end mark with no source before it would reset the board.
  if (!/\S/.test(source)) throw new CallError('refused', 'there is no code to run');
  if (code.length > MAX_SOURCE_BYTES) {
    throw new CallError('refused', `the code is longer than ${MAX_SOURCE_BYTES} bytes`);
  }
  const control = code.find((byte) => byte <= 5);
  if (control === undefined) return code;
  const advice = `write it as \\x0${control}`;
  throw new CallError('refused', `the code holds the control character ${control}: ${advice}`);
}

/** The console sends the output, an end mark, any traceback, an end mark and its prompt. */
async function follow(exchange: Exchange, onOutput: (text: string) => void): Promise<string> {
  const output = new Output(onOutput);
  /** Held back from an end mark on, which the code may also have printed itself. */
  let tail = Buffer.of();
  for (;;) {
    exchange.allow(exchange.timeoutMs + 1000);
    const chunk = (await exchange.readSome(1000)) ?? Buffer.of();
    const held = Buffer.concat([tail, chunk]);
    const ending = findEnding(held);
    if (ending) {
      output.write(held.subarray(0, ending.traceback - 1));
      output.end();
      exchange.passOn(held.subarray(ending.end));
      const traceback = held.toString('utf8', ending.traceback, ending.mark);
      return traceback.replace(LINE_END, '\n').trim();
    }
    const open = firstOpenMark(held);
    const sure = held.length - open > MAX_TRACEBACK_BYTES ? held.length : open;
    output.write(held.subarray(0, sure));
    tail = held.subarray(sure);
  }
}

/** The last two marks may yet prove to be the console's own. */
function firstOpenMark(held: Buffer): number {
  const last = held.lastIndexOf(END);
  if (last < 0) return held.length;
  const before = last > 0 ? held.lastIndexOf(END, last - 1) : -1;
  return before < 0 ? last : before;
}

/** `sys.exit()` restarts the interpreter, whose banner then stands before the prompt. */
function findEnding(held: Buffer): { traceback: number; mark: number; end: number } | undefined {
  let previous = held.indexOf(END);
  for (let mark; previous >= 0 && (mark = held.indexOf(END, previous + 1)) >= 0; previous = mark) {
    if (held[mark + 1] === PROMPT) return { traceback: previous + 1, mark, end: mark + 2 };
    const banner = !held.includes(END, mark + 1) && findBanner(held.subarray(mark));
    if (banner) return { traceback: previous + 1, mark, end: mark + banner.end };
  }
  return undefined;
}

/** The code has run, so a console that does not show its prompt again is no failure. */
async function leave(exchange: Exchange): Promise<void> {
  await exchange.write(Uint8Array.of(LEAVE));
  const until = performance.now() + PROMPT_WAIT_MS;
  exchange.allow(PROMPT_WAIT_MS + exchange.timeoutMs);
  let heard = Buffer.of();
  while (!heard.includes(USUAL_PROMPT) && performance.now() < until) {
    heard = Buffer.concat([heard, (await exchange.readSome(PROMPT_WAIT_MS)) ?? Buffer.of()]);
  }
  const prompt = heard.indexOf(USUAL_PROMPT);
  exchange.passOn(prompt < 0 ? heard : heard.subarray(prompt + USUAL_PROMPT.length));
}

/** Text with plain line ends, however its bytes are divided. */
class Output {
  private readonly decoder = new StringDecoder();
  private held = '';

  constructor(private readonly deliver: (text: string) => void) {}

  write(bytes: Buffer): void {
    const text = (this.held + this.decoder.write(bytes)).replace(LINE_END, '\n');
    this.held = /\r{0,2}$/.exec(text)?.[0] ?? '';
    if (text !== this.held) this.deliver(text.slice(0, text.length - this.held.length));
  }

  end(): void {
    const rest = this.held + this.decoder.end();
    if (rest) this.deliver(rest);
  }
}
