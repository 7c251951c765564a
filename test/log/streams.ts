import { readFileSync } from 'node:fs';
import { Catalog } from '../../src/log/catalog';
import { cserHash } from '../../src/log/cser/descriptors';
import { LogDecoder, type DecoderOptions } from '../../src/log/decoder';
import type { LogEvent, LogMessage, Notice } from '../../src/log/events';
import { textToBytes } from '../../src/source/c-literals';

export const CSER = 'test/recordings/cser';

export type Event = LogEvent | Notice;

export function expectedOf(name: string): Pick<LogMessage, 'text' | 'file' | 'line'>[] {
  const lines = readFileSync(`${CSER}/${name}/expected.jsonl`, 'utf8').trim().split('\n');
  return lines.map((line) => JSON.parse(line));
}

export function captureOf(name: string): Buffer {
  return readFileSync(`${CSER}/${name}/capture.bin`);
}

/** `sizes` are those of the chunks, used in turn. */
export function decode(
  bytes: Uint8Array,
  options: Partial<DecoderOptions> = {},
  sizes = [bytes.length],
): Event[] {
  const events: Event[] = [];
  const decoder = new LogDecoder({
    catalog: new Catalog(),
    ...options,
    emit: (event) => events.push(event.kind === 'unknown' ? { ...event, retry: undefined } : event),
    packet: () => {},
  });
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    decoder.push(bytes.subarray(at, (at += sizes[turn % sizes.length]!)));
  }
  decoder.end();
  return events;
}

export function messagesIn(events: Event[]): LogMessage[] {
  return events.filter((event) => event.kind === 'message');
}

export function textsIn(events: Event[]): string[] {
  return messagesIn(events).map(({ text }) => text);
}

/** As if a build had told of these formats, one a line of main.c. */
export function catalogOf(...texts: string[]): Catalog {
  return new Catalog(
    texts.map((text, index) => ({
      ...{ scheme: 'cser', id: cserHash(textToBytes(text)), text },
      ...{ file: 'main.c', line: index + 1, origin: 'build' as const },
    })),
  );
}

export function packet(...parts: Uint8Array[]): Buffer {
  const payload = Buffer.concat(parts);
  const checksum = payload.reduce((sum, byte) => sum + byte, payload.length);
  return Buffer.concat([Buffer.of(0xaa, payload.length), payload, Buffer.of(checksum)]);
}

export function hashed(format: string, ...args: Uint8Array[]): Buffer {
  return packet(int32(cserHash(textToBytes(format))), ...args);
}

export function int32(value: number): Buffer {
  return Buffer.from(Int32Array.of(value).buffer);
}

/** The demo's ELF file, with other content in its .lens section. */
export function elfWithDescriptors(content: Buffer): Buffer {
  const demo = readFileSync('demo/thermostat.elf');
  const elf = Buffer.concat([demo, content]);
  const offset = demo.indexOf('thermostat.cpp:');
  let at = demo.readUInt32LE(32);
  while (demo.readUInt32LE(at + 16) !== offset) at += 40;
  elf.writeUInt32LE(demo.length, at + 16);
  elf.writeUInt32LE(content.length, at + 20);
  return elf;
}
