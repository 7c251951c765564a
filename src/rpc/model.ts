/** An integer is a bigint only where a number would not hold it exactly. No value is `null`. */
export type Value =
  null | boolean | number | bigint | string | Uint8Array | Value[] | { [key: string]: Value };

export type ValueType =
  | { kind: 'bool' }
  /** With `orBool` it may be a `bool` in the firmware, and also takes true and false. */
  | { kind: 'int'; bytes: 1 | 2 | 4 | 8; signed: boolean; orBool?: boolean }
  | { kind: 'float'; bytes: 2 | 4 | 8 }
  /** One byte, as the character with that code. */
  | { kind: 'char' }
  /** UTF-8. With `zeros` it is a field of raw bytes: it may hold zeros, or be a `Uint8Array`. */
  | { kind: 'string'; maxBytes?: number; zeros?: boolean }
  | { kind: 'bytes'; maxBytes?: number }
  | {
      kind: 'list';
      item: ValueType;
      /** Makes it a fixed array, not a vector. */
      length?: number;
      maxLength?: number;
      /** Bytes that may spell text. */
      text?: boolean;
      /** The items are records, whose members stand side by side in one list. */
      flat?: boolean;
    }
  /** Its value is a list, one entry a member. */
  | { kind: 'record'; members: ValueType[] }
  /** For protocols that announce no types. With `verbatim`, what the user types is sent as it is. */
  | { kind: 'any'; verbatim?: boolean };

export type IntegerType = Extract<ValueType, { kind: 'int' }>;

export interface Parameter {
  name: string;
  type: ValueType;
  doc: string;
}

export interface Method {
  kind: 'method';
  /** Unique on its device. Dots divide it into groups: `led.toggle`. */
  name: string;
  doc: string;
  parameters: Parameter[];
  /** Any number of further arguments, for devices that do not say how many they take. */
  rest?: Parameter & {
    /** The device gets them with nothing in between, so a typed text is not split into words. */
    undivided?: true;
  };
  /** Absent for void. */
  returns?: { type: ValueType; doc: string };
}

export interface Variable {
  kind: 'variable';
  name: string;
  doc: string;
  type: ValueType;
  writable: boolean;
}

export type Member = Method | Variable;

/** For a text shell that differs from its library's defaults. */
export interface ShellSettings {
  lineEnd?: string;
  prompt?: string;
  /** Between a command's arguments. */
  delimiter?: string;
  /** The longest line that the device takes whole, in bytes. */
  limit?: number;
  /** Empty for none. */
  listCommand?: string;
  echo?: boolean;
}
