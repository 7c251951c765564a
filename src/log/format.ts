import type { Catalog } from './catalog';
import type { Describer } from './describer';
import type { Target } from './descriptor';
import type { LogEvent, Notice } from './events';

/** One way to send logs. To add one, write its module and add a line to `formats.ts`. */
export interface LogFormat extends Describer {
  readonly id: string;
  /** The first byte of its frames; no two formats share one. */
  readonly marker: number;
  createReader(context: ReaderContext): FrameReader;
  /** Frames a packet of the protocol that it carries. */
  wrap?(packet: Uint8Array): Uint8Array;
}

export interface DecodeOptions {
  /** Default: what the build's output and the messages so far suggest. */
  target?: Target;
  /** Only for frames that do not show it. Default little. */
  byteOrder?: 'little' | 'big';
  /** The WHATWG name of the encoding of the device's text. Default: UTF-8, else Latin-1. */
  textEncoding?: string;
}

export interface ReaderContext extends DecodeOptions {
  catalog: Catalog;
  emit(event: LogEvent | Notice): void;
  /** A frame's content for the protocol that the format carries. The receiver may keep it. */
  packet(packet: Uint8Array): void;
}

export const NOT_A_FRAME = 0;
export const INCOMPLETE = -1;

export interface FrameReader {
  /**
   * The length of the frame whose marker is at `start`, or `NOT_A_FRAME`, or `INCOMPLETE` if later
   * bytes could change the answer. With `final`, none will come. `insideText` says that the marker
   * would continue a UTF-8 character. Emits nothing, and never waits for more than 4096 bytes.
   */
  measure(bytes: Buffer, start: number, final: boolean, insideText: boolean): number;
  /** Emits the frame that was just measured. It copies what it keeps of `bytes`. */
  decode(bytes: Buffer, start: number, length: number): void;
}
