import { checkValue } from '../arguments';
import { CallError } from '../errors';
import type { Value } from '../model';
import { decodeText } from '../scalars';
import { Struct } from '../struct';
import { readLiteral, writeTuple } from './repr';

/** UartRemote's C++ library knows only struct payloads, and never pads them. */
export type Dialect = 'python' | 'cpp';

const NO_ARGUMENTS = Buffer.from('\x01z');
const MAX_DATA_BYTES = 255;

/** The values of a payload. One that cannot be decoded is one value, as bytes. */
export function decodePayload(payload: Buffer): Value[] {
  if (payload.equals(NO_ARGUMENTS) || (payload.length <= 1 && !payload[0])) return [];
  const format = formatOf(payload);
  const data = payload.subarray(1 + (payload[0] ?? 0));
  if (format === 'raw') return [Uint8Array.from(data)];
  if (format === 'repr') return decodeRepr(decodeText(data));
  const struct =
    format && Struct.fitting(format, data.length, ['aligned32', 'aligned64', 'packed']);
  return struct ? struct.unpack(data) : [Uint8Array.from(payload)];
}

export function formatOf(payload: Buffer): string | undefined {
  const end = 1 + (payload[0] ?? 0);
  return end <= payload.length ? payload.toString('latin1', 1, end) : undefined;
}

function decodeRepr(text: string): Value[] {
  const value = readLiteral(text);
  if (value === undefined) return [/^\((.*),\)$/s.exec(text)?.[1] ?? text];
  return Array.isArray(value) && text.startsWith('(') ? value : [value];
}

/** `encoding` is `repr`, `raw` or a struct format. Without one, the dialect's usual way is taken. */
export function encodeArguments(args: Value[], dialect: Dialect, encoding?: string): Buffer {
  if (!encoding && args.length === 0) return NO_ARGUMENTS;
  const format = encoding || (dialect === 'cpp' && guessFormat(args)) || 'repr';
  if (format === 'raw') return encodeRaw(args);
  if (format !== 'repr') return encodeStruct(args, format, dialect);
  // The device unwraps a lone None to no argument at all, and a lone tuple to the argument list.
  return args.length === 1 && args[0] === null ? tagged('repr', '((None,),)') : encodeRepr(args);
}

export function encodeRepr(values: Value[]): Buffer {
  return tagged('repr', writeTuple(values));
}

/** As the C++ library's examples declare theirs: 32-bit integers and floats. */
function guessFormat(values: Value[]): string | undefined {
  const items = values.map((value) => {
    if (typeof value === 'boolean') return 'B';
    if (typeof value === 'bigint') return 'q';
    if (typeof value === 'number') {
      if (!Number.isInteger(value)) return 'f';
      return value === (value | 0) ? 'i' : value === value >>> 0 ? 'I' : 'q';
    }
    const isBytes = typeof value === 'string' || value instanceof Uint8Array;
    return isBytes ? `${Buffer.byteLength(value)}s` : undefined;
  });
  if (items.includes(undefined)) return undefined;
  return items.join('').replace(/([BqfiI])\1+/g, (run, letter: string) => run.length + letter);
}

function encodeRaw(args: Value[]): Buffer {
  const [given] = args;
  if (args.length !== 1)
    throw new CallError('refused', `raw carries one value, not ${args.length}`);
  const bytes =
    typeof given === 'string'
      ? Buffer.from(given)
      : (checkValue({ kind: 'bytes' }, given, 'a raw value') as Uint8Array);
  // A raw value of one byte would arrive as an integer.
  return tagged(bytes.length === 1 ? '1s' : 'raw', bytes);
}

function encodeStruct(args: Value[], format: string, dialect: Dialect): Buffer {
  const layout = dialect === 'cpp' ? 'packed' : 'aligned32';
  const struct = /^[ -~]{1,200}$/.test(format) && Struct.parse(format, layout, MAX_DATA_BYTES);
  if (!struct) {
    const reason = 'is not repr, raw or a struct format that fits in a frame';
    throw new CallError('refused', `${JSON.stringify(format)} ${reason}`);
  }
  const { types } = struct;
  if (types.length !== args.length) {
    throw new CallError('refused', `${format} packs ${types.length} values, not ${args.length}`);
  }
  const values = types.map((type, index) => {
    const given = args[index];
    const value = typeof given === 'boolean' && type.kind === 'int' ? Number(given) : given;
    return checkValue(type, value, `value ${index + 1} of ${format}`);
  });
  return tagged(format, struct.pack(values));
}

function tagged(format: string, data: string | Uint8Array): Buffer {
  return Buffer.concat([Buffer.of(format.length), Buffer.from(format), Buffer.from(data)]);
}
