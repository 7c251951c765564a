import { isUtf8 } from 'node:buffer';
import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Method, Value } from '../model';
import type { DeclaredCommand, Link } from '../protocol';
import { decodeText } from '../scalars';
import { formatValue } from '../value-text';

/** The most that a text reply may hold. */
export const MAX_TEXT_BYTES = 1024 * 1024;

/** How long a device may pause in its greeting. */
const GREETING_SILENCE_MS = 100;

/* eslint-disable no-control-regex -- these are about control characters */
const TERMINAL_CODE = /\x1b\[[\d;?]{0,32}[A-Za-z]/g;
const NEVER_IN_TEXT = /[\0-\x06\x0e-\x1a\x1c-\x1f]/;
/* eslint-enable no-control-regex */

/** Without colour and cursor codes, and with LF for CR LF. */
export function cleanText(bytes: Uint8Array): string {
  return decodeText(bytes).replace(TERMINAL_CODE, '').replaceAll('\r\n', '\n');
}

export function withoutFinalLineEnds(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\n') end--;
  return text.slice(0, end);
}

/** Noise or a wrong baud rate. A few bytes of an 8-bit code page, such as a degree sign, are text. */
export function isNoise(bytes: Uint8Array): boolean {
  if (NEVER_IN_TEXT.test(decodeText(bytes))) return true;
  if (isUtf8(bytes)) return false;
  return 4 * bytes.reduce((count, byte) => count + (byte >> 7), 0) > bytes.length;
}

export function noiseError(subject: string): CallError {
  return new CallError('garbled', `${subject}: the reply is not text; is the baud rate right?`);
}

/** A command that takes words and answers with text. */
export function textMethod({ name, doc = '', takesArguments = true }: DeclaredCommand): Method {
  return {
    kind: 'method',
    name,
    doc,
    parameters: [],
    ...(takesArguments && { rest: { name: 'arguments', type: { kind: 'any' }, doc: '' } }),
    returns: { type: { kind: 'string' }, doc: '' },
  };
}

export function toWords(method: Method, args: readonly Value[]): string[] {
  return args.map((value, index) => {
    if (!(value instanceof Uint8Array)) return formatValue(value);
    throw new CallError('refused', `${method.name}: argument ${index + 1} must be text, not bytes`);
  });
}

/** Waits out the board's reset, or until it greets. The greeting goes to the log. */
export async function awaitGreeting(exchange: Exchange, link: Link): Promise<void> {
  const bootMs = link.bootRemainingMs();
  exchange.allow(bootMs + exchange.timeoutMs);
  const first = await exchange.readSome(bootMs);
  if (first) link.passOn(first);
  await letOutputPass(exchange, link, GREETING_SILENCE_MS);
}

/** Hands input to the log until a silence. It gives up on a sketch that prints all the time. */
export async function letOutputPass(
  exchange: Exchange,
  link: Link,
  silenceMs: number,
): Promise<void> {
  const until = performance.now() + 10 * silenceMs;
  exchange.allow(11 * silenceMs + exchange.timeoutMs);
  for (let stray; performance.now() < until && (stray = await exchange.readSome(silenceMs));) {
    link.passOn(stray);
  }
}

/** A reply as it arrives. */
export class TextBuffer {
  private held = Buffer.alloc(256);
  private length = 0;

  constructor(private readonly subject: string) {}

  get bytes(): Buffer {
    return this.held.subarray(0, this.length);
  }

  /** The last bytes, one a character. */
  tail(count: number): string {
    return this.held.toString('latin1', Math.max(0, this.length - count), this.length);
  }

  add(chunk: Uint8Array): void {
    const length = this.length + chunk.length;
    if (length > MAX_TEXT_BYTES) {
      const text = `${this.subject}: the reply is longer than ${MAX_TEXT_BYTES} bytes`;
      throw new CallError('garbled', text);
    }
    if (length > this.held.length) this.held = Buffer.concat([this.bytes], 2 * length);
    this.held.set(chunk, this.length);
    this.length = length;
  }
}
