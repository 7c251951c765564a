import { textAt } from '../../source/c-literals';
import { formatBytes } from '../event-text';
import type { Argument } from '../events';
import { NEGATIVE_NAN } from '../printf/conversions';
import type { Slot } from '../printf/parse';

const TWO_BYTES = 0x80;
const UNSIGNED = 0xa0;
const FLOAT = 0xe0;
const FLOAT_32 = 0xe4;
const FLOAT_64 = 0xe8;
const TEXT = 0xf0;
const BYTES = 0xf1;
const NULL = 0xf2;

/** The most bytes that a number holds exactly. */
const EXACT_BYTES = 6;
const EXACT_LIMIT = 2n ** 53n;

/** Reads log arguments out of one buffer, which its owner fills anew for each message. */
export class ArgumentReader {
  /** What the formatter takes for the last message. It differs from `read`'s only in rare cases. */
  printable: Argument[] = [];
  private readonly view: DataView;
  private at = 0;

  constructor(private readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Nothing unless the bytes are exactly one fitting argument for each slot. */
  read(kinds: readonly Slot['kind'][], start: number, end: number): Argument[] | undefined {
    const args = (this.printable = new Array<Argument>(kinds.length));
    let unusual = false;
    this.at = start;
    for (let index = 0; index < kinds.length; index++) {
      const value = this.next(kinds[index] as Slot['kind'], end);
      if (value === undefined || this.at > end) return undefined;
      if (typeof value === 'object' || value === NEGATIVE_NAN) unusual = true;
      args[index] = value;
    }
    if (this.at !== end) return undefined;
    if (!unusual) return args;
    this.printable = args.map((it, index) =>
      typeof it === 'object' && kinds[index] === 'string' ? formatBytes(it) : it,
    );
    return args.map((it, index) => (it === NEGATIVE_NAN && kinds[index] === 'float' ? NaN : it));
  }

  private next(kind: Slot['kind'], end: number): Argument | undefined {
    if (this.at >= end) return undefined;
    const { bytes } = this;
    const tag = bytes[this.at++] as number;
    if (tag >= TEXT) return this.block(tag, kind);
    if (kind === 'string' || kind === 'block') return undefined;
    if (tag < TWO_BYTES) return tag;
    if (tag < UNSIGNED) return ((tag - TWO_BYTES) << 8) | (bytes[this.at++] as number);
    if (tag < FLOAT) return this.integer(tag, kind);
    if (kind !== 'float' || (tag !== FLOAT_32 && tag !== FLOAT_64)) return undefined;
    const from = this.at;
    this.at += tag - FLOAT;
    const value =
      tag === FLOAT_32 ? this.view.getFloat32(from, true) : this.view.getFloat64(from, true);
    return Number.isNaN(value) && (bytes[this.at - 1] as number) >= 0x80 ? NEGATIVE_NAN : value;
  }

  private integer(tag: number, kind: Slot['kind']): number | bigint | undefined {
    const size = tag & 0x0f;
    // The tags after UNSIGNED are for negative numbers of 16, 32 and 64 bits.
    const bits = tag - size === UNSIGNED ? 0 : 8 << ((tag - UNSIGNED) >> 4);
    if (size === 0 || 8 * size > (bits || 64)) return undefined;
    const wraps = kind === 'unsigned' || kind === 'pointer';
    const from = this.at;
    this.at += size;
    if (size <= EXACT_BYTES && !(wraps && bits === 64)) {
      let stored = 0;
      for (let at = this.at - 1; at >= from; at--) {
        stored = stored * 256 + (this.bytes[at] as number);
      }
      return bits === 0 ? stored : (wraps ? 2 ** bits : 0) - 1 - stored;
    }
    const stored = BigInt.asUintN(8 * size, this.view.getBigUint64(from, true));
    const value = bits === 0 ? stored : wraps ? BigInt.asUintN(bits, ~stored) : ~stored;
    return value >= -EXACT_LIMIT && value <= EXACT_LIMIT ? Number(value) : value;
  }

  private block(tag: number, kind: Slot['kind']): Argument | undefined {
    if (tag === NULL && kind === 'pointer') return 0;
    if (kind !== 'string' && kind !== 'block') return undefined;
    if (tag === NULL) return kind === 'string' ? '(null)' : new Uint8Array();
    if (tag !== TEXT && tag !== BYTES) return undefined;
    const from = this.at + 1;
    this.at = from + (this.bytes[this.at] as number);
    if (tag === TEXT && kind === 'string') return textAt(this.bytes, from, this.at);
    return Uint8Array.from(this.bytes.subarray(from, this.at));
  }
}
