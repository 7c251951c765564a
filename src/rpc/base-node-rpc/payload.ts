import { checkValue } from '../arguments';
import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Value } from '../model';
import { readScalar, readScalars, scalarSize, writeScalars, type ScalarType } from '../scalars';
import type { Command, OffsetBytes, WireType } from './commands';

const COUNT_BYTES = 4;
const SINGLE: ScalarType = { kind: 'float', bytes: 4 };

/** Whether its request differs between an AVR and a 32-bit board. */
export function dependsOnBoard({ args }: Command): boolean {
  return args.some(({ type }) => type.isArray || isDouble(type.scalar));
}

/** The code, the argument block, then the data of each array. */
export function encodeCommand(command: Command, args: Value[], offsetBytes: OffsetBytes): Buffer {
  const fields = command.args.map(({ name, type: { scalar, isArray } }, index) => {
    const value = args[index] as Value;
    if (isArray)
      return { count: (value as Value[]).length, data: writeScalars(scalar, value as Value[]) };
    // An AVR's `double` has four bytes.
    const isShort = isDouble(scalar) && offsetBytes === 2;
    return isShort
      ? writeScalars(SINGLE, [checkValue(SINGLE, value, name)])
      : writeScalars(scalar, [value]);
  });
  const slotBytes = COUNT_BYTES + offsetBytes;
  let offset = fields.reduce((sum, it) => sum + (Buffer.isBuffer(it) ? it.length : slotBytes), 0);
  const arrays: Buffer[] = [];
  const block = fields.map((field) => {
    if (Buffer.isBuffer(field)) return field;
    const slot = Buffer.alloc(slotBytes);
    slot.writeUInt32LE(field.count);
    // A request too long for its offsets is refused by its length.
    slot.writeUInt16LE(offset & 0xffff, COUNT_BYTES);
    offset += field.data.length;
    arrays.push(field.data);
    return slot;
  });
  return Buffer.concat([encodeCode(command.code), ...block, ...arrays]);
}

export function encodeCode(code: number): Buffer {
  return Buffer.of(code & 0xff, code >> 8);
}

export function decodeResult(exchange: Exchange, type: WireType | undefined, data: Buffer): Value {
  const advice = 'the command table may be from another build';
  if (!type) {
    if (data.length === 0) return null;
    throw exchange.garbled(`the reply has ${data.length} bytes, but none are due; ${advice}`);
  }
  const { scalar, isArray } = type;
  const size = scalarSize(scalar);
  if (isArray && data.length % size === 0) return readScalars(scalar, data);
  if (!isArray && data.length === size) return readScalar(scalar, data);
  if (!isArray && data.length === 4 && isDouble(scalar)) return readScalar(SINGLE, data);
  if (data.length === 0) {
    const reason = `the reply is empty, as for a command that the firmware lacks; ${advice}`;
    throw new CallError('device', `${exchange.subject}: ${reason}`);
  }
  const due = isArray ? `a multiple of ${size}` : size;
  throw exchange.garbled(`the reply has ${data.length} bytes, not ${due}; ${advice}`);
}

function isDouble(scalar: ScalarType): boolean {
  return scalar.kind === 'float' && scalar.bytes === 8;
}
