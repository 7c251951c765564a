import { asBuffer } from '../rpc/scalars';
import { RowList } from './rows';

export const BYTES_PER_ROW = 16;
/** Bytes that come later than this start a new row. */
const ROW_MS = 50;
const MAX_UNCUT_PIECES = 5000;

interface Piece {
  text: string;
  direction: 'in' | 'out';
  at: number;
}

/** The hex view's rows. They are cut only when asked for, which under a flood is mostly never. */
export class ByteRows {
  private readonly cut: RowList;
  private readonly uncut: Piece[] = [];
  private uncutBytes = 0;

  constructor(limit: number) {
    this.cut = new RowList(limit);
  }

  add(bytes: Uint8Array, direction: Piece['direction'], at: number): void {
    const { uncut, cut } = this;
    uncut.push({ text: asBuffer(bytes).toString('latin1'), direction, at });
    this.uncutBytes += bytes.length;
    if (uncut.length > MAX_UNCUT_PIECES) this.list();
    // Pieces that the list would drop at once are never cut.
    while (uncut[0] && this.uncutBytes - uncut[0].text.length > cut.limit * BYTES_PER_ROW) {
      const { length } = (uncut.shift() as Piece).text;
      this.uncutBytes -= length;
      cut.skip(Math.ceil(length / BYTES_PER_ROW));
    }
  }

  list(): RowList {
    const { cut } = this;
    for (const { text, direction, at } of this.uncut) {
      const { last } = cut;
      const taken =
        last?.kind === direction && at - last.at < ROW_MS ? BYTES_PER_ROW - last.text.length : 0;
      if (last) last.text += text.slice(0, taken);
      for (let start = taken; start < text.length; start += BYTES_PER_ROW) {
        cut.add(at, direction, text.slice(start, start + BYTES_PER_ROW));
      }
    }
    this.uncut.length = this.uncutBytes = 0;
    return cut;
  }
}
