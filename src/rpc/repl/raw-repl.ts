import { CallError } from '../errors';
import type { Exchange } from '../exchange';

const ENTER = 0x01;
export const LEAVE = 0x02;
export const INTERRUPT = 0x03;
export const END = 0x04;
export const PROMPT = 0x3e;

/** A terminal between the interpreter and the line doubles each CR. */
const BANNER = /raw REPL; CTRL-B to exit\r*\n>/;
const ASK_FOR_PASTE = Uint8Array.of(0x05, 0x41, 0x01);
const MORE_ROOM = 0x01;
const STOP_WAIT_MS = 100;
const BANNER_WAIT_MS = 1000;
const MAX_SKIPPED_BYTES = 64 * 1024;
/** Without flow control: the smallest input buffer known, and time to empty it. */
const PIECE_BYTES = 32;
const PIECE_PAUSE_MS = 10;

/** A program may catch the first interrupts, and a starting board misses them. */
export async function enterRawRepl(exchange: Exchange): Promise<void> {
  const until = performance.now() + exchange.timeoutMs;
  do {
    await exchange.write(Uint8Array.of(0x0d, INTERRUPT, INTERRUPT));
    // The stopped program's last words and traceback belong in the log.
    await exchange.pause(STOP_WAIT_MS);
    await exchange.write(Uint8Array.of(ENTER));
    if (await skipToBanner(exchange)) return;
  } while (performance.now() < until);
  const reason = "the device does not enter MicroPython's raw REPL; is this port its console?";
  throw new CallError('timeout', `${exchange.subject}: ${reason}`);
}

/** Resolves once the device has taken the code and begun to run it. */
export async function submit(exchange: Exchange, code: Buffer): Promise<void> {
  await exchange.write(ASK_FOR_PASTE);
  const answer = (await exchange.read(2)).toString('latin1');
  if (answer === 'R\x01') return paste(exchange, code);
  // Firmware from before raw-paste takes the request's last byte as a wish to start over.
  if (answer !== 'R\0') await exchange.readUntil(PROMPT, MAX_SKIPPED_BYTES);
  for (let sent = 0; sent < code.length; sent += PIECE_BYTES) {
    if (sent > 0) await exchange.pause(PIECE_PAUSE_MS);
    await exchange.write(code.subarray(sent, sent + PIECE_BYTES));
  }
  await exchange.write(Uint8Array.of(END));
  exchange.passOn(await exchange.readUntil(Buffer.from('OK'), MAX_SKIPPED_BYTES));
}

export function findBanner(bytes: Buffer): { start: number; end: number } | undefined {
  const match = BANNER.exec(bytes.toString('latin1'));
  return match ? { start: match.index, end: match.index + match[0].length } : undefined;
}

async function paste(exchange: Exchange, code: Buffer): Promise<void> {
  const window = (await exchange.read(2)).readUInt16LE();
  if (window === 0) throw exchange.garbled('the device offers no room for the code');
  let room = window;
  for (let sent = 0; sent < code.length;) {
    while (room === 0 || (await exchange.peek(1, 0))) {
      const [byte] = await exchange.read(1);
      // The device has read enough, as after a syntax error.
      if (byte === END) return exchange.write(Uint8Array.of(END));
      if (byte !== MORE_ROOM) throw exchange.garbled(`the byte ${byte} came while pasting`);
      room += window;
    }
    const piece = code.subarray(sent, sent + room);
    await exchange.write(piece);
    sent += piece.length;
    room -= piece.length;
  }
  await exchange.write(Uint8Array.of(END));
  await exchange.readUntil(END, MAX_SKIPPED_BYTES);
}

async function skipToBanner(exchange: Exchange): Promise<boolean> {
  const until = performance.now() + BANNER_WAIT_MS;
  exchange.allow(BANNER_WAIT_MS + exchange.timeoutMs);
  let heard = Buffer.of();
  while (performance.now() < until && heard.length < MAX_SKIPPED_BYTES) {
    const chunk = await exchange.readSome(until - performance.now());
    heard = Buffer.concat([heard, chunk ?? Buffer.of()]);
    const banner = findBanner(heard);
    if (!banner) continue;
    exchange.passOn(heard.subarray(0, banner.start));
    // An earlier try may be answered too.
    await exchange.settle(PIECE_PAUSE_MS);
    return true;
  }
  exchange.passOn(heard);
  return false;
}
