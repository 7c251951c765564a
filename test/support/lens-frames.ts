/* Makes what a Lens device sends, from docs/wire-format.md. */
import type { Descriptor } from '../../src/log/descriptor';
import type { Level } from '../../src/log/events';
import { lensId } from '../../src/log/lens/descriptors';
import { encodeFrame, KIND, MORE } from '../../src/log/lens/frames';

/** A number is a 32-bit integer. */
export type LensArgument = number | string | { float: number } | { double: number };

export function lensDescriptor(text: string, line = 1, level: Level = 'info'): Descriptor {
  const id = lensId(level, Buffer.from(text).toString('latin1'));
  return { scheme: 'lens', id, text, file: 'main.c', line, level, origin: 'build' };
}

/** The line of a build's output that carries it. */
export function lensPragma({ file, line, level, text }: Descriptor): string {
  const place = `${file}:${line}`;
  return `${place}:1: note: '#pragma message: ${place}:lens:${level}:${JSON.stringify(text)}'\n`;
}

/** Numbers its frames as a device does. */
export class LensFrames {
  sequence = 0;

  log({ id, line }: Descriptor, args: LensArgument[] = [], time?: number): Buffer {
    const bytes = [...little(id, 4), ...little(line, 2), ...args.flatMap(argumentBytes)];
    if (time === undefined) return this.packet(KIND.log, bytes);
    return this.packet(KIND.timedLog, [...bytes, ...little(time, 4)]);
  }

  started(version = 1): Buffer {
    this.sequence = 0;
    return this.packet(KIND.toHost, [0x80, version]);
  }

  packet(kind: number, bytes: readonly number[], frameBytes = 48): Buffer {
    const frames: Buffer[] = [];
    for (let at = 0; at === 0 || at < bytes.length; at += frameBytes) {
      const flags = (at ? KIND.continued : kind) | (at + frameBytes < bytes.length ? MORE : 0);
      const payload = Uint8Array.from(bytes.slice(at, at + frameBytes));
      frames.push(encodeFrame(flags, this.sequence++, payload));
    }
    return Buffer.concat(frames);
  }
}

function argumentBytes(value: LensArgument): number[] {
  if (typeof value === 'string') return [0xf0, Buffer.byteLength(value), ...Buffer.from(value)];
  if (typeof value === 'object') {
    const number = 'float' in value ? Float32Array.of(value.float) : Float64Array.of(value.double);
    return [0xe0 + number.byteLength, ...new Uint8Array(number.buffer)];
  }
  if (value >= 0 && value < 0x80) return [value];
  if (value >= 0 && value < 0x2000) return [0x80 | (value >> 8), value & 0xff];
  const stored = value < 0 ? ~value : value;
  const size = Math.ceil(stored.toString(16).length / 2);
  return [(value < 0 ? 0xc0 : 0xa0) + size, ...little(stored, size)];
}

function little(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, index) => (value >>> (8 * index)) & 0xff);
}
