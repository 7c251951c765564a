import type { Framer } from '../stream/splitter';
import type { Catalog } from './catalog';
import type { Describer } from './describer';
import type { Target } from './descriptor';
import type { LogEvent, Notice } from './events';
import type { Lead } from './look-alikes';

/** One way to send logs. To add one, write its module and add a line to `formats.ts`. */
export interface LogFormat extends Describer {
  readonly id: string;
  createReader(context: ReaderContext, lead: Lead): FrameReader;
  /** Frames a packet of the protocol that it carries. */
  wrap?(packet: Uint8Array): Uint8Array;
}

export interface DecodeOptions {
  /** Default: that of the ELF file, or of the compiler in the build's output. */
  target?: Target;
  /** Only for frames that do not show it. Default little. */
  byteOrder?: 'little' | 'big';
  /** The WHATWG name of the encoding of the device's text. Default: UTF-8, else Latin-1. */
  textEncoding?: string;
  /** Regular expressions for the prefixes of the user's own logger. */
  prefixes?: readonly string[];
}

export interface ReaderContext extends DecodeOptions {
  catalog: Catalog;
  /** The user named this format. */
  chosen?: boolean;
  emit(event: LogEvent | Notice): void;
  /** A frame's content for the protocol that the format carries. The receiver may keep it. */
  packet(packet: Uint8Array): void;
}

/** Gives the frames of one stream their meaning. */
export interface FrameReader {
  readonly framer: Framer;
  /** Emits the frame that its framer has just measured. It copies what it keeps of `bytes`. */
  read(bytes: Buffer, start: number, end: number): void;
  /** Sees the bytes that are no frame. */
  skipped?(bytes: Buffer, start: number, end: number): void;
  /** The stream has a break here, such as a reset or a reconnection. */
  interrupted?(): void;
}
