import { isUtf8 } from 'node:buffer';
import { bytesToText } from '../../source/c-literals';
import type { LogEvent } from '../events';

/** A longer line comes out in pieces. */
export const MAX_LINE_BYTES = 4096;

const CR = 0x0d;
const LF = 0x0a;

/* eslint-disable no-control-regex -- telling text from binary is about control bytes */
const PRINTABLE_ASCII = /^[\t\x1b\x20-\x7e]*$/;
const NEVER_IN_TEXT = /[\0-\x06\x0e-\x1a\x1c-\x1f]/;
const ANY_CONTROL = /[\0-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f\x7f]/;
const TEXT_RUN =
  /(?:[\t\x1b\x20-\x7e]|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})+/g;
/* eslint-enable no-control-regex */

/** Amid binary, a shorter run of printable bytes is more likely chance than text. */
const MIN_RUN = 6;
const MIN_RUN_BEFORE_LF = 2;

/** What stopped a piece of input: a line end, a frame or the stream's end, or only a pause. */
type Ending = 'lf' | 'cr' | 'break' | 'pause';

/** Turns the bytes between frames into lines of text, and counts those that are not text. */
export class TextLines {
  private readonly held = Buffer.allocUnsafe(MAX_LINE_BYTES);
  private length = 0;
  private lineIsOpen = false;
  private endedByCr = false;
  /** A CR follows held bytes that may be noise, and the next byte tells how much it means. */
  private crIsHeld = false;
  /** The last piece was noise to its end, so its line end may have been a byte of a frame. */
  private inNoise = false;

  /** When the bytes that are being pushed came, where that is known. */
  now?: number;

  constructor(private readonly options: { textEncoding?: string; emit(event: LogEvent): void }) {}

  push(bytes: Uint8Array, start: number, end: number): void {
    for (let index = start; index < end; index++) {
      const byte = bytes[index] as number;
      if (this.crIsHeld) this.releaseAtCr(byte === LF ? 'lf' : 'cr');
      if (byte === LF) {
        if (!this.endedByCr) this.release(this.length, 'lf');
        this.endedByCr = false;
      } else if (byte === CR) {
        this.crIsHeld = this.length > 0 || this.lineIsOpen;
        if (this.crIsHeld && !this.inNoise && this.isText(this.length)) this.releaseAtCr('cr');
      } else {
        if (this.length === MAX_LINE_BYTES) this.releaseWholeCharacters();
        this.held[this.length++] = byte;
        this.endedByCr = false;
      }
    }
  }

  get insideCharacter(): boolean {
    return this.length > 0 && !this.crIsHeld && this.unfinishedBytes() > 0;
  }

  /** Shows an unfinished line, such as a prompt. */
  releaseWholeCharacters(): void {
    if (this.crIsHeld) this.releaseAtCr('cr');
    else this.release(this.length - this.unfinishedBytes(), 'pause');
    this.inNoise = false;
  }

  releaseAll(): void {
    if (this.crIsHeld) this.releaseAtCr('cr');
    else if (this.length > 0) this.release(this.length, 'break');
    this.inNoise = false;
  }

  private unfinishedBytes(): number {
    for (let back = 1; back <= Math.min(3, this.length); back++) {
      const byte = this.held[this.length - back] as number;
      if (byte < 0x80 || byte > 0xf4) return 0;
      if (byte >= 0xc2) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
    }
    return 0;
  }

  private releaseAtCr(ending: Ending): void {
    this.crIsHeld = false;
    this.release(this.length, ending);
    this.endedByCr = true;
  }

  private release(count: number, ending: Ending): void {
    const endsLine = ending === 'lf' || ending === 'cr';
    if (count === 0 && !endsLine) return;
    const bytes = this.held.toString('latin1', 0, count);
    const doubtful = this.inNoise && count < MIN_RUN && (ending === 'cr' || ending === 'break');
    const readable = !doubtful && (PRINTABLE_ASCII.test(bytes) || this.isText(count));
    this.held.copyWithin(0, count, this.length);
    this.length -= count;
    this.inNoise = false;
    if (readable) this.emitText(bytes, endsLine);
    else this.salvage(bytes, endsLine, ending === 'lf' ? MIN_RUN_BEFORE_LF : MIN_RUN);
  }

  private salvage(bytes: string, endsLine: boolean, minLastRun: number): void {
    let done = 0;
    for (const { 0: run, index } of bytes.matchAll(TEXT_RUN)) {
      const last = endsLine && index + run.length === bytes.length;
      if (run.length < (last ? minLastRun : MIN_RUN)) continue;
      this.emitLoss(index - done);
      this.emitText(run, last);
      done = index + run.length;
    }
    if (done === bytes.length) return;
    const lineEndIsNoise = endsLine && !this.lineIsOpen;
    this.emitLoss(bytes.length - done + (lineEndIsNoise ? 1 : 0));
    if (endsLine && !lineEndIsNoise) this.emitText('', true);
    this.inNoise = true;
  }

  /** UTF-8, or mostly ASCII with a few bytes of an 8-bit code page, such as a degree sign. */
  private isText(count: number): boolean {
    const buffer = this.held.subarray(0, count);
    const bytes = buffer.toString('latin1');
    if (isUtf8(buffer)) return !NEVER_IN_TEXT.test(bytes);
    const high = buffer.reduce((sum, byte) => sum + (byte >> 7), 0);
    return !ANY_CONTROL.test(bytes) && high * 4 <= count;
  }

  private emitText(bytes: string, endsLine: boolean): void {
    const text = bytesToText(bytes);
    this.lineIsOpen = !endsLine;
    this.options.emit(endsLine ? { kind: 'text', text } : { kind: 'text', text, open: true });
  }

  private emitLoss(bytes: number): void {
    if (bytes > 0)
      this.options.emit({ kind: 'loss', bytes, reason: 'neither a valid frame nor text' });
  }
}
