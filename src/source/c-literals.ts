import { isUtf8 } from 'node:buffer';

const ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  e: '\x1b',
  E: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

const ESCAPE = /\\(?:([0-7]{1,3})|x([\da-fA-F]+)|u([\da-fA-F]{4})|U([\da-fA-F]{8})|([^]))/g;

/**
 * The bytes of a string or character literal, one a character. Hashes and `printf` widths count
 * bytes, and an escape can spell bytes that are no valid text.
 */
export function literalBytes(literal: string, encoding: 'utf8' | 'latin1' = 'utf8'): string {
  const spelled = Buffer.from(literal, encoding).toString('latin1').replace(/\r\n/g, '\n');
  const raw = /^(?:u8)?R"([^(]*)\(([^]*)\)\1"$/.exec(spelled);
  if (raw) return raw[2] ?? '';
  return spelled
    .replace(/^(?:u8)?["']|["']$/g, '')
    .replace(/\\\n/g, '')
    .replace(ESCAPE, (_, octal?: string, hex?: string, u?: string, U?: string, letter?: string) => {
      if (letter !== undefined) return ESCAPES[letter] ?? letter;
      if (octal ?? hex) {
        return String.fromCharCode(parseInt(octal ?? hex ?? '', octal ? 8 : 16) & 0xff);
      }
      return textToBytes(String.fromCodePoint(Math.min(parseInt(u ?? U ?? '', 16), 0x10ffff)));
    });
}

const NON_ASCII = /[\x80-\uffff]/;
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** Reads bytes, one a character, as UTF-8; a byte that is no part of any, as Latin-1. */
export function bytesToText(bytes: string): string {
  if (!NON_ASCII.test(bytes)) return bytes;
  const buffer = Buffer.from(bytes, 'latin1');
  if (isUtf8(buffer)) return buffer.toString();
  return bytes.replace(UTF8_SEQUENCE, (sequence) => Buffer.from(sequence, 'latin1').toString());
}

/** Up to this length, a loop is faster than a call into Node. */
const SHORT_TEXT = 12;

/** `bytesToText` of a part of a buffer. */
export function textAt(bytes: Buffer, start: number, end: number): string {
  if (end - start > SHORT_TEXT) return bytesToText(bytes.toString('latin1', start, end));
  let text = '';
  let high = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number;
    high |= byte;
    text += String.fromCharCode(byte);
  }
  return high < 0x80 ? text : bytesToText(text);
}

export function textToBytes(text: string): string {
  return NON_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

/** A copy of its own: a slice points into the whole string, and keeps all of that in memory. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}
