import { isUtf8 } from 'node:buffer';
import { CallError } from '../errors';
import type { Method, Value } from '../model';
import type { DeclaredCommand, ProtocolOptions } from '../protocol';
import { decodeText } from '../scalars';
import { formatValue } from '../value-text';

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
    ...(takesArguments && {
      rest: { name: 'arguments', type: { kind: 'any', verbatim: true }, doc: '' },
    }),
    returns: { type: { kind: 'string' }, doc: '' },
  };
}

export function toWords(method: Method, args: readonly Value[]): string[] {
  return args.map((value, index) => {
    if (!(value instanceof Uint8Array)) return formatValue(value);
    throw refusal(method.name, `argument ${index + 1} must be text, not bytes`);
  });
}

export function refusal(subject: string, reason: string): CallError {
  return new CallError('refused', `${subject}: ${reason}`);
}

export function tooLong(subject: string, bytes: number, limit: number): CallError {
  return refusal(subject, `the line is too long: ${bytes} bytes, and the device takes ${limit}`);
}

/** The user's limit holds alone. Without one, the library's and the sketch's buffers both count. */
export function lineLimit({ shell, bufferLimit }: ProtocolOptions, ofLibrary: number): number {
  const limit = shell?.limit ?? Math.min(ofLibrary, bufferLimit ?? Infinity);
  if (Number.isInteger(limit) && limit > 0) return limit;
  throw refusal('the line limit', `expected a number of bytes, not ${limit}`);
}
