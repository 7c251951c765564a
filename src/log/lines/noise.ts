/* eslint-disable no-control-regex -- telling text from noise is about control bytes */
import { UTF8_CHARACTER, type Encoding } from './encoding';

/** The bytes from one line end to the next, or to a pause or a frame. */
export interface Piece {
  bytes: string;
  /** The line end's bytes. Empty at a pause or a frame. */
  end: string;
  /** A frame or the end of the stream cut it off. */
  isCut: boolean;
  /** The line end before it. */
  previousEnd: string;
  /** How many bytes of noise came right before it. */
  noiseBefore: number;
}

export type Span = [start: number, end: number];

const PRINTABLE = '[\t -~]|\x1b\\[[\\d;]*[A-Za-z]';
const CLEAN = new RegExp(`^(?:[\0\x07-\x0c\x1b -\x7f]|${UTF8_CHARACTER})*$`);
/** Text with one or two of the controls that wrap or pace it: STX, ETX, SO, SI, XON and XOFF. */
const FRAMED = /^(?=.{0,2}[ -~]{2})(?:[\x1b -~]*[\x02\x03\x0e\x0f\x11\x13]){1,2}[\x1b -~]*$/;
/** Control bytes that text does not have, or the nearly all-ones bytes of a wrong baud rate. */
const BINARY = /[\0-\x06\x0b\x0c\x0e-\x1a\x1c-\x1f\x7f]|[\x80\xf8-\xff]{4}/;
/** NUL fills a buffer. Before a lone byte of ones it is a glitch on the line instead. */
const PADDING = /^\0+(?![\0\xf8-\xff][ -~])|(?<=[ -~\xa1-\xf7])\0+(?=[ -~]{2})|(?<!\0)\0+$/g;
/** More than a buffer's padding: a line that is held low, or a baud rate that is far too high. */
const ONLY_NULS = /^\0{2048}/;
/** GBK, Big5 and EUC; Shift-JIS; code page 866. A pause may have cut the last character. */
const CODE_PAGES = [
  /^(?:[\0-\x7f]|[\xa1-\xf9](?:[\x40-\x7e\xa1-\xfe]|$))*$/,
  /^(?:[\0-\x7f\xa1-\xdf]|[\x81-\x9f\xe0-\xea](?:[\x40-\xfc]|$))*$/,
  /^[\0-\xaf\xe0-\xf1]*$/,
];

/** After this much noise, chance makes runs of printable bytes, so text needs more proof. */
const LONG_NOISE = 16;
const MIN_RUN = 6;
const SHORT_RUN = new RegExp(`(?:${PRINTABLE}|${UTF8_CHARACTER}){${MIN_RUN}}`);
const LONG_RUN = new RegExp(`(?:${PRINTABLE}|${UTF8_CHARACTER}){14}`);
const WORDS = /(?:[\w .,:=-]|[\xe0-\xef][\x80-\xbf]{2}){4}[!%)]?$|\x1b\[0?m$/;
const ONLY_WORDS = /^[\w .,:=%\x80-\xff-]+$/;
const PROMPT = /[>$#:] $/;
/** A GPS receiver sends these right after binary, whose last bytes may be printable. */
const NMEA_SENTENCE = /[$!][A-Z]{4,6},[ -#%-~]*\*[\dA-F]{2}$/;

/** Tells text from noise. */
export class TextFinder {
  private readonly runs: RegExp;

  constructor(private readonly encoding: Encoding) {
    this.runs = new RegExp(`(?:${PRINTABLE}|${encoding.character})+`, 'g');
  }

  isText({ bytes, end, isCut, previousEnd, noiseBefore }: Piece): boolean {
    if (ONLY_NULS.test(bytes)) return false;
    const clean = CLEAN.test(bytes) || (noiseBefore === 0 && FRAMED.test(bytes));
    if (!clean && !this.fitsCodePage(bytes.replace(PADDING, ''), noiseBefore > 0)) return false;
    if (noiseBefore === 0) return !(isCut && this.isScrap(bytes, clean));
    if (bytes === '' || bytes.includes('\0') || bytes.search(NMEA_SENTENCE) > 0) return false;
    if (isCrLf(end) || (clean && bytes.length >= MIN_RUN)) return true;
    if (end === '') return clean && PROMPT.test(bytes);
    if (end !== previousEnd) return clean && bytes.length > 1 && ONLY_WORDS.test(bytes);
    return ONLY_WORDS.test(bytes) ? clean || bytes.length >= MIN_RUN : clean && end === '\n';
  }

  /** The sound text in a piece that is not text as a whole. */
  *salvage({ bytes, end, noiseBefore }: Piece): Generator<Span> {
    for (const { 0: run, index } of bytes.matchAll(this.runs)) {
      const stop = index + run.length;
      const noise = noiseBefore + bytes.length - run.length;
      const isLast = stop === bytes.length;
      const startsLine = index === 0 && noiseBefore === 0;
      const sound =
        LONG_RUN.test(run) ||
        (SHORT_RUN.test(run) && (noise < LONG_NOISE || (startsLine && WORDS.test(run)))) ||
        (isLast && endsLikeText(run, end, noise));
      if (sound) yield [index + (startsLine ? 0 : Math.max(0, run.search(NMEA_SENTENCE))), stop];
    }
  }

  /** The few odd bytes that a damaged frame leaves before the next one. */
  private isScrap(bytes: string, clean: boolean): boolean {
    if (bytes.length >= 2 * MIN_RUN || this.encoding.legacy) return false;
    const ascii = bytes.replace(/[^ -~]/g, '').length;
    return clean ? /[\x02\x03\v-\x13\x7f]/.test(bytes) : 2 * ascii < bytes.length;
  }

  private fitsCodePage(bytes: string, inNoise: boolean): boolean {
    if (BINARY.test(bytes)) return false;
    if (this.encoding.legacy && !inNoise) return true;
    // The Windows and ISO code pages have most of their letters above these bytes.
    const signs = bytes.replace(/[^\x80-\xbf]/g, '').length;
    return signs <= Math.max(2, bytes.length / 4) || CODE_PAGES.some((it) => it.test(bytes));
  }
}

function endsLikeText(run: string, end: string, noise: number): boolean {
  if (end === '') return PROMPT.test(run);
  if (isCrLf(end) || (end === '\n' && noise < LONG_NOISE)) return run.length >= 2;
  return WORDS.test(run) && (end === '\n' || run.length >= MIN_RUN);
}

/** Two bytes, which noise hardly ever has by chance. */
function isCrLf(end: string): boolean {
  return end.endsWith('\r\n');
}
