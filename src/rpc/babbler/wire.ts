import { decodeText } from '../scalars';
import { isNoise, refusal } from '../shell/text';

/** `json` takes and gives JSON. The others take plain words. */
export type Dialect = 'plain' | 'json' | 'json-out' | 'xml';

/** The library drops further words, and overruns an array with further JSON params. */
const MAX_ARGUMENTS = 19;

export const FAILURE_WORD = /^(?:dontunderstand|badparams|error|busy|replybuferror|error: -\d+)$/;

const UNREADABLE = '{"cmd":"","reply":"dontunderstand"}\n';
const JSON_END = '"}\n';
const XML_END = '</reply></cmd_reply>\n';

export interface Request {
  name: string;
  words: string[];
  /** Only in JSON, and only where it fits. */
  id?: string;
}

/** Where a reply stands among the bytes received. */
export interface Found {
  start: number;
  end: number;
  text: Buffer;
}

export const PING: Request = { name: 'ping', words: [] };
export const LIST: Request = { name: 'help', words: ['--list'] };

/** Shows the dialect, and suits the line shells too. The space keeps the CR out of the last word. */
export const LIST_PROBE = 'help --list \r\n';

/** Without its line end. */
export function spell(dialect: Dialect, { name, words, id }: Request): string {
  if (words.length > MAX_ARGUMENTS) {
    throw refusal(name, `the device takes at most ${MAX_ARGUMENTS} arguments, not ${words.length}`);
  }
  for (const [index, word] of [name, ...words].entries()) {
    const subject = index === 0 ? 'the name' : `argument ${index}`;
    if (word.includes('\0')) throw refusal(name, `${subject} cannot hold a zero byte`);
    if (dialect === 'json') continue;
    if (word === '') throw refusal(name, `${subject} cannot be empty in this dialect`);
    if (/[ \r\n]/.test(word)) {
      throw refusal(name, `${subject} cannot hold a space or a line end in this dialect`);
    }
  }
  if (dialect === 'json') return JSON.stringify({ cmd: name, params: words, id });
  return [name, ...words].join(' ');
}

/** From the answer to a plain request. */
export function dialectOf(reply: string): Dialect {
  if (reply.includes(UNREADABLE)) return 'json';
  if (reply.includes('<cmd_reply><cmd>') && reply.includes(XML_END)) return 'xml';
  const wrapped = ['{"cmd":"', '","reply":"', JSON_END].every((part) => reply.includes(part));
  return wrapped ? 'json-out' : 'plain';
}

/** The device escapes nothing, so no parser would do: a reply runs from its opening to the last end mark. */
export function findReply(bytes: Buffer, dialect: Dialect, request: Request): Found | undefined {
  const { name, id } = request;
  if (dialect === 'plain') return findStatus(bytes) ?? findPlain(bytes);
  if (dialect === 'xml') return between(bytes, `<cmd_reply><cmd>${name}</cmd><reply>`, XML_END);
  const withId = id && between(bytes, `{"cmd":"${name}","id":"${id}","reply":"`, JSON_END);
  return (
    withId ||
    (between(bytes, `{"cmd":"${name}","reply":"`, JSON_END) ??
      between(bytes, '{"cmd":"","reply":"', JSON_END))
  );
}

/** Reads the answer to a plain `help --list`. */
export function readProbeReply(bytes: Buffer): { dialect: Dialect; text: string } | undefined {
  const replies = bytes.subarray(0, findPlain(bytes)?.end ?? 0);
  const line = replies.subarray(startOfLastLine(replies));
  const dialect = dialectOf(decodeText(line));
  const found = findReply(line, dialect, LIST);
  if (!found || isNoise(found.text)) return undefined;
  const text = decodeText(found.text);
  // Any greeting could pass for a plain list, but none comes again when asked.
  const isRepeat = replies.subarray(0, -line.length).includes(line);
  const isSure = dialect !== 'plain' || isRepeat || /^dontunderstand$|^help ping\b/.test(text);
  return isSure ? { dialect, text } : undefined;
}

/** Where the answer to a plain `ping` begins, or -1. A sketch need not have that command. */
export function pingAnswerAt(bytes: Buffer, dialect: Dialect): number {
  const found = findReply(bytes, dialect, PING);
  if (!found || dialect !== 'plain') return found?.start ?? -1;
  const start = startOfLastLine(bytes.subarray(0, found.end));
  return /^(?:ok|dontunderstand)\n$/.test(bytes.toString('latin1', start, found.end)) ? start : -1;
}

/** The library ends a reply with LF alone. CR LF ends what the sketch prints by itself. */
export function afterSketchOutput(bytes: Buffer): number {
  const found = findPlain(bytes);
  const last = bytes.subarray(0, found?.end).lastIndexOf('\r\n');
  return last < 0 ? 0 : last + 2;
}

function startOfLastLine(bytes: Buffer): number {
  return bytes.subarray(0, -1).lastIndexOf('\n') + 1;
}

/** A handler may print lines of its own before the library sends its status word. */
function findStatus(bytes: Buffer): Found | undefined {
  const start = afterSketchOutput(bytes);
  const found = findPlain(bytes.subarray(start));
  const word = found?.text.toString() ?? '';
  if (!found || (word !== 'ok' && !FAILURE_WORD.test(word))) return undefined;
  return { start, end: start + found.end, text: found.text };
}

function findPlain(bytes: Buffer): Found | undefined {
  let last = bytes.lastIndexOf('\n');
  while (last > 0 && bytes[last - 1] === 0x0d) last = bytes.lastIndexOf('\n', last - 1);
  const end = last + 1;
  // An unfinished line behind it may be more of the reply.
  if (last < 0 || bytes.at(-1) !== 0x0a) return undefined;
  return { start: 0, end, text: bytes.subarray(0, last) };
}

function between(bytes: Buffer, opening: string, closing: string): Found | undefined {
  const start = bytes.indexOf(opening);
  const [from, to] = [start + Buffer.byteLength(opening), bytes.lastIndexOf(closing)];
  if (start < 0 || to < from) return undefined;
  return { start, end: to + closing.length, text: bytes.subarray(from, to) };
}
