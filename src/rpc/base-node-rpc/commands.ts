import type { Method, ValueType } from '../model';
import { SCALAR_LETTERS, type ScalarType } from '../scalars';

export interface WireType {
  scalar: ScalarType;
  isArray: boolean;
}

export interface Command {
  code: number;
  name: string;
  args: { name: string; type: WireType }[];
  returns?: WireType;
}

export type OffsetBytes = 2 | 4;

export interface CommandTable {
  commands: Command[];
  /** Absent for the base commands. */
  path?: string;
  offsetBytes?: OffsetBytes;
  /** The build that it was made for, as far as the files tell. */
  name?: string;
  version?: string;
  /** The name is only that of the file's folder. */
  nameIsGuess?: boolean;
}

const LETTERS = new Map(
  Object.entries({
    ...{ bool: '?', float32: 'f', float64: 'd' },
    ...{ int8: 'b', int16: 'h', int32: 'i', int64: 'q' },
    ...{ uint8: 'B', uint16: 'H', uint32: 'I', uint64: 'Q' },
  }),
);

/** Such as `int16` or `float32[]`. */
export function wireType(name: string): WireType | undefined {
  const isArray = name.endsWith('[]');
  const scalar = SCALAR_LETTERS.get(LETTERS.get(isArray ? name.slice(0, -2) : name) ?? '');
  return scalar && { scalar, isArray };
}

/** In the order of their codes: the name, the result, then each parameter with its type. */
const BASE_SIGNATURES = [
  'base_node_software_version uint8[]',
  'package_name uint8[]',
  'display_name uint8[]',
  'manufacturer uint8[]',
  'software_version uint8[]',
  'url uint8[]',
  'microseconds uint32',
  'milliseconds uint32',
  'delay_us void us:uint16',
  'delay_ms void ms:uint16',
  'ram_free uint32',
  'pin_mode void pin:uint8 mode:uint8',
  'digital_read uint8 pin:uint8',
  'digital_write void pin:uint8 value:uint8',
  'analog_read uint16 pin:uint8',
  'analog_write void pin:uint8 value:uint8',
  'analog_reference void type:uint8',
  'array_length uint16 array:uint8[]',
  'echo_array uint32[] array:uint32[]',
  'str_echo uint8[] msg:uint8[]',
];

/** The only commands whose codes every firmware shares. */
export const BASE_TABLE: CommandTable = {
  commands: BASE_SIGNATURES.map((line, code) => {
    const [name = '', returns = '', ...parameters] = line.split(' ');
    const args = parameters.map((parameter) => {
      const [argName = '', type = ''] = parameter.split(':');
      return { name: argName, type: wireType(type) as WireType };
    });
    return { code, name, args, returns: wireType(returns) };
  }),
};

export const VERSION_CODE = 0;
export const PACKAGE_NAME_CODE = 1;
/** `analog_reference`. Before 0.37 it was missing, and the codes after it were one lower. */
export const FIRST_MOVED_CODE = 16;

/** Their bytes are data, even where they happen to be printable. */
const BINARY_RESULT = /^(i2c_(scan|read|request)|read_eeprom_block|serialize_\w+|get_buffer)$/;
const INTERNAL = /^(begin|get_buffer|on_\w+_changed)$/;

export function methodOf({ name, args, returns }: Command, prefix: string): Method {
  return {
    kind: 'method',
    name: prefix + name,
    doc: INTERNAL.test(name) ? 'Meant for the firmware itself; the build lists it anyway.' : '',
    parameters: args.map((it) => ({ name: it.name, type: valueType(it.type, true), doc: '' })),
    returns: returns && { type: valueType(returns, !BINARY_RESULT.test(name)), doc: '' },
  };
}

function valueType({ scalar, isArray }: WireType, mayBeText: boolean): ValueType {
  if (!isArray) return scalar;
  const isByte = scalar.kind === 'int' && scalar.bytes === 1 && !scalar.signed;
  return { kind: 'list', item: scalar, text: isByte && mayBeText };
}
