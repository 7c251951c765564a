// Here and in this folder, `bytes` is a string with one byte in each character.
import { bytesToText } from '../../source/c-literals';

export interface Encoding {
  /** Whether the user named one that is not UTF-8. */
  legacy: boolean;
  /** The source of a pattern for one character that is not ASCII. */
  character: string;
  /** A byte that is part of no character is read as Latin-1. */
  decode(bytes: string): string;
  /** How many bytes at the end are only the start of a character. */
  unfinished(bytes: string): number;
}

export const UTF8_CHARACTER =
  '[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}';
const UTF8_START = /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/;

const UTF8: Encoding = {
  legacy: false,
  character: UTF8_CHARACTER,
  decode: bytesToText,
  unfinished: (bytes) => UTF8_START.exec(bytes.slice(-3))?.[0].length ?? 0,
};

type Patterns = [character: string, start?: string];
const PAIRS: Patterns = ['[\x81-\xfe][\x40-\x7e\x80-\xfe]', '[\x81-\xfe]'];
const GB: Patterns = [`${PAIRS[0]}|(?:[\x81-\xfe]\\d){2}|\x80`, '[\x81-\xfe](?:\\d[\x81-\xfe]?)?'];
const MULTI_BYTE: Record<string, Patterns> = {
  gbk: GB,
  gb18030: GB,
  big5: PAIRS,
  'euc-kr': PAIRS,
  'euc-jp': ['(?:\x8e|\x8f?[\xa1-\xfe])[\xa1-\xfe]', '\x8f?[\x8e\x8f\xa1-\xfe]'],
  shift_jis: ['[\x81-\x9f\xe0-\xfc][\x40-\x7e\x80-\xfc]|[\xa1-\xdf]', '[\x81-\x9f\xe0-\xfc]'],
};

/** What the name must be instead, if it cannot be used. */
export function wantedEncoding(name: string): string | undefined {
  try {
    const usable = !/^(utf-16|iso-2022)/.test(new TextDecoder(name).encoding);
    return usable ? undefined : 'an encoding in which ASCII bytes keep their meaning';
  } catch {
    return 'the WHATWG name of an encoding, such as utf-8, gbk, shift_jis or windows-1251';
  }
}

export function encodingNamed(name = 'utf-8'): Encoding {
  const { encoding } = new TextDecoder(name);
  if (encoding === 'utf-8') return UTF8;
  // WHATWG reads GBK as GB18030, which contains it. Node does not.
  const decoder = new TextDecoder(encoding === 'gbk' ? 'gb18030' : encoding);
  const [character, start = '(?!)'] = MULTI_BYTE[encoding] ?? ['[\x80-\xff]'];
  const characters = new RegExp(character, 'g');
  const charactersOrStart = new RegExp(`${character}|(${start})$`, 'g');
  const decodeOne = (bytes: string): string => {
    // Without `stream`, some versions of Node read windows-1252 as Latin-1.
    const text = decoder.decode(Buffer.from(bytes, 'latin1'), { stream: true }) + decoder.decode();
    return text.includes('\ufffd') ? bytes : text;
  };
  return {
    legacy: true,
    character,
    decode: (bytes) => bytes.replace(characters, decodeOne),
    // A second byte can look like a first one or like ASCII, so only reading from the start tells.
    unfinished: (bytes) => [...bytes.matchAll(charactersOrStart)].at(-1)?.[1]?.length ?? 0,
  };
}
