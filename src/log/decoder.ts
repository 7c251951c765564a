import { Splitter } from '../stream/splitter';
import { Annotators } from './annotators';
import type { FrameReader, LogFormat, ReaderContext } from './format';
import type { LogEvent } from './events';
import { LOG_FORMATS } from './formats';
import { TextLines } from './lines/text-lines';
import { Lead } from './look-alikes';

export interface DecoderOptions extends Omit<ReaderContext, 'chosen'> {
  /** Default: all of them. */
  formats?: readonly LogFormat[];
  /** Leaves lines of text as they are, for a reader that takes nothing but their text. */
  textOnly?: boolean;
  /** Called before a frame whose format differs from the last one's. */
  recognised?(format: LogFormat): void;
}

/** Turns a byte stream into messages and text. How the stream comes in chunks does not matter. */
export class LogDecoder {
  private readonly splitter: Splitter;
  private readonly readers: FrameReader[];
  private readonly text: TextLines;
  private readonly annotators?: Annotators;
  private readonly lead = new Lead();

  constructor(options: DecoderOptions) {
    const { formats = LOG_FORMATS } = options;
    const { lead } = this;
    const context = { ...options, chosen: formats.length === 1 };
    const annotators = (this.annotators = options.textOnly ? undefined : new Annotators(options));
    const emit = (event: LogEvent): void => {
      if (event.kind === 'text' && !event.open) annotators?.annotate(event, text.endsBare);
      options.emit(event);
    };
    const text: TextLines = (this.text = new TextLines({
      textEncoding: options.textEncoding,
      emit,
    }));
    const readers = (this.readers = formats.map((format) => format.createReader(context, lead)));
    let lastFormat = -1;
    let afterText = false;
    this.splitter = new Splitter(
      readers.map(({ framer }) => framer),
      {
        frame(bytes, start, end, format) {
          if (afterText) {
            text.releaseAll();
            lead.kind = 'gap';
            afterText = false;
          }
          if (format !== lastFormat) options.recognised?.(formats[format] as LogFormat);
          lastFormat = format;
          (readers[format] as FrameReader).read(bytes, start, end);
        },
        rest(bytes, start, end) {
          afterText = true;
          lead.follow(bytes, start, end);
          for (const reader of readers) reader.skipped?.(bytes, start, end);
          text.push(bytes, start, end);
        },
      },
    );
  }

  /** `at` is when the bytes came, in milliseconds since 1970, where that is known. */
  push(chunk: Uint8Array, at?: number): void {
    this.text.now = at;
    this.splitter.push(chunk);
  }

  /** After a moment's silence: gives up what has too little evidence of being a frame. */
  pause(): void {
    this.splitter.release('pause');
    if (this.splitter.held.length === 0) this.lead.kind = 'gap';
  }

  /** Like `pause`, and shows the unfinished line. */
  showOpenText(): void {
    this.pause();
    this.text.releaseWholeCharacters();
  }

  /** After a longer silence: gives up any unfinished frame. */
  giveUpFrame(): void {
    this.splitter.release('nothing');
    this.showOpenText();
  }

  /** The stream ends or has a break here. What follows may come from other firmware. */
  end(): void {
    this.splitter.release('nothing');
    this.text.releaseAll();
    this.lead.kind = 'gap';
    for (const reader of this.readers) reader.interrupted?.();
    this.annotators?.interrupted();
  }
}
