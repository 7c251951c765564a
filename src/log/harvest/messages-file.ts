import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { isElf } from '../../elf/elf-file';
import { utf16Kind } from '../../source/text-file';
import { looksLikeCatalog } from '../catalog-file';

/** For a build log, an ELF file or a catalogue. */
export const MAX_MESSAGES_FILE_BYTES = 256 * 1024 * 1024;
const CHUNK_BYTES = 1024 * 1024;

export type MessagesFile =
  | { kind: 'elf' | 'catalog'; content(): Promise<Buffer> }
  /** Its text comes in pieces, as the bytes that a compiler wrote. */
  | { kind: 'log'; pieces(): AsyncIterable<string> };

/** Tells a file's kind by its start. It may be a pipe, as from `<(make 2>&1)`. */
export async function openMessagesFile(path: string): Promise<MessagesFile> {
  const status = await stat(path);
  checkSize(status.size);
  const stream = chunksOf(path);
  const head = (await stream.next()).value ?? Buffer.alloc(0);
  // A file can be read again, and so need not stay open.
  if (status.isFile()) await stream.return();
  async function* chunks(): AsyncGenerator<Buffer> {
    if (!status.isFile()) yield head;
    yield* status.isFile() ? chunksOf(path) : stream;
  }

  async function content(): Promise<Buffer> {
    if (status.isFile()) return readFile(path);
    const all: Buffer[] = [];
    for await (const chunk of chunks()) all.push(chunk);
    return Buffer.concat(all);
  }

  async function* pieces(): AsyncGenerator<string> {
    const kind = utf16Kind(head);
    const wide = kind && new TextDecoder(kind);
    for await (const chunk of chunks()) {
      yield (wide ? Buffer.from(wide.decode(chunk, { stream: true })) : chunk).toString('latin1');
    }
  }

  if (isElf(head)) return { kind: 'elf', content };
  return looksLikeCatalog(head) ? { kind: 'catalog', content } : { kind: 'log', pieces };
}

async function* chunksOf(path: string): AsyncGenerator<Buffer, void> {
  let size = 0;
  const stream = createReadStream(path, { highWaterMark: CHUNK_BYTES });
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    checkSize((size += chunk.length));
    yield chunk;
  }
}

function checkSize(size: number): void {
  if (size <= MAX_MESSAGES_FILE_BYTES) return;
  throw new Error(`it is over the limit of ${MAX_MESSAGES_FILE_BYTES / 2 ** 20} MB`);
}
