import { isAscii } from 'node:buffer';
import type { LogEvent } from '../events';
import { COLOUR_CODE } from '../safe-text';
import { encodingNamed, UTF8_CHARACTER, type Encoding } from './encoding';
import { MAX_LINE_BYTES } from './line';
import { TextFinder } from './noise';
import { Screen } from './screen';

export { MAX_LINE_BYTES };

/** A longer stretch of noise goes on in another row. */
export const MAX_NOISE_BYTES = 4096;

const COLOUR_OR_UTF8 = `${COLOUR_CODE.source}|${UTF8_CHARACTER}`;
const PLAIN_LINE = new RegExp(`[\t -~]*(?:(?:${COLOUR_OR_UTF8})[\t -~]*){0,256}\r?\n`, 'y');
const LINE_END = /[\r\n]/;

/** Turns the bytes between frames into rows of text and rows of noise. */
export class TextLines {
  /** When the bytes that are being pushed came, where that is known. */
  now?: number;
  /** The line that is being finished ends with LF, and has no CR before that. */
  endsBare = false;
  private readonly encoding: Encoding;
  private readonly finder: TextFinder;
  private readonly screen: Screen;
  /** The bytes since the last line end, one in each character. They are judged together. */
  private held = '';
  /** How many of them a pause has passed on already. */
  private passed = 0;
  /** Where in `held` the time changes. */
  private times: { from: number; at?: number }[] = [];
  /** The CRs after `held`. The next byte tells whether they are part of a CRLF. */
  private returns = '';
  private previousEnd = '';
  private noise = '';
  private noiseAt?: number;
  /** The length of the stretch of noise so far, with the rows that are out already. */
  private noiseLength = 0;

  constructor(private readonly options: { textEncoding?: string; emit(event: LogEvent): void }) {
    this.encoding = encodingNamed(options.textEncoding);
    this.finder = new TextFinder(this.encoding);
    this.screen = new Screen((event) => options.emit(event));
  }

  push(chunk: Uint8Array, start: number, end: number): void {
    if (start >= end) return;
    const buffer = Buffer.from(chunk.buffer, chunk.byteOffset + start, end - start);
    const [bytes, needsDecoding] = [buffer.toString('latin1'), !isAscii(buffer)];
    for (let index = 0; index < bytes.length;) {
      index = this.takePlainLines(bytes, index, needsDecoding);
      if (index < bytes.length) index = this.take(bytes, index);
    }
  }

  /** After a pause: shows an unfinished line, such as a prompt. */
  releaseWholeCharacters(): void {
    this.release(this.returns, this.returns ? 0 : this.encoding.unfinished(this.held));
    this.endNoise();
    this.screen.show();
  }

  releaseAll(): void {
    if (this.held || this.returns) this.release(this.returns, 0, !this.returns);
    this.forget(this.held.length);
    this.endNoise();
    this.screen.flush();
  }

  /** The fast path, for whole lines of printable ASCII, colour and UTF-8. */
  private takePlainLines(bytes: string, start: number, needsDecoding: boolean): number {
    if (this.held || this.returns || this.noiseLength > 0 || !this.screen.isIdle) return start;
    let index = start;
    for (PLAIN_LINE.lastIndex = index; PLAIN_LINE.test(bytes); PLAIN_LINE.lastIndex = index) {
      const next = PLAIN_LINE.lastIndex;
      if (next - index > MAX_LINE_BYTES) break;
      const end = next - index > 1 && bytes[next - 2] === '\r' ? '\r\n' : '\n';
      const line = bytes.slice(index, next - end.length);
      this.endsBare = end === '\n';
      this.screen.addLine(needsDecoding ? this.encoding.decode(line) : line, end, this.now);
      [index, this.previousEnd] = [next, end];
    }
    return index;
  }

  /** Takes one byte of a line end, or the bytes up to the next one. */
  private take(bytes: string, index: number): number {
    const byte = bytes[index];
    if (byte === '\n') {
      this.release(`${this.returns}\n`);
      return index + 1;
    }
    if (this.returns && (byte !== '\r' || this.returns.length > 1)) this.release(this.returns);
    if (byte === '\r') {
      this.returns += byte;
      return index + 1;
    }
    if (this.held.length === MAX_LINE_BYTES) this.makeRoom();
    const part = bytes.slice(index, index + MAX_LINE_BYTES - this.held.length);
    const length = part.search(LINE_END);
    if (this.times.at(-1)?.at !== this.now)
      this.times.push({ from: this.held.length, at: this.now });
    this.held += length < 0 ? part : part.slice(0, length);
    return index + (length < 0 ? part.length : length);
  }

  private makeRoom(): void {
    this.release('', this.encoding.unfinished(this.held));
    this.forget(this.passed);
    this.screen.show();
  }

  /** Passes on what is held, except for the last `kept` bytes. */
  private release(end: string, kept = 0, isCut = false): void {
    const bytes = this.held.slice(0, this.held.length - kept);
    const piece = {
      bytes,
      end,
      isCut,
      previousEnd: this.previousEnd,
      noiseBefore: this.noiseLength,
    };
    if (bytes.length === this.passed && end === '') return;
    const isText = this.finder.isText(piece);
    let endsInText = isText;
    if (isText) this.passText(bytes.length);
    else {
      for (const [start, stop] of this.finder.salvage(piece)) {
        this.passNoise(start);
        this.passText(stop);
        endsInText = stop === bytes.length;
      }
      if (!endsInText) this.passNoise(bytes.length, end);
    }
    this.endsBare = end === '\n' && (bytes !== '' || this.previousEnd !== '\r');
    if (end && endsInText) this.screen.endLine(end, this.now);
    // After a pause, the rest of a line of text is judged together with its start.
    if (end || !isText) this.forget(bytes.length);
    if (end) [this.previousEnd, this.returns] = [end, ''];
  }

  private passText(stop: number): void {
    if (this.passed < stop) this.endNoise();
    while (this.passed < stop) {
      const { held, passed, encoding } = this;
      let cut = Math.min(stop, this.times.find(({ from }) => from > passed)?.from ?? stop);
      while (cut < stop && encoding.unfinished(held.slice(passed, cut)) > 0) cut++;
      this.screen.write(encoding.decode(held.slice(passed, cut)), this.timeOf(passed));
      this.passed = cut;
    }
  }

  private passNoise(stop: number, end = ''): void {
    const bytes = this.held.slice(this.passed, stop) + end;
    if (bytes === '') return;
    if (this.noiseLength === 0) this.screen.interrupt();
    const at = this.timeOf(this.passed);
    if (this.noise === '') this.noiseAt = at;
    this.noise += bytes;
    this.noiseLength += bytes.length;
    this.passed = Math.max(this.passed, stop);
    for (; this.noise.length >= MAX_NOISE_BYTES; this.noiseAt = at) this.emitNoise();
  }

  private endNoise(): void {
    if (this.noise) this.emitNoise();
    this.noiseLength = 0;
  }

  private emitNoise(): void {
    const { noiseAt: at } = this;
    const data = new Uint8Array(Buffer.from(this.noise.slice(0, MAX_NOISE_BYTES), 'latin1'));
    this.noise = this.noise.slice(MAX_NOISE_BYTES);
    const reason = 'neither a valid frame nor text';
    this.options.emit({ kind: 'loss', bytes: data.length, reason, data, ...(at && { at }) });
  }

  private timeOf(index: number): number | undefined {
    return this.times.findLast(({ from }) => from <= index)?.at ?? this.now;
  }

  private forget(count: number): void {
    if (count === 0) return;
    this.held = this.held.slice(count);
    this.times = this.held ? [{ from: 0, at: this.timeOf(count) }] : [];
    this.passed = 0;
  }
}
