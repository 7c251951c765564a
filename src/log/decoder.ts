import {
  INCOMPLETE,
  NOT_A_FRAME,
  type FrameReader,
  type LogFormat,
  type ReaderContext,
} from './format';
import { LOG_FORMATS } from './formats';
import { TextLines } from './lines/text-lines';

export interface DecoderOptions extends ReaderContext {
  /** Default: all of them. */
  formats?: readonly LogFormat[];
  /** Called before a frame whose format differs from the last one's. */
  recognised?(format: LogFormat): void;
}

interface Owner {
  format: LogFormat;
  /** Its place in the list of formats. An earlier one has the stronger check. */
  rank: number;
  reader: FrameReader;
}

const EMPTY: Buffer = Buffer.alloc(0);

/** Splits a byte stream into frames and text. How the stream is cut into chunks does not matter. */
export class LogDecoder {
  private readonly byMarker: (Owner | undefined)[] = Array.from({ length: 256 });
  private readonly text: TextLines;
  private last?: Owner;
  /** Starts with a marker whose frame is incomplete. */
  private held = EMPTY;

  constructor(private readonly options: DecoderOptions) {
    this.text = new TextLines(options);
    for (const [rank, format] of (options.formats ?? LOG_FORMATS).entries()) {
      this.byMarker[format.marker] = { format, rank, reader: format.createReader(options) };
    }
  }

  /** `at` is when the bytes came, in milliseconds since 1970, where that is known. */
  push(chunk: Uint8Array, at?: number): void {
    this.text.now = at;
    const bytes = this.held.length
      ? Buffer.concat([this.held, chunk])
      : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    this.scan(bytes, false);
  }

  /** After a moment's silence: shows the unfinished line. */
  showOpenText(): void {
    this.text.releaseWholeCharacters();
  }

  /** After a longer silence: also gives up a false marker, which holds back what is behind it. */
  giveUpFrame(): void {
    this.scan(this.held, true);
    this.showOpenText();
  }

  end(): void {
    this.scan(this.held, true);
    this.text.releaseAll();
  }

  private scan(bytes: Buffer, final: boolean): void {
    const { byMarker, text } = this;
    let textStart = 0;
    let index = 0;
    this.held = EMPTY;
    while (index < bytes.length) {
      const owner = byMarker[bytes[index] as number];
      if (!owner) {
        index++;
        continue;
      }
      if (textStart < index) text.push(bytes, textStart, index);
      textStart = index;
      let length = owner.reader.measure(bytes, index, final, text.insideCharacter);
      if (length > 0 && this.last && this.last.rank < owner.rank) {
        length = unlessOverruled(this.last, bytes, index, length, final);
      }
      if (length === INCOMPLETE && !final) {
        this.held = Buffer.from(bytes.subarray(index));
        return;
      }
      if (length <= NOT_A_FRAME) {
        index++;
        continue;
      }
      text.releaseAll();
      if (owner !== this.last) {
        this.last = owner;
        this.options.recognised?.(owner.format);
      }
      owner.reader.decode(bytes, index, length);
      textStart = index += length;
    }
    text.push(bytes, textStart, index);
  }
}

/** A damaged frame may hold what passes a weaker format's check, and runs over sound frames. */
function unlessOverruled(
  { format, reader }: Owner,
  bytes: Buffer,
  start: number,
  length: number,
  final: boolean,
): number {
  for (let index = start + 1; index < start + length; index++) {
    if (bytes[index] !== format.marker) continue;
    const inner = reader.measure(bytes, index, final, false);
    if (inner === INCOMPLETE && !final) return INCOMPLETE;
    if (inner > 0) return NOT_A_FRAME;
  }
  return length;
}
