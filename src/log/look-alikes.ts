/*
 * Start bytes are also letters (0xAA is in ê and 验, 0xF5 is õ and х), and occur in other binary
 * data. Until a board has shown that it sends frames, these signs of text rule a frame out.
 * Each sign that holds for some bytes also holds when more have come, so chunks do not matter.
 */

const CR = 0x0d;
const LF = 0x0a;
/** So many bytes before a line end make it real, also amid binary. */
const MIN_ASCII_RUN = 4;
const MIN_TEXT_RUN = 16;

/** What stands before a start byte, on its line and since the last frame or pause. */
export class Lead {
  kind: 'gap' | 'word' | 'binary' = 'gap';

  follow(bytes: Buffer, start: number, end: number): void {
    let index = end;
    while (index > start && !isLineEnd(bytes[index - 1] as number)) index--;
    if (index > start) this.kind = 'gap';
    for (; index < end && this.kind !== 'binary'; index++) {
      const byte = bytes[index] as number;
      // NUL pads lines, and is what a UART makes of a glitch.
      if (byte === 0 && this.kind === 'gap') continue;
      if (byte < 0x07 || (byte > CR && !isText(byte))) this.kind = 'binary';
      else this.kind = isInWord(byte) ? 'word' : 'gap';
    }
  }
}

/** Whether only text follows `start`, up to a line end between `from` and `end`. */
export function textEndsLine(bytes: Buffer, start: number, from: number, end: number): boolean {
  for (let index = start + 1; index < end && isText(bytes[index] ?? 0); index++) {
    if (index >= from && isLineEnd(bytes[index] as number)) return true;
  }
  return false;
}

/** Whether a line of text ends between `start` and `end`, whatever came before that line. */
export function holdsLine(bytes: Buffer, start: number, end: number): boolean {
  let [ascii, text] = [0, 0];
  for (let index = start + 1; index < Math.min(end, bytes.length); index++) {
    const byte = bytes[index] as number;
    if (isLineEnd(byte) && (ascii >= MIN_ASCII_RUN || text >= MIN_TEXT_RUN)) return true;
    if (byte === LF && bytes[index - 1] === CR && text > 2) return true;
    ascii = isAscii(byte) ? ascii + 1 : 0;
    text = isText(byte) ? text + 1 : 0;
  }
  return false;
}

export function endsInAscii(bytes: Buffer, count: number): boolean {
  return bytes.subarray(-count).every(isAscii);
}

/** Whether an unfinished frame, before a silence, may be hiding a prompt. */
export function mayHidePrompt(lead: Lead, bytes: Buffer, start: number): boolean {
  const held = bytes.subarray(start);
  return lead.kind === 'binary' || held.every(isText) || endsInAscii(held, 2);
}

export function isText(byte: number): boolean {
  return byte >= 0x20 || byte === 0x09 || byte === 0x1b || isLineEnd(byte);
}

function isAscii(byte: number): boolean {
  return byte < 0x7f && isText(byte);
}

function isLineEnd(byte: number): boolean {
  return byte === LF || byte === CR;
}

/** The highest bytes are more often a glitch at power-up than the first half of a character. */
function isInWord(byte: number): boolean {
  const letter = byte | 0x20;
  return (
    (byte >= 0x80 && byte < 0xf8) ||
    (letter >= 0x61 && letter <= 0x7a) ||
    (byte >= 0x30 && byte <= 0x39)
  );
}
