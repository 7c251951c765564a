// The file format of a recording; docs/command-line.md describes it.
import { TextDecoder } from 'node:util';
import type { Captured } from './transport';

export const RECORDING_EXTENSION = 'slrec';

const VERSION = 1;
const MAGIC = Buffer.from('\x89SLREC\r\n', 'latin1');
export const RECORDING_HEADER = Buffer.concat([MAGIC, Buffer.of(VERSION, 0)]);

/** A record is its kind (1 byte, from 1), time (6) and length (2), then that many bytes. */
const KINDS = ['in', 'out', 'mark'] as const;
const HEAD_BYTES = 9;
const MAX_PAYLOAD_BYTES = 0xffff;
const LAST_DATE = Date.UTC(9999, 0);

/** PowerShell's `>` writes UTF-16. Its mark alone could be line noise, so two characters count too. */
const WIDE_HEAD_BYTES = 6;
const WIDE_HEADS = [
  { encoding: 'utf-16le', head: /^\xff\xfe([^\0]\0){2}/ },
  { encoding: 'utf-16be', head: /^\xfe\xff(\0[^\0]){2}/ },
];
const UTF8_MARK = Buffer.from('\ufeff');

const EMPTY: Buffer = Buffer.alloc(0);
const CUT_SHORT = 'The recording was cut short here';

export function encodeRecords(piece: Captured & { at: number }): Buffer {
  const payload = piece.kind === 'mark' ? Buffer.from(piece.text) : piece.bytes;
  const count = Math.ceil(payload.length / MAX_PAYLOAD_BYTES);
  const records = Buffer.allocUnsafe(count * HEAD_BYTES + payload.length);
  for (let from = 0, offset = 0; from < payload.length; from += MAX_PAYLOAD_BYTES) {
    const part = payload.subarray(from, from + MAX_PAYLOAD_BYTES);
    offset = records.writeUInt8(KINDS.indexOf(piece.kind) + 1, offset);
    offset = records.writeUIntLE(Math.floor(piece.at), offset, 6);
    offset = records.writeUInt16LE(part.length, offset);
    records.set(part, offset);
    offset += part.length;
  }
  return records;
}

/** Reads a recording; any other content is taken as bytes that a device sent. It does no I/O. */
export class CaptureReader {
  /** Set when the content cannot be read on. All before the damage has been given. */
  failure?: string;
  private format?: 'raw' | 'recording';
  private wideText?: TextDecoder;
  private held = EMPTY;
  private position = 0;
  private lastTime?: number;
  private inZeros = false;

  push(chunk: Buffer): Captured[] {
    if (this.failure) return [];
    this.held = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    this.format ??= this.readHeader();
    if (this.format !== 'raw') return this.format ? this.readRecords() : [];
    const bytes = this.take(this.held.length);
    const text = this.wideText?.decode(bytes, { stream: true });
    return [{ kind: 'in', bytes: text === undefined ? bytes : Buffer.from(text) }];
  }

  end(): Captured[] {
    const { held } = this;
    const halfCharacter = this.wideText?.decode();
    if (halfCharacter) return [{ kind: 'in', bytes: Buffer.from(halfCharacter) }];
    if (this.failure || (held.length === 0 && !this.inZeros)) return [];
    if (!this.format && held.length < MAGIC.length) return [{ kind: 'in', bytes: held }];
    const last = this.format && held.length > HEAD_BYTES ? this.record(held) : undefined;
    const mark: Captured = { kind: 'mark', text: CUT_SHORT, at: this.lastTime };
    return last && last.kind !== 'mark' ? [last, mark] : [mark];
  }

  private readHeader(): typeof this.format {
    const head = this.held.subarray(0, MAGIC.length);
    if (UTF8_MARK.subarray(0, head.length).equals(head.subarray(0, UTF8_MARK.length))) {
      if (head.length < UTF8_MARK.length) return undefined;
      this.take(UTF8_MARK.length);
    } else if (head[0] === 0xff || head[0] === 0xfe) {
      if (head.length < WIDE_HEAD_BYTES) return undefined;
      const wide = WIDE_HEADS.find((it) => it.head.test(head.toString('latin1')));
      this.wideText = wide && new TextDecoder(wide.encoding);
    }
    if (!head.equals(MAGIC.subarray(0, head.length))) return 'raw';
    if (this.held.length < RECORDING_HEADER.length) return undefined;
    const version = this.take(RECORDING_HEADER.length).readUInt16LE(MAGIC.length);
    if (version === VERSION) return 'recording';
    this.failure = `is a recording of version ${version}. Update Serial Lens to read it`;
    return undefined;
  }

  private readRecords(): Captured[] {
    const pieces: Captured[] = [];
    while (!this.inZeros && this.held.length > 0) {
      // After a power cut, a file system may give zeros for what it had not yet written.
      this.inZeros = this.held[0] === 0;
      if (this.inZeros || this.held.length < HEAD_BYTES) break;
      if (!KINDS[this.held.readUInt8(0) - 1] || this.held.readUIntLE(1, 6) > LAST_DATE) {
        this.failure = `is damaged at byte ${this.position}`;
        break;
      }
      const size = HEAD_BYTES + this.held.readUInt16LE(7);
      if (this.held.length < size) break;
      pieces.push(this.record(this.take(size)));
    }
    if (this.inZeros) {
      if (this.held.some((byte) => byte !== 0))
        this.failure = `is damaged at byte ${this.position}`;
      this.held = EMPTY;
    }
    return pieces;
  }

  private record(record: Buffer): Captured {
    const kind = KINDS[record.readUInt8(0) - 1] as Captured['kind'];
    const at = (this.lastTime = record.readUIntLE(1, 6));
    const bytes = record.subarray(HEAD_BYTES);
    return kind === 'mark' ? { kind, text: bytes.toString(), at } : { kind, bytes, at };
  }

  private take(count: number): Buffer {
    const taken = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    this.position += count;
    return taken;
  }
}
