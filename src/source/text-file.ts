import { isUtf8 } from 'node:buffer';

export interface TextFile {
  text: string;
  /** How a compiler would turn its characters into bytes. */
  encoding: 'utf8' | 'latin1';
  /** Of a file on disk, in milliseconds since 1970. */
  changedAt?: number;
}

/** Reads UTF-8 and UTF-16 with or without a byte-order mark, and anything else byte for byte. */
export function decodeTextFile(content: Uint8Array): TextFile {
  const bytes = toUtf8IfMarked(Buffer.from(content.buffer, content.byteOffset, content.length));
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  return { text: bytes.toString(encoding), encoding };
}

/** Which UTF-16 a file that starts like this is in, if any. */
export function utf16Kind(head: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  const [a, b, c, d] = head;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return undefined;
}

function toUtf8IfMarked(bytes: Buffer): Buffer {
  const wide = utf16Kind(bytes);
  if (wide) return Buffer.from(new TextDecoder(wide).decode(bytes));
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}
