import type { PlainText } from '../../events';
import type { Annotator, AnnotatorContext, Line } from '../annotator';
import { checkBootHash, Decoding } from './decoding';
import { DumpReader } from './dump-reader';

/** An ESP32 prints it as it starts, with dots after it, and at the end of a crash. */
const ELF_HASH = /ELF file SHA256: +([\da-f]{8,64})(\.\.\.)?/;

/** Gives the lines of a crash dump their frames, and the dump its cause. */
export class CrashAnnotator implements Annotator {
  private readonly reader = new DumpReader();
  private decoding?: Decoding;
  /** Of the firmware that the board runs. */
  private hash?: string;
  /** The board restarts by itself, so with the same firmware. */
  private isRebooting = false;

  constructor(private readonly context: AnnotatorContext) {}

  annotate({ entry, plain }: Line): void {
    if (entry.reset) this.forget(this.isRebooting);
    if (!this.reader.mayMatter(plain)) return;
    const [, hash, dots] = ELF_HASH.exec(plain) ?? [];
    if (hash) return this.takeHash(entry, hash, dots !== undefined);
    const found = this.reader.read(plain, plain.slice(entry.start ?? 0));
    if (!found) return;
    const { dump, addresses, isCrash } = found;
    if (this.decoding?.dump !== dump) this.decoding = new Decoding(this.context, dump, this.hash);
    if (addresses.length > 0) addFrames(entry, this.decoding.frames(addresses));
    if (!isCrash) return;
    this.isRebooting = plain.includes('Rebooting...');
    entry.level ??= 'error';
    addNews(entry, this.decoding);
  }

  interrupted(): void {
    this.forget(false);
  }

  private takeHash(entry: PlainText, hash: string, isBoot: boolean): void {
    const { decoding, reader } = this;
    const inDump = !isBoot && reader.dump?.isSure && decoding?.dump === reader.dump;
    if (inDump) entry.level ??= 'error';
    else reader.dump = undefined;
    // Old Arduino builds have no hash, and print zeros.
    this.hash = /[^0]/.test(hash) ? hash : undefined;
    if (!this.hash) return;
    if (!inDump) return checkBootHash(this.context, hash);
    addFrames(entry, decoding.learnHash(hash));
    addNews(entry, decoding);
  }

  private forget(keepsFirmware: boolean): void {
    this.reader.dump = this.decoding = undefined;
    this.isRebooting = false;
    if (!keepsFirmware) this.hash = undefined;
  }
}

function addFrames(entry: PlainText, frames: PlainText['frames']): void {
  if (frames?.length) entry.frames = frames;
}

function addNews(entry: PlainText, decoding: Decoding): void {
  const crash = decoding.dump.addresses.length > 0 && decoding.news();
  if (crash) entry.crash = crash;
}
